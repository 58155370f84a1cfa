"""What holds on any railway, however full, late and meddled with."""

import random

import pandas as pd
import pytest

import railslot
from railslot import RailwayModel
from tests.network.test_railway import with_return_trips
from tests.railways import random_railway


def crowded_railway(seed):
    rng = random.Random(seed)
    scenario = with_return_trips(random_railway(seed), rng)
    stations, groups = list(scenario.stations["station"]), []
    for _ in range(12):
        ends, time_s = rng.sample(stations, 2), rng.randrange(5000)
        period = {"start_s": time_s, "end_s": time_s + rng.choice([0, 1800])}
        row = {"origin": ends[0], "destination": ends[1], "people": rng.choice([0, 7, 300])}
        groups.append(row | rng.choice([period, {"arrival_s": time_s}]))
    capacities = [rng.choice([None, 0, 20, 150, 150]) for _ in scenario.trains.index]
    return scenario.with_tables(
        passengers=pd.DataFrame(groups),
        trains=scenario.trains.assign(passenger_capacity=capacities),
        timetable=scenario.timetable.assign(
            stops=[rng.random() < 0.8 for _ in scenario.timetable.index]
        ),
        fares=pd.DataFrame({"amount": [1.5, -2], "per_km": [0.1, 0], "end_s": [9000, 900]}),
    ).with_settings({"passengers.synthetic": 100 * (seed % 2), "passengers.dwell.boarding_s": 1})


def meddled_day(seed, **options):
    rng, scenario = random.Random(seed), crowded_railway(seed)
    yesterday = RailwayModel(scenario, seed=seed)
    model = RailwayModel(scenario, seed=seed, yesterday=yesterday, **options)
    line, traffic = model.day.railway, model.day.railway.traffic

    def act():
        train = rng.randrange(len(traffic.trains))
        rows, back = traffic.rows_of(train), traffic.next_trips[train]
        row = rng.choice(rows[:-1])
        if back >= 0 and row > rows[0]:
            line.turn_short(row, traffic.rows_of(back)[rows[-1] - row], 60, "test")
        line.cancel(train, "test")

    for _ in range(8):
        line.at(rng.randrange(4000), act)
    return model.results()


@pytest.fixture(scope="module")
def days():
    return [meddled_day(seed) for seed in range(16)]


def test_these_days_are_hard_ones(days):
    for measure in ("delivered", "stranded", "left_behind", "missed_connections"):
        assert sum(day.summary[measure] for day in days) > 1
    assert {c for day in days for c in day.changes["change"]} == {"cancelled", "ends", "starts"}
    assert all(day.audit == () for day in days)


def test_every_passenger_is_delivered_or_reported_as_stranded(days):
    for day in days:
        groups = day.tables["groups"]
        accounted = groups["delivered"] + groups["stranded"]
        assert accounted.tolist() == pytest.approx(groups["people"].tolist())


def test_no_train_is_over_capacity_and_all_end_empty(days):
    for day in days:
        loads = day.tables["loads"]
        on_board = (loads["boarding"] - loads["alighting"]).groupby(loads["train"]).cumsum()
        assert on_board.tolist() == pytest.approx(loads["load"].tolist(), abs=1e-6)
        assert (on_board <= loads["capacity"] + 1e-6).all()
        assert (on_board.groupby(loads["train"]).last().abs() < 1e-6).all()


def test_fares_paid_equal_revenue(days):
    for day in days:
        paid = day.tables["groups"]["fares"].sum()
        assert day.tables["revenue"]["revenue"].sum() == pytest.approx(paid)


def test_results_do_not_depend_on_the_step(days):
    assert meddled_day(3, step_s=7).outcomes == days[3].outcomes


def test_synthetic_demand_is_labelled_and_follows_the_seed():
    scenario = railslot.load_scenario("commute").with_tables(passengers=pd.DataFrame())
    settings = {"passengers.synthetic": 3000}
    first, again, other = (railslot.run(scenario, seed=s, settings=settings) for s in (1, 1, 2))
    assert first.summary["delivered"] == pytest.approx(3000)
    assert first.notes[0].startswith("Synthetic: 3,000 passengers")
    assert first.tables["groups"].equals(again.tables["groups"])
    assert not first.tables["groups"].equals(other.tables["groups"])


def test_railway_without_passenger_trains_says_that_it_has_no_synthetic_demand():
    scenario = random_railway(1)
    scenario = scenario.with_tables(trains=scenario.trains.assign(passenger_capacity=0))
    with pytest.raises(railslot.InputError, match="no train can carry"):
        railslot.run(scenario, settings={"passengers.synthetic": 10})
