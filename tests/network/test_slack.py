"""Adding slack to a timetable."""

import math

import pandas as pd
import pytest

import railslot
from railslot.network import timetable_conflicts
from railslot.network.slack import with_slack
from railslot.network.stages import least_runs_s
from tests.railways import incident, railway, random_railway

SCENARIO_5 = {
    "timetable.extra_running": 0.5,
    "timetable.share_kept": 378 / 572,
    "timetable.slack_for": "T1, T2, T3, T4",
}


def slackened(scenario, **asked):
    return with_slack(scenario.with_settings({f"timetable.{k}": v for k, v in asked.items()}))


def minutes(scenario, column):
    return list(scenario.timetable[column] / 60 - 8 * 60)


def test_a_slowed_train_keeps_its_least_times_and_its_stops():
    slow = slackened(railway({"X": "A 8:00, B 8:10-8:12, C 8:22"}), extra_running=0.5)
    assert minutes(slow, "arrival_s") == [0, 15, 32]
    assert minutes(slow, "departure_s") == [0, 17, 32]
    assert list(least_runs_s(slow)) == [600, 600]


def test_a_slowed_train_waits_in_a_loop_for_one_that_keeps_its_times():
    trains = {"X": "A 8:00, B 8:10, C 8:20", "Y": "C 8:21, B 8:31"}
    slow = slackened(railway(trains), extra_running=0.5, buffer_s=60, slack_for="x")
    assert minutes(slow, "departure_s") == [0, 32, 47, 21, 31]
    assert slow.timetable["min_dwell_s"][1] == 0


def test_without_a_loop_it_waits_at_its_origin():
    trains = {"X": "A 8:00, B 8:10, C 8:20", "Y": "C 8:21, B 8:31, A 8:41"}
    scenario = railway(trains, station_tracks=1)
    slow = slackened(scenario, extra_running=0.5, buffer_s=60, slack_for="x")
    assert minutes(slow, "departure_s")[:3] == [42, 57, 72]


def test_trains_are_thinned_evenly_and_take_their_incidents_with_them():
    trains = {f"T{h}": (f"A {h}:00, B {h}:10", {"service": "S"}) for h in range(6)}
    settings = {"carriers": {"t1": {"request_blocks": 3}}}
    scenario = railway(trains, settings=settings, incidents=[incident(t, "A", 9) for t in trains])
    thin = slackened(scenario, share_kept=0.5)
    assert list(thin.trains["train"]) == list(thin.incidents["train"]) == ["T0", "T2", "T4"]


def test_a_vehicle_is_dropped_whole_and_waits_for_its_own_late_arrival():
    trips = {"X": "A 8:00, B 8:10", "Y": "B 8:12, A 8:22", "Z": "A 9:00, B 9:10"}
    trains = {
        n: (p, {"carrier": "c", "vehicle": "VVW"[i]}) for i, (n, p) in enumerate(trips.items())
    }
    slow = slackened(railway(trains), extra_running=0.5, share_kept=0.5)
    assert minutes(slow, "departure_s") == [0, 15, 17, 32]


def test_an_unknown_service_is_refused_before_any_run():
    with pytest.raises(railslot.InputError, match=r"no service 'T11'\. Write 'T1'"):
        railslot.load_scenario("corridor", settings={"timetable.slack_for": "T11"})


@pytest.mark.parametrize("seed", range(12))
def test_retimed_trains_have_no_conflict_and_none_leaves_sooner(seed):
    crowded = random_railway(seed)
    clear = slackened(crowded, buffer_s=1)
    chosen = clear.trains["service"].iloc[0]
    slow = slackened(clear, extra_running=0.3, buffer_s=45, slack_for=chosen)
    assert timetable_conflicts(clear).empty
    assert timetable_conflicts(slow).empty
    assert list(least_runs_s(slow)) == list(least_runs_s(crowded))
    later_s = slow.timetable["departure_s"] - clear.timetable["departure_s"]
    is_chosen = clear.timetable.merge(clear.trains)["service"] == chosen
    assert (later_s >= 0).all()
    assert not later_s[~is_chosen].any()


def test_arcots_scenario_5_costs_trains_and_speed_and_reruns_from_its_files(tmp_path):
    usual, slack = (railslot.run("corridor", settings=each) for each in ({}, SCENARIO_5))
    before, after = (each.measures("class") for each in (usual, slack))
    freight = "international-freight"
    assert after.at[freight, "trains"] == math.ceil(before.at[freight, "trains"] * 378 / 572)
    ratio = after["scheduled_speed_kmh"] / before["scheduled_speed_kmh"]
    assert ratio.pop(freight) < 0.75
    assert (ratio == 1).all()
    assert slack.conflicts.empty
    assert slack.audit == ()
    slack.scenario.save(tmp_path)
    pd.testing.assert_frame_equal(railslot.run(tmp_path).stops, slack.stops)


def test_scheduled_speed_is_distance_over_journey_time():
    trains = {"X": "A 8:00, B 8:10-8:20, C 8:30", "Y": "C 9:00, B 9:10"}
    results = railslot.run(railway(trains))
    assert list(results.measures("carrier")["scheduled_speed_kmh"]) == [40, 60]
    assert results.summary["scheduled_speed_kmh"] == 45


def test_share_that_drops_a_carrier_with_fares_is_blamed_and_not_the_fares():
    with pytest.raises(railslot.InputError, match=r"^timetable\.share_kept: .*no carrier"):
        slackened(railslot.load_scenario("region"), share_kept=0.05)
