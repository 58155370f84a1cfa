"""System S's closed forms, against counts made station by station."""

from dataclasses import replace
from itertools import pairwise

import pytest

from railslot.errors import InputError
from railslot.lines.holding import BlockedLoop

LOOP = BlockedLoop(
    stations=40,
    trains=20,
    headway_s=180,
    arrivals_per_min=7,
    load=300,
    delay_s=360,
    stations_affected=15,
)


def added_waiting(holds_min):
    """At one station, where successive trains leave so much later than they should."""
    headways = [3 + late - early for early, late in pairwise([0, *holds_min, 0])]
    return 7 * sum(headway**2 - 3**2 for headway in headways) / 2


@pytest.mark.parametrize(("ahead", "behind"), [(0, 1), (2, 3), (4, 2)])
def test_even_holds_cost_what_each_station_sees(ahead, behind):
    holds = [6 * n / (ahead + 1) for n in range(1, ahead + 2)]
    holds += [6 * n / (behind + 1) for n in range(behind, 0, -1)]
    places = [2 * (ahead - n) for n in range(len(holds))]
    seen = (
        [hold for hold, place in zip(holds, places, strict=True) if place <= station]
        for station in range(-2 * behind, 15)
    )
    added = LOOP.hold_evenly(ahead, behind)
    assert added == pytest.approx((sum(map(added_waiting, seen)), 300 * sum(holds)))


def test_stopping_every_train_gives_each_station_one_long_headway():
    assert LOOP.hold_every_train() == pytest.approx((40 * 7 * (9**2 - 3 * 3**2) / 2, 36_000))


def test_a_short_turn_costs_those_outside_its_loop_and_those_put_off():
    put_off = (300 - 7 * 3) * (6 + 3)
    assert LOOP.short_turn(10) == pytest.approx((10 * 7 * 27 + put_off, 5 * 300 * 6))


def test_the_best_number_to_hold_beats_every_other():
    costs = {held: LOOP.hold_evenly(held, held).waiting_min for held in range(10)}
    assert LOOP.best_held() == min(costs, key=costs.get)


def test_closing_up_saves_waiting_and_doing_nothing_wastes_it():
    even, closed = LOOP.hold_evenly(3, 3), LOOP.hold_closing_up(3, 3)
    assert closed.waiting_min < even.waiting_min < LOOP.do_nothing(90).waiting_min
    assert closed.on_board_min == even.on_board_min


@pytest.mark.parametrize(("safe_headway_s", "held"), [(0, 1), (90, 3), (120, 5)])
def test_trains_behind_must_wait_until_their_slack_absorbs_the_delay(safe_headway_s, held):
    assert LOOP.least_held_behind(safe_headway_s) == held


def test_a_loop_needs_trains():
    with pytest.raises(InputError, match="trains cannot be 0"):
        replace(LOOP, trains=0)
