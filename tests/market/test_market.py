"""Who settles a contest, who pays whom, and rules that users write."""

import math

import pytest

import railslot
from railslot.market import Mechanism, Strategy
from tests.railways import delays, incident, railway, random_railway


@pytest.fixture
def meet(cases):
    return railslot.load_scenario(cases / "meet")


@pytest.fixture
def one_carrier(meet):
    return meet.with_tables(trains=meet.trains.assign(carrier="Red"))


@pytest.mark.parametrize("mechanism", ["auction", "first-come"])
def test_carrier_orders_its_own_trains_and_pays_nothing(one_carrier, mechanism):
    results = railslot.run(one_carrier, settings={"market.mechanism": mechanism})
    assert delays(results) == {"X": 1320, "Y": 0}
    assert results.negotiations["reason"].iat[0].startswith("Red runs both")
    assert results.ledger.empty


@pytest.mark.parametrize(("mechanism", "winner"), [("auction", "Y"), ("first-come", "X")])
def test_mechanism_may_be_applied_to_a_carriers_own_trains(one_carrier, mechanism, winner):
    settings = {"market.mechanism": mechanism, "market.own_trains": "mechanism"}
    results = railslot.run(one_carrier, settings=settings)
    assert results.negotiations["winner"].tolist() == [winner]
    assert results.ledger.empty


def test_each_manager_settles_and_is_paid_for_contests_in_its_own_territory():
    rich = {"value_per_hour": 600}
    scenario = railway(
        {
            "W1": "A 8:00, B 8:10",
            "W2": ("B 8:12, A 8:22", rich),
            "E1": "C 8:00, B 8:10",
            "E2": ("B 8:12, C 8:22", rich),
        },
        section={"manager": ["west", "east"]},
        settings={"managers": {"east": {"mechanism": "first-come"}}},
        incidents=[incident("W1", "A", 300), incident("E1", "C", 300)],
    )
    results = railslot.run(scenario)
    assert dict(results.negotiations[["manager", "winner"]].values) == {"west": "W2", "east": "E1"}
    assert dict(results.ledger[["account", "amount"]].values) == {"w2": -17, "west": 17}


def test_users_mechanism_decides_charges_and_explains(meet):
    class LatestFirst(Mechanism):
        def score(self, bid):
            return bid.claim.late_s

        def payment(self, winner, loser):
            return loser.amount / 2

    results = railslot.run(meet, mechanism=LatestFirst())
    assert delays(results) == {"X": 300, "Y": 180}
    assert results.negotiations[["payment", "reason"]].values.tolist() == [
        [15, "X scores 300 under LatestFirst, and Y scores 0"]
    ]
    assert results.summary["mechanism"] == "LatestFirst"


class Scaled(Strategy):
    def __init__(self, factor):
        self.factor = factor

    def bid(self, claim):
        return self.factor * claim.cost_of_losing


def test_carrier_that_shades_its_bid_loses_a_slot_that_it_values_more(meet):
    results = railslot.run(meet, strategies={"Blue": Scaled(0.5)})
    assert delays(results) == {"X": 300, "Y": 180}
    assert results.trains["payments"].tolist() == [15, 0]


@pytest.mark.parametrize("factor", [-1, math.nan, math.inf])
def test_impossible_bid_names_its_strategy(meet, factor):
    with pytest.raises(ValueError, match=r"Scaled bid .* for Y"):
        railslot.run(meet, strategies={"Blue": Scaled(factor)})


def test_strategy_for_a_misspelt_carrier_is_refused(meet):
    with pytest.raises(railslot.InputError, match="Blue"):
        railslot.run(meet, strategies={"Bleu": Strategy()})


@pytest.mark.parametrize("example", ["corridor", "region"])
def test_winner_pays_once_for_a_loss_that_it_meets_at_a_station_and_again_beyond_it(example):
    log = railslot.run(example).negotiations
    paid = log[log["payment"] > 0]
    assert len(paid) > 20
    loss = ["loser_bid", "loser_delay_s", "loser_delay_if_won_s"]
    assert not paid.round(4).duplicated(["time_s", "winner", "loser", *loss]).any()


@pytest.mark.parametrize("mechanism", ["first-come", "auction"])
def test_class_decides_nothing_except_under_priority(mechanism):
    scenario = random_railway(5, most_trains=30).with_settings({"market.mechanism": mechanism})
    classless = scenario.with_tables(trains=scenario.trains.assign(**{"class": "freight"}))
    assert railslot.run(scenario).stops.equals(railslot.run(classless).stops)
