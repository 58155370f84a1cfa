"""Shippers choose between rail and road, and learn."""

import math

import pytest
from scipy import stats

from tests.agents.freight.lines import goods, row, run, shipment
from tests.railways import incident

DIRECT = {"X": goods("A 8:00, C 9:00", max_cars=9999)}
# Only reliability counts: rail is as good as the road if it keeps every promise.
MILL = {
    "shipper": "Mill",
    "rail_per_tonne_km": 0,
    "road_per_tonne_km": 0,
    "rail_reliability": 1,
    "road_reliability": 1,
    "late_per_tonne": 4,
    "scale_per_tonne": 1,
    "learning_rate": 0.5,
}
LOYAL = MILL | {"rail_bias_per_tonne": 8}


def logistic(utility):
    return 1 / (1 + math.exp(-utility))


def lot(name="S", **columns):
    return shipment(name, **{"shipper": "Mill", "value_per_hour": 0, "cars": 1} | columns)


def test_choice_is_a_logit_on_price_time_and_reliability():
    load = [lot(value_per_hour=1000, road_km=25)]
    results = run(DIRECT, yards=[], shipments=load, shippers=[{"shipper": "Mill"}])
    rail = 0.04 * 10 + 2 * 1000 / 500 + 40 * 0.1
    road = 0.07 * 25 + 0.5 * 1000 / 500 + 40 * 0.05
    assert row(results)["rail_chance"] == pytest.approx(logistic((road - rail) / 10))


def test_rail_gets_its_chance_of_the_tonnes_and_is_paid_for_them():
    terms = MILL | {"rail_bias_per_tonne": 2, "rail_per_tonne_km": 0.1}
    results = run(DIRECT, yards=[], shipments=[lot(f"S{n}") for n in range(400)], shippers=[terms])
    by_rail = int((results.tables["shipments"]["outcome"] == "delivered").sum())
    assert stats.binomtest(by_rail, 400, logistic(1)).pvalue > 0.01
    assert results.outcomes["rail_share"] == by_rail / 400
    assert results.ledger.query("account == 'x'")["amount"].sum() == pytest.approx(by_rail * 500)


def test_broken_promise_lowers_the_chance_later_in_the_timetable_but_not_before():
    trains = DIRECT | {"Tomorrow": goods("A 32:00, C 33:00")}
    load = [lot(promised="9:00"), lot("Meanwhile", ready="9:30", promised="40:00")]
    load.append(lot("After", ready="30:00", promised="40:00"))
    delay = [incident("X", "A", 3600)]
    results = run(trains, yards=[], shipments=load, shippers=[LOYAL], incidents=delay)
    chances = list(results.tables["shipments"]["rail_chance"])
    assert chances == pytest.approx([logistic(8), logistic(8), logistic(6)])


def test_shipper_carries_what_it_learnt_into_the_next_day():
    results = run(
        DIRECT,
        settings={"days": 3},
        yards=[],
        shipments=[lot(promised="9:00")],
        shippers=[LOYAL],
        incidents=[incident("X", "A", 3600)],
    )
    assert len(results.tables["days"]) == 3
    assert row(results)["rail_chance"] == pytest.approx(logistic(8 - 4 * 0.75))
    assert row(results, "shippers")["expected_reliability"] == 0.125


def test_shipper_with_no_train_takes_the_road():
    results = run(DIRECT, yards=[], shipments=[lot(ends="C-A")], shippers=[MILL])
    assert (row(results)["outcome"], row(results)["reason"]) == ("road", "no train")
    assert results.outcomes["rail_share"] == 0
