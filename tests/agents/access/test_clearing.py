"""Charges, compensation and accounts."""

import math

import pytest

import railslot
from railslot import RailwayModel
from tests.railways import incident, period, railway, random_railway

MEET = {"X": "A 8:00, B 8:10, C 8:20", "Y": ("B 8:12, A 8:22", {"value_per_hour": 600})}
FIRST_COME = {"market.mechanism": "first-come"}


def accounts(results, column):
    return results.tables["accounts"].set_index("carrier")[column].to_dict()


def test_scenario_without_access_keeps_no_accounts_unless_a_lever_is_set():
    plain = railslot.run(railway(MEET))
    assert (plain.tables, plain.outcomes) == ({}, {})
    free = railslot.run(railway(MEET), settings={"access.per_train_km": 0})
    assert free.outcomes["track_charges"] == 0


def test_each_manager_charges_for_its_own_kilometres():
    scenario = railway(MEET, section={"manager": ["west", "east"], "length_km": [10, 4]})
    results = railslot.run(scenario, settings={"access.per_train_km": 2.5})
    assert accounts(results, "charges") == {"x": 35, "y": 25}
    received = results.ledger.query("role == 'manager'").groupby("account")["amount"].sum()
    assert received.to_dict() == {"west": 50, "east": 10}


def test_scarcity_is_charged_at_the_booked_time_and_periods_add_up():
    charges = [
        period("B", "A", "8:00", "8:12", charge=7),
        period("A", "B", "7:00", "9:00", charge=1),
    ]
    scenario = railway(MEET, charges=charges, incidents=[incident("X", "A", 7200)])
    results = railslot.run(scenario, settings={"access.scarcity_scale": 2})
    assert accounts(results, "charges") == {"x": 16, "y": 2}
    assert results.outcomes["scarcity_charges"] == 18


def test_cancelled_train_pays_for_no_track():
    model = RailwayModel(railway(MEET, settings={"access": {"per_train_km": 1}}))
    model.day.railway.cancel(0, "no cars")
    assert accounts(model.results(), "charges") == {"x": 0, "y": 10}


def test_carrier_at_fault_makes_good_its_share_of_the_delay_cost():
    scenario = railway(MEET, incidents=[incident("X", "A", 420)])
    results = railslot.run(scenario, settings=FIRST_COME | {"access.compensation": 0.5})
    assert accounts(results, "compensation") == {"x": -25, "y": 25}  # Y loses 5 min at 600 an hour
    assert accounts(results, "net") == {"x": -25 - 7, "y": 25 - 50}


def test_manager_compensates_for_the_knock_on_of_its_closure():
    scenario = railway(MEET, closures=[period("A", "B", "7:00", "8:07")])
    results = railslot.run(scenario, settings=FIRST_COME | {"access.compensation": 1})
    assert accounts(results, "compensation") == {"x": 0, "y": 50}
    assert (results.outcomes["compensation_by_managers"], results.outcomes["manager_net"]) == (
        50,
        -50,
    )


def test_carrier_does_not_compensate_itself(cases):
    results = railslot.run(cases / "meet", settings={"access.compensation": 1})
    assert results.summary["knock_on_delay_s"] > 0
    assert set(results.ledger["item"]) == {"slot"}


def test_fares_reach_the_carriers_account_through_the_ledger():
    riders = {"origin": "A", "destination": "C", "people": 100, "arrival_s": 8 * 3600 + 1200}
    results = railslot.run(railway(MEET, passengers=[riders], fares=[{"amount": 3}]))
    assert accounts(results, "revenue") == pytest.approx({"x": 300, "y": 0})
    assert math.fsum(results.ledger["amount"]) == 0


@pytest.mark.parametrize("seed", range(3))
def test_books_balance_and_transfers_change_no_movement(seed):
    scenario = random_railway(seed)
    levers = {"access.per_train_km": 0.3, "access.compensation": 1}
    plain, results = (railslot.run(scenario, seed=seed, settings=given) for given in ({}, levers))
    summary, table = results.summary, results.tables["accounts"]
    assert results.stops.equals(plain.stops)
    assert math.fsum(results.ledger["amount"]) == 0
    assert summary["carrier_net"] + summary["manager_net"] == pytest.approx(-summary["delay_cost"])
    worked = table.eval("revenue - charges - slot_payments + compensation - delay_cost")
    assert table["net"].tolist() == pytest.approx(worked.tolist())
    assert accounts(results, "slot_payments") == pytest.approx(
        results.measures("carrier")["payments"].to_dict()
    )
