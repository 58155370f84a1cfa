"""Knock-on delay, traced to its first causes."""

import random
from dataclasses import replace

import pytest

import railslot
from railslot import RailwayModel
from tests.network.test_railway import EIGHT, with_return_trips
from tests.railways import MECHANISMS, incident, period, railway, random_railway

QUEUE = {"X": "A 8:00, B 8:10", "Y": "B 8:12, A 8:22", "Z": "A 8:24, B 8:34"}
FIRST_COME = {"market": {"mechanism": "first-come"}}


def blame(results):
    assert results.audit == ()
    columns = results.causes[["train", "cause", "account", "delay_s"]]
    return {tuple(row[:3]): row[3] for row in columns.itertuples(index=False)}


def test_delay_is_traced_through_the_trains_that_pass_it_on():
    scenario = railway(QUEUE, incidents=[incident("X", "A", 420)], settings=FIRST_COME)
    results = railslot.run(scenario)
    assert blame(results) == {("Y", "incident", "x"): 300, ("Z", "incident", "x"): 180}
    assert results.waits.values.tolist() == [
        [EIGHT + 720, "A-B", "Y", "X", 300],
        [EIGHT + 1440, "A-B", "Z", "Y", 180],
    ]


def test_train_that_misses_its_slot_is_the_cause_of_its_own_wait(cases):
    assert blame(railslot.run(cases / "meet")) == {("X", "incident", "Red"): 1020}


def test_time_made_up_comes_off_each_cause_in_proportion():
    """Y comes to A 300 s late through X and leaves 600 s late, of which Z feels 400."""
    trains = {"X": "A 8:00, B 8:10", "Y": "B 8:12, A 8:22, C 8:32", "Z": "C 8:35:20, A 8:45:20"}
    model = RailwayModel(railway(trains, incidents=[incident("X", "A", 420)], settings=FIRST_COME))
    model.day.railway.set_least_dwell(3, 300)
    assert blame(model.results()) == {
        ("Y", "incident", "x"): 300,
        ("Z", "incident", "x"): 200,
        ("Z", "long-stop", "y"): 200,
    }


@pytest.mark.parametrize(
    ("cause", "account", "tables"),
    [
        ("closure", "network", {"closures": [period("A", "B", "7:00", "8:07")]}),
        (
            "speed-restriction",
            "network",
            {"speed_restrictions": [period("A", "B", "7:00", "8:01", max_speed_kmh=600 / 17)]},
        ),
        ("border", "x", {"borders": [{"station": "A", "distribution": "fixed", "min_s": 420}]}),
    ],
)
def test_each_kind_of_cause_has_someone_who_answers_for_it(cause, account, tables):
    trains = {"X": "O 7:50, A 8:00, B 8:10", "Y": "B 8:12, A 8:22"}
    results = railslot.run(railway(trains, settings=FIRST_COME, **tables))
    assert blame(results) == {("Y", cause, account): 300}


def test_hold_that_is_lifted_is_the_carriers_for_as_long_as_it_lasted():
    model = RailwayModel(railway(QUEUE, settings=FIRST_COME))
    line = model.day.railway
    line.hold(0, EIGHT + 180, "connection")
    line.at(EIGHT + 150, lambda: line.hold(0, 0, "connection"))
    results = model.results()
    assert results.trains["primary_delay_s"].tolist() == [150, 0, 0]
    assert blame(results) == {("Y", "hold", "x"): 30}


def test_conflict_in_the_timetable_is_the_managers():
    results = railslot.run(railway({"X": "A 8:00, B 8:10", "Y": "B 8:05, A 8:15"}))
    assert blame(results) == {("Y", "timetable", "network"): 300}


def test_train_that_loses_its_slot_to_a_late_one_blames_that_for_the_whole_wait():
    """X runs 8:14-8:24. Z then keeps its own slot, so Y waits from 8:14:30 until 8:34."""
    trains = QUEUE | {"Y": ("B 8:14:30, A 8:23", {"value_per_hour": 1})}
    results = railslot.run(railway(trains, incidents=[incident("X", "A", 840)]))
    assert blame(results) == {("Y", "incident", "x"): 1170}


def test_undisturbed_day_is_never_a_carriers_fault():
    for seed in range(3):
        scenario = random_railway(seed).with_settings({"disturbances.late_share": 0})
        calm = replace(scenario, incidents=scenario.incidents[:0], borders=scenario.borders[:0])
        assert set(railslot.run(calm).causes["role"]) == {"manager"}


def meddled_with(seed):
    rng = random.Random(seed)
    scenario = with_return_trips(random_railway(seed), rng)
    scenario = scenario.with_settings({"market.mechanism": MECHANISMS[seed % 5]})
    model = RailwayModel(scenario, seed=seed)
    line, traffic = model.day.railway, model.day.railway.traffic

    def act():
        train = rng.randrange(len(traffic.trains))
        rows, back = traffic.rows_of(train), traffic.next_trips[train]
        row = rng.choice(rows[:-1])
        line.hold(row, line.now_s + rng.choice([-1, 300]), "test")
        if back >= 0 and row > rows[0]:
            line.turn_short(row, traffic.rows_of(back)[rows[-1] - row], 60, "test")
        line.cancel(train, "test")

    for _ in range(10):
        line.at(rng.randrange(5000), act)
    return model.results()


def test_causes_add_up_to_each_trains_knock_on_delay_whatever_happens():
    seen = set()
    for results in map(meddled_with, range(10)):
        traced = results.causes.groupby("train")["delay_s"].sum().to_dict()
        late = results.trains[results.trains["knock_on_delay_s"] != 0]
        assert traced == dict(zip(late["train"], late["knock_on_delay_s"], strict=True))
        assert (results.causes["delay_s"] > 0).all()
        for kind in ("incident", "random", "border"):
            blamed = results.causes.loc[results.causes["cause"] == kind, ["caused_by", "place"]]
            met = results.disturbances.query("kind == @kind")[["train", "station"]]
            assert set(map(tuple, blamed.values)) <= set(map(tuple, met.values))
        seen |= {*results.causes["cause"], *results.changes["change"]}
    assert seen >= {"closure", "border", "hold", "timetable", "cancelled", "starts"}


def test_slot_lost_to_a_closure_further_on_is_not_blamed_on_a_slight_delay():
    """X could only have stood at B until 8:22, so it lets Y by at A, and arrives 300 s after Y."""
    trains = {
        "X": ("A 8:00, B 8:05, C 8:10", {"value_per_hour": 1}),
        "Y": ("A 8:15, B 8:20, C 8:25", {"value_per_hour": 900}),
    }
    tables = {"closures": [period("B", "C", "7:00", "8:22")], "incidents": [incident("X", "A", 5)]}
    blamed = blame(railslot.run(railway(trains, station_tracks={"A": 2, "B": 1, "C": 2}, **tables)))
    assert sum(blamed.values()) == 300
    assert blamed["X", "closure", "network"] >= 295
