from itertools import product

import numpy as np
import pytest

from railslot import InputError
from railslot.demand import (
    Rush,
    best_step_fare,
    best_timetable,
    first_best,
    load_rush,
    particle_dynamics,
    solve_equilibrium,
)

SMALL = load_rush(
    None, {"passengers.count": 8000, "timetable.start": "7:00", "timetable.end": "9:30"}
)


def test_first_best_costs_what_a_general_solver_found():
    assert 431_150 < first_best(Rush()).measures["social_cost"] < 431_750


@pytest.mark.parametrize("count", [1, 500, 8000, 30_000])
def test_passengers_choose_the_first_best_loads_under_its_fares(count):
    rush = load_rush(None, {"passengers.count": count})
    best = first_best(rush).trains
    chosen = solve_equilibrium(rush, best["fare"]).trains
    assert best["passengers"].sum() == pytest.approx(count)
    assert chosen["passengers"].to_numpy() == pytest.approx(best["passengers"], abs=0.01)


def test_first_best_halves_the_rise_in_load_between_early_trains():
    """Eq. 6.47: 8 * 300 / (12 * 1.5) passengers with no fare."""
    for solve, rise in (solve_equilibrium, 400 / 3), (first_best, 200 / 3):
        early = solve(Rush()).trains.query("passengers > 0")["passengers"].iloc[:15]
        assert np.diff(early) == pytest.approx(rise, abs=0.5)


def test_no_split_among_three_trains_beats_the_first_best():
    three = {"timetable.start": "8:10", "timetable.end": "8:25", "passengers.count": 1200}
    rush, costs = load_rush(None, three), []
    for first, second in product(range(200, 601, 20), repeat=2):
        loads = [first, second, 1200 - first - second]
        trains = particle_dynamics(rush.line, rush.timetable.departure_s, loads)
        late_s = trains["arrival_s"] - 9 * 3600
        costs.append((20 * trains["delay_s"] + np.maximum(25 * late_s, -8 * late_s)) @ loads / 3600)
    assert 0.995 * min(costs) < first_best(rush).measures["social_cost"] <= min(costs) + 1e-6


def test_first_best_is_refused_for_a_spread_of_desired_times():
    with pytest.raises(InputError, match="one desired arrival time"):
        first_best(load_rush(None, {"passengers.spread_s": 600}))


def test_the_best_step_fare_leaves_nobody_worse_off():
    before, after = solve_equilibrium(SMALL).measures, solve_equilibrium(best_step_fare(SMALL).rush)
    assert first_best(SMALL).measures["social_cost"] < after.measures["social_cost"]
    assert after.measures["social_cost"] < 0.95 * before["social_cost"]
    assert after.measures["user_cost"] <= before["user_cost"]
    assert after.measures["revenue"] >= 0


def test_the_best_timetable_beats_the_thesiss_optimum_with_no_more_trains():
    after = solve_equilibrium(best_timetable(Rush()).rush).measures
    assert after["social_cost"] < 494_300  # Table 6.1
    assert after["trains_run"] <= 72
    assert after["trains_used"] <= solve_equilibrium(Rush()).measures["trains_used"]
