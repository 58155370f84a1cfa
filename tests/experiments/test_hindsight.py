"""The best plan found for a day whose disturbances are all known."""

import pytest

import railslot
from tests.railways import period, railway, random_railway


def test_hindsight_finds_the_plan_that_an_auction_misses(command, cases):
    status, printed = command("run", cases / "knock-on", "--hindsight", "--time-limit", 0.3)
    assert status == 0
    assert "costs 22; this run costs 19 more" in printed
    assert railslot.load_results("out").hindsight.total_delay_s == 1320


def test_hindsight_needs_no_firm_slots(cases):
    results = railslot.run(cases / "firm-slots", hindsight_s=0.3)
    assert results.summary["delay_cost"] == pytest.approx(305)
    assert results.hindsight.delay_cost == pytest.approx(160)


def test_hindsight_does_not_move_a_train_into_a_closure():
    scenario = railway(
        {
            "X": ("A 8:00, B 8:10", {"value_per_hour": 60}),
            "Y": ("B 8:01, A 8:11", {"value_per_hour": 6000}),
        },
        closures=[period("A", "B", "8:10:30", "9:00")],
        settings={"market": {"mechanism": "first-come"}},
    )
    # Sending Y first would cost 11 on an open line, but leaves X facing the closure.
    assert railslot.run(scenario, hindsight_s=0.1).hindsight.delay_cost >= 60


@pytest.mark.parametrize("seed", range(12))
def test_hindsight_passes_its_audit_and_is_never_worse_than_the_run(seed):
    results = railslot.run(random_railway(seed), seed=seed, hindsight_s=0.05)
    assert results.hindsight.delay_cost <= results.summary["delay_cost"] + 1e-6


def test_a_search_of_counted_moves_finds_the_best_plan_of_a_small_case(cases):
    assert railslot.run(cases / "knock-on", hindsight_moves=100).hindsight.total_delay_s == 1320


def test_a_search_of_counted_moves_finds_the_same_plan_every_time():
    first, second = (railslot.run("corridor", seed=1, hindsight_moves=2) for _ in range(2))
    assert first.hindsight == second.hindsight
    assert first.hindsight.delay_cost < first.summary["delay_cost"]
