"""Slack, propagation and critical trains, against arithmetic, NetworkX and the simulation."""

import networkx as nx
import pandas as pd
import pytest

import railslot
from railslot import InputError, analyse_stability
from railslot.network import timetable_conflicts
from railslot.scenario.schema.tables import TABLES
from tests.railways import incident, railway, random_railway
from tools.make_metrorail import write_metrorail

FOLLOWING = {"X": "A 8:00, B 8:10, C 8:20", "Y": "A 8:15, B 8:25, C 8:35"}
DOUBLE = {"tracks": 2, "headway_s": 120}
MARGIN = {"timetable": {"running_margin": 0.1}}
BRANCHES = {"X": "A 8:00, B 8:10", "Y": "B 8:15, C 8:25"}


def slack_of(stability, kind):
    slack = stability.graph.slack
    return list(slack.loc[slack["kind"] == kind, "slack_s"])


def connection(least_s, **changes):
    usual = {"station": "B", "from_train": "X", "to_train": "Y", "min_transfer_s": least_s}
    return pd.DataFrame([usual | changes])


def late(stability, *delay):
    return stability.propagate(pd.DataFrame([incident(*delay)]))


def test_slack_is_the_scheduled_time_less_the_least():
    found = analyse_stability(railway(FOLLOWING, section=DOUBLE | {"blocks": 2}, settings=MARGIN))
    assert found.verdict == "stable"
    assert slack_of(found, "running") == [60] * 4
    assert slack_of(found, "headway") == [900 - 300 - 120] * 2


def test_a_delay_shrinks_by_each_slack_that_it_crosses():
    found = analyse_stability(railway(FOLLOWING, section=DOUBLE, settings=MARGIN))
    spread = late(found, "X", "A", 330)
    assert list(spread.stops["departure_delay_s"]) == [330, 270, 210, 270 - 180, 30, 0]
    assert (spread.trains_hit, spread.stations_reached) == (["Y"], ["B", "C"])
    assert spread.settling_s == 35 * 60


def test_a_train_held_only_on_its_last_section_counts_in_the_settling_time():
    trains = {"X": "A 8:00, B 8:20", "Y": "A 8:16, B 8:26"}
    scenario = railway(trains, section={"tracks": 2, "blocks": 2})
    spread = late(analyse_stability(scenario), "X", "A", 120)
    assert list(spread.stops["departure_delay_s"]) == [120, 120, 0, 60]
    assert spread.settling_s == 27 * 60


def test_without_running_slack_a_delay_never_shrinks():
    found = analyse_stability(railway(FOLLOWING, section=DOUBLE))
    assert found.verdict == "unstable"
    assert list(late(found, "Y", "A", 45).late_stops["arrival_delay_s"]) == [45] * 3


def test_an_unrealisable_timetable_names_its_own_conflict_and_not_those_that_follow():
    trains = {"X": "A 8:00, B 8:10", "Y": "A 8:11, B 8:21", "Z": "A 8:23, B 8:33"}
    found = analyse_stability(railway(trains, section=DOUBLE))
    assert found.verdict == "unrealisable"
    assert found.graph.shortfalls.to_numpy().tolist() == [
        ["headway", "Y", "X", "A", "B", 8 * 3600 + 660, -60]
    ]


def test_trains_cannot_meet_at_a_station_with_one_track():
    trains = {"X": "A 8:00, B 8:10, C 8:20", "Y": "C 8:00, B 8:10, A 8:20"}
    assert analyse_stability(railway(trains, station_tracks=1)).verdict == "unrealisable"


def test_a_connection_passes_on_what_its_slack_cannot_absorb():
    found = analyse_stability(railway(BRANCHES), connections=connection(180))
    assert slack_of(found, "transfer") == [120]
    assert list(late(found, "X", "A", 300).stops["departure_delay_s"]) == [300, 300, 180, 180]
    assert late(analyse_stability(railway(BRANCHES)), "X", "A", 300).trains_hit == []


def test_a_connection_that_is_too_tight_is_a_shortfall():
    found = analyse_stability(railway(BRANCHES), connections=connection(400))
    assert found.graph.shortfalls[["kind", "slack_s"]].to_numpy().tolist() == [["transfer", -100]]


def test_a_vehicle_carries_its_delay_into_its_next_trip():
    scenario = railway({n: (p, {"vehicle": "V", "carrier": "c"}) for n, p in BRANCHES.items()})
    quick = scenario.timetable.assign(min_dwell_s=[None, None, 200, None])
    found = analyse_stability(scenario.with_tables(timetable=quick))
    assert slack_of(found, "turn") == [100]
    assert list(late(found, "X", "A", 300).stops["departure_delay_s"]) == [300, 300, 200, 200]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"from_train": "XX"}, "line 2, column from_train: there is no train 'XX'. Write 'X'"),
        ({"station": "A"}, "column station: train 'X' does not arrive at 'A'"),
        ({"min_transfer_s": 0}, "column min_transfer_s"),
    ],
)
def test_a_faulty_connection_is_refused_at_its_place(tmp_path, changes, message):
    connection(60, **changes).to_csv(tmp_path / "links.csv", index=False)
    with pytest.raises(InputError, match=message):
        analyse_stability(railway(BRANCHES), connections=tmp_path / "links.csv")


@pytest.mark.parametrize("seed", range(12))
def test_delays_are_the_longest_paths_of_the_exported_graph(seed):
    scenario = random_railway(seed)
    found = analyse_stability(scenario)
    graph, calls = found.graph.to_networkx(), found.graph.calls
    assert all(tail < head for tail, head in graph.edges)
    assert timetable_conflicts(scenario).empty or found.verdict == "unrealisable"

    def times_s(delays):
        """From the timetable and the least times alone."""
        time_s = dict(graph.nodes(data="scheduled_s"))
        for row in delays.merge(calls.drop_duplicates(["train", "station"])).itertuples():
            time_s[row.departure] += row.delay_s
        for event in nx.topological_sort(graph):
            for _, head, least_s in graph.out_edges(event, data="least_s"):
                time_s[head] = max(time_s[head], time_s[event] + least_s)
        return time_s

    assert times_s(found.delays[:0]) == dict(graph.nodes(data="planned_s"))
    stops, expected_s = found.propagation.stops, times_s(found.propagation.initial)
    for event in ("arrival", "departure"):
        actual_s = stops[f"{event}_s"] + stops[f"{event}_delay_s"]
        assert list(actual_s) == list(calls[event].map(expected_s))


@pytest.mark.parametrize("seed", range(3))
def test_the_ranking_agrees_with_delaying_each_train_in_turn(seed):
    scenario = random_railway(seed).with_settings({"timetable.buffer_s": 1})
    found = analyse_stability(scenario)
    ranked = found.critical_trains
    assert ranked["knock_on_s"].is_monotonic_decreasing
    for row in ranked.itertuples():
        stops = late(found, row.train, row.origin, 600).late_stops.set_index("train")
        worst_s = stops.filter(like="delay").max(axis=1).groupby("train").max().drop(row.train)
        assert (row.trains_hit, row.knock_on_s) == (len(worst_s), worst_s.sum())


def test_the_simulation_agrees_where_no_order_changes():
    delays = pd.DataFrame([incident("Blue-01", "Franconia-Springfield", 420)])
    scenario = railslot.load_scenario("metrorail").with_tables(incidents=delays)
    results, spread = railslot.run(scenario), analyse_stability(scenario).propagation
    assert not results.negotiations["order_changed"].any()
    assert spread.trains_hit
    for event in ("arrival", "departure"):
        expected_s = spread.stops[f"{event}_s"] + spread.stops[f"{event}_delay_s"]
        assert list(results.stops[f"{event}_s"]) == list(expected_s)


def test_metrorail_is_what_its_script_writes(tmp_path):
    write_metrorail(tmp_path)
    written, bundled = railslot.load_scenario(tmp_path), railslot.load_scenario("metrorail")
    assert written.settings == bundled.settings
    assert all(getattr(written, name).equals(getattr(bundled, name)) for name in TABLES)
