"""How trains move: blocks, headways, tracks, margins and overtaking. Answers are by arithmetic."""

import pandas as pd
import pytest

import railslot
from railslot.network import timetable_conflicts
from railslot.network.kernels import contests
from tests.railways import delays, incident, railway

FIRST_COME = {"market": {"mechanism": "first-come"}}


def run(*arguments, **keywords):
    results = railslot.run(railway(*arguments, **keywords))
    assert results.audit == ()
    return results


def test_undisturbed_trains_keep_exactly_to_their_timetable():
    stops = run(
        {"X": "A 8:00, B 8:10-8:12, C 8:21:07", "Y": "C 8:00, B 8:10-8:11, A 8:21"},
        section={"blocks": 6},
        settings={"timetable": {"running_margin": 0.11}},
    ).stops
    assert stops["arrival_s"].equals(stops["scheduled_arrival_s"])
    assert stops["departure_s"].equals(stops["scheduled_departure_s"])


@pytest.mark.parametrize(
    ("blocks", "headway_s", "delay_s"), [(1, 0, 540), (1, 90, 630), (5, 30, 90)]
)
def test_follower_enters_a_block_a_headway_after_the_leader_leaves(blocks, headway_s, delay_s):
    results = run(
        {"X": "A 8:00, B 8:10", "Y": "A 8:01, B 8:11"},
        section={"blocks": blocks, "headway_s": headway_s},
        settings=FIRST_COME,
    )
    assert delays(results) == {"X": 0, "Y": delay_s}


@pytest.mark.parametrize(("tracks", "delay_s"), [(1, 540), (2, 0)])
def test_opposing_trains_wait_only_on_single_track(tracks, delay_s):
    trains = {"X": "A 8:00, B 8:10", "Y": "B 8:01, A 8:11"}
    results = run(trains, section={"tracks": tracks, "blocks": 4}, settings=FIRST_COME)
    assert delays(results) == {"X": 0, "Y": delay_s}


@pytest.mark.parametrize(("tracks", "delay_s"), [(2, 1500), (3, 0), (4, 0)])
def test_express_overtakes_between_stations_only_on_more_than_two_tracks(tracks, delay_s):
    trains = {"Slow": "A 8:00, B 8:30", "Fast": "A 8:05, B 8:15"}
    results = run(trains, section={"tracks": tracks}, settings=FIRST_COME)
    assert delays(results) == {"Slow": 0, "Fast": delay_s}


@pytest.mark.parametrize(("tracks", "delay_s"), [(1, 2700), (2, 0)])
def test_failed_train_can_be_passed_only_where_the_station_has_a_second_track(tracks, delay_s):
    results = run(
        {"X": "A 8:00, B 8:10, C 8:20", "Y": "A 8:15, B 8:25, C 8:35"},
        station_tracks=tracks,
        incidents=[incident("X", "B", 3000)],  # it leaves B at 9:00, and clears B-C at 9:10
    )
    assert delays(results) == {"X": 3000, "Y": delay_s}


def test_express_buys_its_way_past_a_late_freight_at_a_loop():
    results = run(
        {
            "Freight": ("A 8:00, B 8:20, C 8:40", {"class": "freight", "value_per_hour": 60}),
            "Express": ("A 8:30, B 8:40, C 8:50", {"class": "passenger", "value_per_hour": 600}),
        },
        incidents=[incident("Freight", "B", 900)],
    )
    # Going first, the freight would clear B-C at 8:55, and hold the express for 15 minutes.
    assert delays(results) == {"Freight": 1800, "Express": 0}
    contest = results.negotiations.iloc[0]
    assert (contest["winner_bid"], contest["loser_bid"], contest["payment"]) == (150, 15, 15)


@pytest.mark.parametrize("request_blocks", [1, 3, 50])
def test_contest_covers_the_whole_stretch_between_passing_places(request_blocks):
    results = run(
        {
            "X": "A 8:00, B 8:10, C 8:20",
            "Y": ("C 8:22, B 8:32, A 8:42", {"value_per_hour": 600}),
        },
        station_tracks={"A": 2, "B": 1, "C": 2},
        section={"blocks": 2},
        settings={"market": {"request_blocks": request_blocks}},
        incidents=[incident("X", "A", 600)],
    )
    assert delays(results) == {"X": 2520, "Y": 0}  # X stays at A until Y is in at 8:42
    assert len(results.negotiations) == 1


def test_late_train_recovers_through_its_running_and_dwell_margins():
    scenario = railway({"X": "A 8:00, B 8:10-8:15, C 8:25"}, incidents=[incident("X", "A", 600)])
    margins = scenario.timetable.assign(min_run_s=[None, 540, 500], min_dwell_s=[None, 60, None])
    results = railslot.run(scenario.with_tables(timetable=margins))
    assert delays(results) == {"X": 600 - 60 - 240 - 100}


def test_line_speed_caps_recovery():
    results = run(
        {"X": "A 8:00, B 8:10"},
        section={"max_speed_kmh": 75},  # 10 km take 480 s
        settings={"timetable": {"running_margin": 0.5}},
        incidents=[incident("X", "A", 600)],
    )
    assert delays(results) == {"X": 480}


def test_train_too_late_for_its_slot_gives_it_up_without_a_contest():
    trains = {"X": "A 8:00, B 8:10", "Y": "B 8:12, A 8:22"}
    results = run(trains, incidents=[incident("X", "A", 3600)])
    assert delays(results) == {"X": 3600, "Y": 0}
    assert results.negotiations.empty


def test_firm_slot_is_lost_to_the_trains_own_new_delay():
    results = run(
        {"X": "A 8:00, B 8:10-8:20, C 8:30", "Y": "C 8:40, B 8:50"},
        incidents=[incident("X", "A", 60), incident("X", "B", 3600)],
    )
    assert delays(results) == {"X": 3600, "Y": 0}


def test_tie_keeps_the_plan():
    trains = {"X": "A 8:00, B 8:10", "Y": "B 8:10, A 8:20"}
    results = run(trains, incidents=[incident("X", "A", 600)])  # either would wait 10 minutes
    assert delays(results) == {"X": 600, "Y": 600}
    assert results.negotiations["reason"].tolist() == ["Both bid 10.00, so X keeps its place"]


def test_conflicts_in_the_timetable_are_reported():
    conflicts = timetable_conflicts(railway({"X": "A 8:00, B 8:10", "Y": "B 8:06, A 8:16"}))
    expected = {"time_s": 29160, "resource": "A-B", "train": "Y", "waits_for": "X", "wait_s": 240}
    pd.testing.assert_frame_equal(conflicts, pd.DataFrame([expected]))


def test_contest_leaves_its_kernel_as_plain_tuples_since_ctrl_c_crashes_named_ones():
    model = railslot.RailwayModel(railway({"X": "A 8:00, B 8:10", "Y": "B 8:00, A 8:10"}))
    sides = contests.negotiate(model.plan.state, 1, 1, contests.OPEN)
    assert [type(side) for side in sides] == [tuple, tuple]
