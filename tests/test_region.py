"""The example with every kind of agent, in which each group's lever reaches the others."""

import pytest

import railslot
from railslot.dashboards.findings.run import findings
from railslot.dashboards.reports.run import report_html
from railslot.scenario.schema.tables import TABLES
from tools.make_region import write_region

RIVALS = ["Blue Rail", "Red Arrow"]
SUBURBAN = ["City Metro"]
FREIGHT = ["Heron Cargo", "Kestrel Freight"]


@pytest.fixture(scope="module")
def bundled():
    return railslot.run("region")


def run_with(setting, value):
    results = railslot.run("region", settings={setting: value, "control.compare": False})
    assert results.audit == ()
    return results


def moved_s(before, after, carriers):
    """By how much these carriers' departures moved, in all."""
    theirs = before.trains["train"][before.trains["carrier"].isin(carriers)]
    shifts_s = (after.stops["departure_s"] - before.stops["departure_s"]).abs()
    return shifts_s[before.stops["train"].isin(theirs)].sum()


def net(results, carriers):
    return results.tables["accounts"].set_index("carrier")["net"][carriers].sum()


def test_region_is_what_its_script_writes(tmp_path):
    write_region(tmp_path)
    written, bundled = railslot.load_scenario(tmp_path), railslot.load_scenario("region")
    assert written.settings == bundled.settings
    for name in TABLES:
        assert getattr(written, name).equals(getattr(bundled, name)), name


def test_region_is_booked_without_a_conflict_and_passes_its_audit(bundled):
    assert bundled.conflicts.empty
    assert bundled.audit == ()


def test_every_passenger_and_all_money_are_accounted_for(bundled):
    summary, shipments = bundled.summary, bundled.tables["shipments"]
    assert summary["delivered"] == pytest.approx(bundled.scenario.passengers["people"].sum())
    assert set(shipments["outcome"]) == {"delivered", "road"}
    assert bundled.ledger["amount"].sum() == pytest.approx(0, abs=1e-6)
    income = summary["fares"] + 0.04 * summary["rail_tonne_km"]
    kept = summary["carrier_net"] + summary["manager_net"] + summary["delay_cost"]
    assert kept == pytest.approx(income)


def test_peak_fare_moves_the_rivals_the_suburban_line_and_freight(bundled):
    surcharged = run_with("passengers.peak_surcharge", 2)
    for carriers in RIVALS, SUBURBAN, FREIGHT:
        assert moved_s(bundled, surcharged, carriers) > 60
    assert net(surcharged, FREIGHT) != pytest.approx(net(bundled, FREIGHT), abs=1)


def test_yard_that_holds_a_train_saves_connections_and_moves_passengers(bundled):
    prompt = run_with("freight.holding", False)
    assert prompt.summary["connection_reliability"] < bundled.summary["connection_reliability"]
    for carriers in RIVALS, SUBURBAN:
        assert moved_s(bundled, prompt, carriers) > 60
    assert prompt.summary["travel_h"] != pytest.approx(bundled.summary["travel_h"], abs=1)


def test_suburban_control_moves_the_rivals_and_freight(bundled):
    uncontrolled = run_with("control.policy", "none")
    for carriers in RIVALS, FREIGHT:
        assert moved_s(bundled, uncontrolled, carriers) > 60
    assert net(uncontrolled, RIVALS) != pytest.approx(net(bundled, RIVALS), abs=1)


def test_mechanism_moves_passengers_freight_and_the_controller(bundled):
    by_class = run_with("market.mechanism", "priority")
    for carriers in RIVALS, SUBURBAN, FREIGHT:
        assert moved_s(bundled, by_class, carriers) > 60
    assert by_class.summary["travel_h"] != pytest.approx(bundled.summary["travel_h"], abs=1)
    assert not by_class.tables["control_actions"].equals(bundled.tables["control_actions"])


def test_report_has_a_section_for_every_party(bundled):
    page = report_html(bundled)
    assert "Synthetic data" in page
    for title in "Freight", "Yards", "Passengers", "Line control", "What caused knock-on delay":
        assert f">{title}</h2>" in page


def test_report_opens_with_a_finding_for_every_party(bundled):
    claims, summary = " ".join(claim for claim, _ in findings(bundled)), bundled.summary
    assert f"journey cost {summary['user_cost'] / summary['passengers']:.2f}," in claims
    assert f"kept {summary['promises_kept']:.0%} of its promises" in claims
    assert f"saved {summary['realised_saving_h']:.0f} passenger-hours" in claims


def test_report_says_when_a_shipment_was_planned_late(bundled):
    shipments = bundled.scenario.shipments.head(1)
    hopeless = shipments.assign(promised_s=shipments["ready_s"] + 60, shipper="")
    scenario = bundled.scenario.with_tables(shipments=hopeless)
    page = report_html(railslot.run(scenario, settings={"control.policy": "none"}))
    assert "For 1 late shipment, even the first plan missed the promise." in page


def test_bid_for_passengers_who_alight_on_the_way_is_not_said_to_save_no_time(bundled):
    contests = bundled.negotiations.query("winner_carrier != loser_carrier")
    reasons = contests.query("loser_loses_s == 0 and loser_bid > 1 and winner_bid > loser_bid")
    assert reasons["reason"].str.endswith("for its load's sake").any()
    assert not reasons["reason"].str.endswith("to save 0 s").any()
