"""Carriers that learn what to bid, against the theory of auctions."""

import random

import pytest

import railslot
from railslot.market import Auction, Bid, Claim, Outlook, Strategy
from railslot.market.learning import Learner
from railslot.network import Train
from tests.railways import random_railway


def bid_of(value):
    train = Train("T", "t", "t", "freight", 0, 60)
    return Bid(Claim(train, 0, 0, Outlook(0, 0), Outlook(60, value)), value)


def test_best_first_price_bid_against_a_uniform_rival_is_half_the_value():
    """A bid of b wins with chance b, so (v - b) b is greatest at v / 2."""
    rng, learner = random.Random(1), Learner(Strategy())
    for _ in range(4000):
        own, rival = bid_of(rng.random()), bid_of(rng.random())
        learner.review(own, rival, Auction("first-price"), wins_ties=False)
    assert Learner(Strategy(), learner.payoffs).factor == 0.5


def learnt(seed=5, **settings):
    settings = {key.replace("__", "."): value for key, value in settings.items()}
    scenario = random_railway(seed, most_trains=30)
    return railslot.run(
        scenario, settings={"days": 6, "access.learning_carriers": "all"} | settings
    )


def last_factors(results):
    return results.tables["bid_factors"].query("day == 6")["factor"].tolist()


def test_under_second_price_learners_keep_to_the_truth_and_no_gain_is_claimed():
    results = learnt(market__payment="second-price")
    assert results.tables["bid_factors"]["contests"].sum() > 100
    assert set(results.tables["bid_factors"]["factor"]) == {1}
    assert any("no lie was run" in note for note in results.notes)


def test_under_first_price_carriers_shade():
    results = learnt(market__payment="first-price")
    assert max(last_factors(results)) < 1
    assert results.outcomes["gain_from_lying"] > 0


def test_gain_from_lying_is_what_the_same_day_costs_more_with_the_truth(cases):
    """Blue's train is worth 30 against 17. It learns the least factor that still wins."""
    settings = {"days": 2, "market.payment": "first-price", "access.learning_carriers": "Blue"}
    results = railslot.run(cases / "meet", settings=settings)
    assert results.outcomes["bid_factor"] == pytest.approx(2**-0.75)
    assert results.outcomes["gain_from_lying"] == pytest.approx(30 - 30 * 2**-0.75)


def test_each_gain_is_against_a_run_in_which_only_that_carrier_is_truthful():
    results = learnt(6, market__payment="none", disturbances__late_share=0)  # every day alike
    last = results.tables["bid_factors"].query("day == 6").set_index("carrier")
    fixed = results.scenario.with_settings({"access.learning_carriers": [], "days": 1})
    lies = {f"carriers.{name}.bid_factor": factor for name, factor in last["factor"].items()}

    def costs(**truth):
        return railslot.run(fixed, settings=lies | truth).measures("carrier")["delay_cost"]

    assert last["gain"].any()
    for name, gain in last["gain"].items():
        truthful = costs(**{f"carriers.{name}.bid_factor": 1})
        assert gain == pytest.approx(truthful[name] - costs()[name])


def test_day_that_is_run_again_meets_the_same_luck_and_memories():
    scenario = railslot.load_scenario("region", settings={"access.learning_carriers": "all"})
    first = railslot.RailwayModel(scenario, seed=3)
    second = railslot.RailwayModel(scenario, seed=3, yesterday=first)
    ran, again = second.results(), second.day.again().model.results()
    assert again.stops.equals(ran.stops)
    assert again.outcomes == ran.outcomes


def test_without_payment_carriers_inflate():
    assert min(last_factors(learnt(market__payment="none"))) > 1


def test_nothing_is_learnt_under_a_rule_that_ignores_bids():
    assert set(last_factors(learnt(market__mechanism="priority"))) == {1}


def test_only_the_named_carriers_learn_and_their_bids_show_it():
    results = learnt(
        market__payment="first-price", market__stake="train", access__learning_carriers="Red"
    )
    (factor,) = last_factors(results)
    values = results.scenario.trains.set_index("train")["value_per_hour"]
    won = results.negotiations.query("winner_carrier != loser_carrier")
    truth = won["winner"].map(values) * won["winner_saves_s"] / 3600
    factors = (won["winner_carrier"] == "Red").map({True: factor, False: 1})
    assert factor < 1
    assert won["winner_bid"].tolist() == pytest.approx((truth * factors).tolist())


def test_unknown_learner_is_refused_with_the_nearest_name():
    with pytest.raises(railslot.InputError, match=r"learning_carriers.*'Gren'.*'Green'"):
        random_railway(5).with_settings({"access.learning_carriers": "Red, Gren"})


def test_learners_review_just_the_contests_between_rivals_that_were_logged():
    results = railslot.run("region", settings={"access.learning_carriers": ["all"]})
    log = results.negotiations
    between_rivals = (log["winner_carrier"] != log["loser_carrier"]).sum()
    assert results.tables["bid_factors"]["contests"].sum() == 2 * between_rivals > 0


def test_carrier_with_a_set_factor_keeps_it_while_the_others_learn(cases):
    settings = {"days": 2, "access.learning_carriers": "all", "carriers.Red.bid_factor": 1.5}
    results = railslot.run(cases / "meet", settings=settings)
    assert set(results.tables["bid_factors"]["carrier"]) == {"Blue"}
    assert results.negotiations["loser_bid"].tolist() == [1.5 * 17]
    assert any(note.startswith("Red keeps") for note in results.notes)


def test_users_strategy_is_not_asked_about_days_that_are_only_run_again(cases):
    class Counting(Strategy):
        asked = 0

        def bid(self, claim):
            self.asked += 1
            return claim.stake

    class Uncopyable(Auction):
        def __deepcopy__(self, memo):
            raise RuntimeError("as a multiprocessing queue does")

    settings = {"days": 4, "market.payment": "first-price", "access.learning_carriers": "Blue"}
    red, rule = Counting(), Uncopyable("first-price")
    results = railslot.run(
        cases / "meet", settings=settings, strategies={"Red": red}, mechanism=rule
    )
    assert results.outcomes["gain_from_lying"] > 0
    assert red.asked == 4


def test_users_rules_that_share_state_still_share_it_when_a_day_is_run_again(cases):
    class Surcharged(Auction):
        bids_seen = 0

        def payment(self, winner, loser):
            return winner.amount + self.bids_seen

    class Reporting(Strategy):
        def bid(self, claim):
            self.rule.bids_seen += 1
            return claim.stake

    settings = {"days": 4, "market.payment": "first-price", "access.learning_carriers": "Blue"}
    red = Reporting()
    red.rule = Surcharged("first-price")
    own = railslot.run(
        cases / "meet", settings=settings, strategies={"Red": red}, mechanism=red.rule
    )
    plain = railslot.run(cases / "meet", settings=settings)
    # The surcharge is the same with the lie and without it, so it cancels.
    assert own.outcomes["gain_from_lying"] == pytest.approx(plain.outcomes["gain_from_lying"])
