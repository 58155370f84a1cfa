"""Holding, on cases small enough to work by hand."""

from dataclasses import replace

import highspy
import pytest

from railslot.errors import InputError
from railslot.lines.holding import Beyond, Control, Hold, HoldingTrain, plan_holding
from railslot.solver import Program, Solution, Status
from tests.lines.holding.lines import breaches, gap, shuttle

NOTHING = Control(strategy="do-nothing")


def call_of(plan, train, platform):
    return next(c for c in plan.forecast.calls if (c.train, c.platform) == (train, platform))


def test_waiting_is_half_the_rate_times_the_squares_of_the_headways():
    plan = plan_holding(shuttle(), gap(), NOTHING)
    assert plan.forecast.waiting_min == pytest.approx(60 * (2**2 + 9**2) / 2)
    assert (plan.instructions, plan.saved_min) == ((), 0)


@pytest.mark.parametrize("strategy", ["hold-all", "hold-once", "hold-at-first"])
def test_the_train_ahead_is_held_to_the_middle_of_the_gap(strategy):
    plan = plan_holding(shuttle(), gap(), Control(strategy=strategy))
    assert call_of(plan, "first", "C").departure_s == pytest.approx(330)
    assert plan.saved_min == pytest.approx(60 * (2**2 + 9**2 - 2 * 5.5**2) / 2)
    assert plan.status == "optimal"


def test_an_instruction_says_where_until_when_and_for_how_long():
    (hold,) = plan_holding(shuttle(), gap()).instructions
    assert hold == Hold("first", "B", pytest.approx(270), pytest.approx(210))
    assert str(hold) == "Hold train first at B for 3 min 30 s"


def test_passengers_on_board_count_against_a_hold_only_if_asked():
    situation = gap(load=2000)
    assert plan_holding(shuttle(), situation).on_board_added_min == pytest.approx(2000 * 3.5)
    assert not plan_holding(shuttle(), situation, Control(on_board_weight=0.4)).instructions


def test_a_train_outside_the_impact_set_is_not_held():
    assert not plan_holding(shuttle(), gap(), Control(trains_ahead=0)).instructions


def test_a_platform_beyond_the_impact_set_counts_for_its_weight():
    situation = gap()
    past = (replace(situation.departures[0], platform="B", time_s=-60),)
    situation = replace(situation, departures=past, beyond=(Beyond("C", 0.5), Beyond("D", 0)))
    plan = plan_holding(shuttle(), situation, NOTHING)
    assert plan.forecast.waiting_min == pytest.approx(0.5 * 60 * (2**2 + 9**2) / 2)
    assert {call.platform for call in plan.forecast.calls} == {"A", "B"}


def test_dwell_includes_those_who_come_during_it():
    plan = plan_holding(shuttle(passenger_s=0.2), gap(), NOTHING)
    assert call_of(plan, "first", "C").departure_s == pytest.approx(120 / (1 - 0.2))


def test_a_full_train_stands_longer_and_leaves_passengers_for_the_next():
    line = shuttle(capacity=400, passenger_s=0.1, crowded_passenger_s=0.2)
    plan = plan_holding(line, gap(more=[HoldingTrain("next", "line", "A", 300)]), NOTHING)
    full, after = call_of(plan, "late", "C"), call_of(plan, "next", "C")
    assert (full.load, full.departure_s) == (400, pytest.approx(660 + 0.2 * 400))
    assert full.left_behind == pytest.approx(740 - 120 / 0.9 - 400)
    assert after.load == pytest.approx(full.left_behind + after.departure_s - 740)


def test_without_capacity_nobody_is_left_behind():
    plan = plan_holding(shuttle(capacity=100), gap(), replace(NOTHING, capacity=False))
    assert call_of(plan, "late", "C").load == pytest.approx(540)


def test_a_train_that_is_reported_overfull_is_still_planned_for():
    plan = plan_holding(shuttle(capacity=100), gap(load=150))
    assert (plan.status, call_of(plan, "first", "D").load) == ("optimal", 150)


def test_no_train_leaves_in_the_past_or_before_its_schedule():
    situation = gap()
    first, late = situation.trains
    trains = replace(first, schedule_s={"D": 900}), late
    plan = plan_holding(shuttle(), replace(situation, trains=trains, now_s=100), NOTHING)
    assert [call_of(plan, "first", name).departure_s for name in "BCD"] == [100, 160, 900]


def test_positions_decide_the_order_however_trains_are_listed():
    backwards = replace(gap(), trains=gap().trains[::-1])
    assert plan_holding(shuttle(), backwards) == plan_holding(shuttle(), gap())


def test_furths_rule_also_holds_the_train_ahead():
    plan = plan_holding(shuttle(), gap(), Control(strategy="recovery"))
    assert [hold.train for hold in plan.instructions] == ["first"]
    assert plan.saved_min > 0
    assert plan.recovery.line.delay_s == 540 - 30  # It had to wait 30 s for `first` anyway.


@pytest.mark.parametrize(
    ("status", "said"), [(Status.INFEASIBLE, "keep the headways"), (Status.UNSOLVED, "node limit")]
)
def test_a_search_that_finds_nothing_falls_back_and_says_so(monkeypatch, status, said):
    monkeypatch.setattr(Program, "minimise", lambda _, cost, **__: Solution(status, cost, {}))
    situation = gap(more=[HoldingTrain("next", "line", "A", 10)])
    plan = plan_holding(shuttle(), situation, Control(strategy="hold-once"))
    assert (plan.status, plan.instructions, plan.forecast) == ("fallback", (), plan.baseline)
    assert said in plan.note
    assert not breaches(shuttle(), situation, plan)


def test_a_solver_that_fails_gives_an_error_and_not_another_plan(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    with pytest.raises(ArithmeticError, match="cannot be solved"):
        plan_holding(shuttle(), gap())


def test_one_hold_cannot_always_clear_a_whole_schedule():
    situation = gap(blocked_s=60)
    first, late = situation.trains
    trains = replace(first, schedule_s={"D": 7200}), late
    plan = plan_holding(shuttle(), replace(situation, trains=trains))
    assert plan.instructions == ()
    assert "wait only for the train ahead" in plan.note


@pytest.mark.parametrize(
    ("line", "changes", "said"),
    [
        (shuttle(passenger_s=1), {}, "faster than they can board"),
        (shuttle(alighting_share=2), {}, "alighting_share cannot be 2 for 'C'"),
        (shuttle(), {"now_s": float("nan")}, "now_s cannot be nan"),
        (shuttle(), {"trains": (HoldingTrain("a", "lime", "A", 0),)}, "Write 'line'"),
        (shuttle(), {"trains": (HoldingTrain("a", "line", "B", 0),)}, "no train has to pass"),
        (shuttle(), {"trains": (HoldingTrain("a", "line", "A", 0),) * 2}, "given 2 times"),
        (shuttle(), {"beyond": (Beyond("A", 1),)}, "beyond the impact set"),
    ],
)
def test_a_description_that_makes_no_sense_is_refused(line, changes, said):
    with pytest.raises(InputError, match=said):
        plan_holding(line, replace(gap(), **changes))
