"""A late train's load shows in its carrier's bid."""

import pytest

import railslot
from railslot.agents.freight import Freight
from tests.agents.freight.lines import CONNECTING, goods, row, run, shipment, trains_of
from tests.railways import incident


def meet(crossing_minutes, measure="shipment-delay", promised="12:00", **keywords):
    """In is booked to clear the single track from the border B to Y just before Rival enters it.

    If it is m minutes late and goes first, Rival loses m minutes. If it waits, it reaches Y at
    10:00, too late for Out, and its cars are delivered at 17:00.
    """
    trains = CONNECTING | {
        "In": goods("A 7:30, B 8:00-8:30, Y 9:00"),
        "Rival": ("Y 9:00, B 9:30", {"value_per_hour": 1200}),
    }
    return run(
        trains,
        freight={"bid_measure": measure},
        borders=[{"station": "B", "distribution": "fixed", "min_s": 60 * crossing_minutes}],
        shipments=[shipment(promised=promised)],
        **keywords,
    )


def bids(results):
    (contest,) = results.negotiations.itertuples()
    return {contest.winner: contest.winner_bid, contest.loser: contest.loser_bid}


def test_border_delay_threatens_a_connection_so_the_bid_rises_and_wins_the_slot():
    assert meet(30).negotiations.empty

    unaware = meet(36, "none")
    assert bids(unaware) == pytest.approx({"Rival": 120, "In": 54})
    assert unaware.negotiations["winner"].item() == "Rival"
    assert trains_of(unaware) == ["In", "Next"]
    assert row(unaware)["late_s"] == 5 * 3600

    aware = meet(36)
    assert bids(aware) == pytest.approx({"Rival": 120, "In": 54 + 5 * 100})
    assert aware.negotiations[["winner", "payment"]].to_numpy().tolist() == [["In", 120]]
    assert trains_of(aware) == ["In", "Out"]
    assert row(aware)["late_s"] == 0


@pytest.mark.parametrize(
    ("measure", "promised", "load_cost"),
    [
        ("train-delay", "12:00", 90),  # 54 minutes at 100 an hour
        ("shipment-delay", "16:00", 100),
        ("shipment-delay", "17:00", 0),
        ("missed-connections", "17:00", 500),
    ],
)
def test_each_measure_prices_the_load_in_its_own_way(measure, promised, load_cost):
    assert bids(meet(36, measure, promised))["In"] == pytest.approx(54 + load_cost)


def test_connection_that_is_lost_either_way_adds_nothing():
    assert bids(meet(45))["In"] == pytest.approx(45)


def test_carrier_may_have_a_measure_of_its_own():
    own = {"carriers": {"in": {"bid_measure": "train-delay"}}}
    assert bids(meet(36, "none", settings=own))["In"] == pytest.approx(54 + 90)


def test_lateness_at_the_destination_itself_counts():
    trains = {"In": goods("A 8:00, C 8:30"), "Rival": "C 8:30, A 9:00"}
    load, delay = [shipment(promised="9:00")], [incident("In", "A", 360)]
    results = run(trains, yards=[], shipments=load, incidents=delay)
    assert bids(results)["In"] == pytest.approx(54 + 50)  # it would be in at 9:30


def test_shipment_that_is_booked_on_two_trains_counts_once_in_a_stake():
    """It is promised for 10:00, and Out delivers it at 11:00."""
    planned = run(shipments=[shipment(promised="10:00")])
    model = railslot.RailwayModel(planned.scenario)
    model.step()
    freight, forecast = model.day.group(Freight), model.day.railway.forecast
    trains = model.day.scenario.trains.query("train in ('In', 'Out')").index
    assert [freight.load_cost(train, forecast) for train in trains] == [100, 100]
    assert freight.joint_load_cost(trains, forecast) == 100


@pytest.mark.parametrize(("measure", "is_told"), [("shipment-delay", True), ("none", False)])
def test_reader_is_told_when_the_gain_from_lying_leaves_out_a_load(measure, is_told):
    learning = {"market": {"payment": "first-price"}, "access": {"learning_carriers": ["all"]}}
    results = meet(36, measure, settings={"days": 2, **learning})
    assert results.outcomes["gain_from_lying"] > 0
    assert any("leaves out the delay" in note for note in results.notes) == is_told
