import math
import random
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import minimize

import railslot
from railslot.lines.recovery import DelayedLine, RecoveryTrain, Station, recover_headways
from railslot.lines.recovery.ideal_route import ideal_route
from railslot.lines.recovery.policies import passenger_time


def holds_s(plan):
    return [hold.hold_s for hold in plan.holds]


def recoveries_s(plan):
    return [ahead - own for ahead, own in pairwise(holds_s(plan)) if ahead]


def random_line(seed, *, first_place=0, crowded=False):
    """Uneven headways, some below the safe one, and stations where nobody boards."""
    chance = random.Random(seed)
    stations = tuple(
        Station(f"S{n}", chance.choice([0, chance.uniform(0, 1)]), chance.uniform(0, 0.4))
        for n in range(12)
    )
    places = [max(chance.randint(-4, 11), first_place) for _ in range(chance.randint(1, 14))]
    trains = tuple(
        RecoveryTrain(
            f"T{n}",
            f"S{place}",
            chance.randint(70, 500),
            chance.uniform(0, 600) if place else 0,
            chance.uniform(500, 1200) if crowded else math.inf,
        )
        for n, place in enumerate(sorted(places, reverse=True))
    )
    delayed = chance.choice(trains[:5]).name
    delay_s = chance.choice([0, 5, 60, 200, 400, 900, 3000])
    return DelayedLine(stations=stations, trains=trains, delayed=delayed, delay_s=delay_s)


def test_a_short_delay_is_shared_by_two_trains():
    recovery = recover_headways(ideal_route(180))
    assert recoveries_s(recovery.optimal) == pytest.approx([142.1, 37.9], abs=0.05)
    assert recovery.optimal.waiting_h == pytest.approx(67.74, abs=0.005)
    assert recovery.optimal.riding_h == pytest.approx(61.97, abs=0.005)
    assert recovery.immediate.total_h == pytest.approx(133.50, abs=0.005)
    assert [(hold.train, hold.station) for hold in recovery.instructions] == [("1", "Station 7")]


def test_a_long_delay_meets_the_safe_headway_and_the_terminals_limit():
    recovery = recover_headways(ideal_route(900))
    expected = [210, 191.9, 97.6, 54.3, 46.2] + [30] * 10
    assert recoveries_s(recovery.optimal) == pytest.approx(expected, abs=0.05)
    assert recoveries_s(recovery.immediate) == [210, 210, 210, 210, 60]
    assert recovery.warnings == ()


def test_recovery_is_immediate_where_nobody_boards():
    recovery = recover_headways(ideal_route(400, station=25))
    assert recovery.optimal == recovery.immediate


def test_a_delay_too_long_for_the_terminal_is_recovered_at_once_with_a_warning():
    recovery = recover_headways(ideal_route(1500))
    assert recovery.optimal == recovery.immediate
    assert "Train 5 must start 450 s late" in recovery.warnings[0]


def test_too_few_followers_leave_a_warning():
    line = ideal_route(600)
    recovery = recover_headways(replace(line, trains=line.trains[:3]))
    assert holds_s(recovery.optimal) == [600, 390, 180]
    assert "still 180 s late" in recovery.warnings[0]


def test_followers_run_at_the_safe_headway_until_the_platform_is_clear():
    # 600 gather for 400 places. The next two trains meet 200 + 90, then none but newcomers.
    stations = Station("Depot", 0), Station("Empty", 0), Station("Busy", 1)
    trains = [RecoveryTrain(f"T{n}", "Empty", 300, capacity=400) for n in range(4)]
    line = DelayedLine(stations=stations, trains=tuple(trains), delayed="T0", delay_s=300)
    plan = recover_headways(line).optimal
    assert recoveries_s(plan) == pytest.approx([210, 45, 45])
    assert plan.left_behind == pytest.approx(200)
    waiting_s = (600**2 + 90**2 + 2 * 255**2 - 4 * 300**2) / 2 + 200 * 90
    assert plan.waiting_h == pytest.approx(waiting_s / 3600)


@pytest.mark.parametrize(("load", "hold_s"), [(0, 200), (100, 150), (500, 0)])
def test_a_train_ahead_splits_the_gap_unless_its_riders_outweigh_the_platform(load, hold_s):
    # The least of load * h + ((300 + h)^2 + (700 - h)^2) / 2 is at h = (400 - load) / 2.
    line = DelayedLine(
        stations=(Station("A", 0), Station("B", 1)),
        trains=(RecoveryTrain("ahead", "B", 300, load), RecoveryTrain("late", "A", 300)),
        delayed="late",
        delay_s=400,
    )
    assert holds_s(recover_headways(line).optimal) == pytest.approx([hold_s, 400], abs=0.01)


@pytest.mark.parametrize("crowded", [False, True])
def test_no_plan_breaks_a_safe_headway_or_loses_to_immediate_recovery(crowded):
    for seed in range(400):
        line = random_line(seed, crowded=crowded)
        recovery = recover_headways(line)
        assert recovery.saving_h >= -1e-6
        for plan in recovery.optimal, recovery.immediate:
            holds = holds_s(plan)
            assert min(holds) >= 0
            assert holds[line.trains_ahead] == line.delay_s
            for train, (ahead, own) in zip(line.trains[1:], pairwise(holds), strict=True):
                assert train.headway_s + own - ahead >= min(90, train.headway_s) - 1e-5
        deck = slice(line.first_on_deck, line.first_on_deck + 1)
        unavoidable_s = max([300, *holds_s(recovery.immediate)[deck]])
        assert all(hold_s <= unavoidable_s + 1e-5 for hold_s in holds_s(recovery.optimal)[deck])


def least_cost_h(line, start):
    """What a general solver finds, knowing nothing of the optimality conditions."""

    def cost_h(minutes):
        time = passenger_time(line, 60 * minutes)
        return (time.waiting_s + time.riding_s) / 3600

    def slack(minutes):
        ahead, behind = np.split(np.diff(60 * minutes), [line.trains_ahead])
        room = [max(train.headway_s - 90, 0) for train in line.trains[line.trains_ahead + 1 :]]
        return np.r_[ahead, -behind, behind + room, 1] / 60

    start = np.array(start) / 60
    bounds = [(0, None)] * len(start)
    for fixed in line.trains_ahead, -1:
        bounds[fixed] = start[fixed], start[fixed]
    constraints = {"type": "ineq", "fun": slack}
    found = minimize(cost_h, start, bounds=bounds, constraints=constraints, tol=1e-9)
    return found.fun - cost_h(0 * start)


def test_a_general_solver_finds_the_same_optimum_on_uneven_lines():
    for seed in range(60):
        line = random_line(seed, first_place=1)
        recovery = recover_headways(line)
        expected = least_cost_h(line, holds_s(recovery.immediate))
        assert recovery.optimal.total_h == pytest.approx(expected, abs=0.001)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"delay_s": -1}, "delay_s cannot be -1"),
        ({"delay_s": math.nan}, "delay_s cannot be nan"),
        ({"delayed": "X"}, "there is no train"),
        ({"trains": ()}, "there is no train"),
        ({"trains": (RecoveryTrain("0", "Nowhere", 300),)}, "there is no station"),
        ({"trains": (RecoveryTrain("0", "Station 1", 300),) * 2}, "listed twice"),
        (
            {
                "trains": (
                    RecoveryTrain("0", "Station 1", 300),
                    RecoveryTrain("1", "Station 2", 300),
                )
            },
            "foremost",
        ),
    ],
)
def test_an_impossible_line_is_refused(change, message):
    with pytest.raises(railslot.InputError, match=message):
        replace(ideal_route(180), **change)
