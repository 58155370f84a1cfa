import math

import pytest

from railslot.lines.terminal import Terminal, Unit, least_headway, plan_turns


def test_one_tail_takes_a_unit_each_reversal_and_gap():
    terminal = Terminal(reversing_s=70, tail_gap_s=100)
    assert least_headway(terminal, 300, both_tails=False) == 70 + 100


def test_fixed_platform_times_put_all_the_slack_on_the_tail():
    on_tail_s = 400 - (30 + 50 + 45 + 30)
    headway_s = least_headway(Terminal(), 400, both_tails=False, fixed_platform_time=True)
    assert headway_s == on_tail_s + 115


def test_no_headway_suits_a_layover_shorter_than_the_turn():
    assert math.isnan(least_headway(Terminal(), 194))
    assert least_headway(Terminal(), 195, both_tails=False) == 155


@pytest.mark.parametrize(("headway_s", "fits"), [(116, True), (110, False)])
def test_a_long_service_keeps_time_at_the_least_headway_but_not_well_below(headway_s, fits):
    units = [Unit(str(n), n * headway_s, n * headway_s + 300) for n in range(60)]
    assert (plan_turns(Terminal(), units).total_delay_s == 0) == fits
