import random
from dataclasses import replace
from itertools import combinations

import pytest

from railslot import InputError
from railslot.lines.terminal import Terminal, Unit, plan_turns
from railslot.lines.terminal.xinzhuang import PEAK_TERMINAL, peak_units


def random_case(seed, count):
    """Half on the paper's terminal, and half on one with any times at all."""
    chance = random.Random(seed)
    times = {name: chance.randint(1, 120) for name in Terminal.model_fields}
    times["straight_s"] = min(times["straight_s"], times["crossover_s"] + times["following_gap_s"])
    units, arrival_s = [], 0
    for number in range(count):
        arrival_s += chance.randint(30, 260)
        delay_s = chance.choice([0, 0, chance.randint(0, 500)])
        layover_s = chance.randint(180, 450)
        units.append(
            Unit(f"U{number}", arrival_s, arrival_s + layover_s, chance.choice("FG"), delay_s)
        )
    return Terminal(**times) if seed % 2 else Terminal(), units


def assert_safe(plan):
    """Checks the rules on the occupations alone, as neither method states them."""
    terminal, steps = plan.terminal, plan.occupations()
    steps["is_inbound"] = steps.index % 5 < 2
    least_s = {"A": terminal.alighting_s, "B": terminal.boarding_s, "D": terminal.crossover_s}
    least_s |= dict.fromkeys("CE", terminal.straight_s) | dict.fromkeys("FG", terminal.reversing_s)
    assert (steps["end_s"] - steps["start_s"] >= steps["track"].map(least_s)).all()
    for one, other in combinations(steps.itertuples(), 2):
        if one.track == other.track:
            gap_s = terminal.following_gap_s
            if one.track in "FG":
                gap_s = terminal.tail_gap_s
            elif one.is_inbound != other.is_inbound:
                gap_s = terminal.meeting_gap_s
            assert max(other.start_s - one.end_s, one.start_s - other.end_s) >= gap_s
    for turn in plan.turns:
        assert turn.arrival_s >= turn.unit.arrival_s + turn.unit.delay_s
        assert turn.departure_s >= turn.unit.departure_s
    assert list(plan.turns) == sorted(plan.turns, key=lambda turn: turn.departure_s)


def as_at(plan, now_s):
    """The units of a plan that has been followed until now."""
    units = []
    for turn in plan.turns:
        moves_s = tuple(time_s for time_s in turn.moves_s if time_s <= now_s)
        tail = turn.tail if len(moves_s) > 1 else turn.unit.tail
        units.append(replace(turn.unit, tail=tail, moves_s=moves_s))
    return units


@pytest.mark.parametrize(
    ("primary_s", "swapped_s", "kept_s"),
    [
        (0, 0, 0),
        (60, 61, 61),
        (120, 188, 363),
        (180, 487, 1323),
        (300, 1733, 5518),
        (480, 4965, 13781),
        (600, 7944, 19301),
        (900, 18390, 33101),
    ],
)
def test_the_peak_has_the_separately_recomputed_delays(primary_s, swapped_s, kept_s):
    units = peak_units(primary_s)
    assert plan_turns(PEAK_TERMINAL, units).total_delay_s == swapped_s
    assert plan_turns(PEAK_TERMINAL, units, swap=False).total_delay_s == kept_s


def test_a_second_unit_takes_the_free_tail_instead_of_waiting():
    units = [Unit("first", 0, 195), Unit("second", 100, 295)]
    # On G the first stands from 80 to 120, so the second enters at 235, not 180.
    assert plan_turns(Terminal(), units, swap=False).total_delay_s == 55
    swapped = plan_turns(Terminal(), units)
    assert (swapped.total_delay_s, swapped.swaps) == (0, 1)
    assert [turn.tail for turn in swapped.turns] == ["G", "F"]


def test_no_unit_is_swapped_for_nothing():
    assert plan_turns(PEAK_TERMINAL, peak_units(60)).swaps == 0


def test_swapping_is_never_worse_than_keeping_and_both_are_safe():
    for seed in range(100):
        terminal, units = random_case(seed, 10)
        kept, swapped = plan_turns(terminal, units, swap=False), plan_turns(terminal, units)
        assert swapped.total_delay_s <= kept.total_delay_s
        assert kept.swaps == 0
        assert_safe(kept)
        assert_safe(swapped)


@pytest.mark.parametrize("swap", [False, True])
def test_the_mip_and_the_dynamic_programme_agree(swap):
    for seed in range(20):
        terminal, units = random_case(seed, 6)
        by_mip = plan_turns(terminal, units, swap=swap, method="mip")
        assert by_mip.note == ""
        assert_safe(by_mip)
        assert by_mip.total_delay_s == plan_turns(terminal, units, swap=swap).total_delay_s


def test_planning_again_on_the_way_changes_nothing():
    for seed in range(30):
        terminal, units = random_case(seed, 6)
        plan = plan_turns(terminal, units)
        for now_s in range(0, plan.turns[-1].departure_s, 70):
            again = plan_turns(terminal, as_at(plan, now_s), now_s=now_s)
            assert again.total_delay_s == plan.total_delay_s


def test_both_methods_go_on_alike_from_units_that_stood_still():
    for seed in range(30):
        terminal, units = random_case(seed, 5)
        plan = plan_turns(terminal, units, swap=False)
        stopped_s = plan.turns[2].leaves_platform_s
        standing, now_s = as_at(plan, stopped_s), stopped_s + 200
        again = plan_turns(terminal, standing, now_s=now_s)
        by_mip = plan_turns(terminal, standing, now_s=now_s, method="mip")
        steps = again.occupations().query("track in ['C', 'D', 'E']")
        runs_s = steps["track"].map({"D": terminal.crossover_s}).fillna(terminal.straight_s)
        stops_short = (steps["end_s"] - steps["start_s"] > runs_s).any()
        assert ("infeasible" in by_mip.note) == stops_short
        assert by_mip.total_delay_s == again.total_delay_s
        assert_safe(again)
        for turn in again.turns:
            made = len(turn.unit.moves_s)
            assert turn.moves_s[:made] == turn.unit.moves_s
            assert all(time_s >= now_s for time_s in turn.moves_s[made:])


def test_a_unit_on_its_way_stops_short_of_a_tail_that_is_still_taken():
    units = [Unit("stuck", 0, 300, moves_s=(0, 30)), Unit("next", 0, 300, moves_s=(110, 140))]
    plan = plan_turns(Terminal(tail_gap_s=10), units, now_s=500)
    assert plan.turns[1].enters_tail_s == 510
    assert_safe(plan)


def test_a_stopped_mip_falls_back_and_says_so():
    plan = plan_turns(PEAK_TERMINAL, peak_units(900)[:12], method="mip", node_limit=0)
    assert "stopped" in plan.note
    assert_safe(plan)


def test_a_past_quicker_than_the_model_allows_falls_back_and_says_so():
    hasty = Unit("hasty", 0, 100, moves_s=(0, 5))
    plan = plan_turns(Terminal(), [hasty], now_s=5, method="mip")
    assert "infeasible" in plan.note
    assert plan.turns[0].departure_s == 5 + 50 + 40 + 45 + 30


def test_no_units_make_an_empty_plan():
    assert plan_turns(Terminal(), []).table().empty


@pytest.mark.parametrize(
    ("units", "message"),
    [
        ([Unit("a", 0, 300, "T1")], "no tail"),
        ([Unit("a", 0.5, 300)], "whole seconds"),
        ([Unit("a", 0, 300, delay_s=-1)], "negative"),
        ([Unit("a", 0, 300, moves_s=(500,))], "now_s"),
        ([Unit("a", 0, 300), Unit("b", 0, 300, moves_s=(0,))], "got further"),
    ],
)
def test_impossible_units_are_refused(units, message):
    with pytest.raises(InputError, match=message):
        plan_turns(Terminal(), units)
