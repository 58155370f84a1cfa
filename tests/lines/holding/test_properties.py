"""What holds on any line."""

from collections import Counter

import pytest

from railslot.lines.holding import Control, Hold, plan_holding
from tests.lines.holding.lines import breaches, random_case

STRATEGIES = "hold-all", "hold-once", "hold-at-first"
GAP = 1.001


@pytest.mark.parametrize("seed", range(16))
def test_more_freedom_to_hold_is_never_worse(seed):
    line, situation = random_case(seed)
    control = {"hold_behind": seed % 2 == 0, "on_board_weight": 0.4 * (seed % 3 == 0)}
    plans = [plan_holding(line, situation, Control(strategy=s, **control)) for s in STRATEGIES]
    anywhere, once, at_first = (plan.objective or float("inf") for plan in plans)
    assert plans[0].status == "optimal"
    assert anywhere <= GAP * once
    assert once <= GAP * at_first


@pytest.mark.parametrize("seed", range(20))
def test_no_plan_breaks_a_safe_headway_or_adds_to_the_waiting(seed):
    line, situation = random_case(seed)
    strategy = (*STRATEGIES, "recovery", "do-nothing")[seed % 5]
    control = Control(strategy=strategy, skips=2, choose_turn=True, alternatives=3)
    plan = plan_holding(line, situation, control)
    assert not breaches(line, situation, plan)
    assert plan.saved_min >= 0


@pytest.mark.parametrize("seed", range(6))
def test_trains_are_held_only_where_the_strategy_allows(seed):
    line, situation = random_case(seed)
    exempt = "end", situation.blockage.platform

    def holds(strategy):
        plan = plan_holding(line, situation, Control(strategy=strategy))
        return [h for h in plan.instructions if isinstance(h, Hold) and h.platform not in exempt]

    firsts = {(train.name, train.platform) for train in situation.trains}
    assert {(hold.train, hold.platform) for hold in holds("hold-at-first")} <= firsts
    assert set(Counter(hold.train for hold in holds("hold-once")).values()) <= {1}


def test_the_same_input_gives_the_same_plan():
    control = Control(strategy="hold-once", choose_turn=True, skips=1, alternatives=3)
    assert plan_holding(*random_case(3), control) == plan_holding(*random_case(3), control)
