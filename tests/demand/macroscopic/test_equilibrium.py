import re

import numpy as np
import pytest
from hypothesis import example, given, reject, settings
from hypothesis import strategies as st

from railslot import InputError
from railslot.clock import format_clock
from railslot.demand import (
    NoEquilibriumError,
    Rush,
    load_rush,
    newell_dynamics,
    particle_dynamics,
    solve_equilibrium,
)


def surcharge(amount):
    return {"fares.peak.amount": amount, "fares.peak.start": "7:00", "fares.peak.end": "8:30"}


def solve(changes):
    return solve_equilibrium(load_rush(None, changes))


def cost_each(found):
    return found.measures["user_cost"] / found.rush.passengers.count


@pytest.mark.parametrize(("count", "cost"), [(30_000, 17.799), (8000, 8.206)])
def test_zhangs_line_costs_what_a_separate_recomputation_found(count, cost):
    assert cost_each(solve({"passengers.count": count})) == pytest.approx(cost, abs=0.001)


@pytest.mark.parametrize("phase_s", range(0, 300, 30))
def test_running_stop_by_stop_costs_a_fifth_more_at_every_phase(phase_s):
    start = {"timetable.start": format_clock(5 * 3600 + phase_s)}
    assert cost_each(solve(start)) == pytest.approx(532_900 / 30_000, rel=0.01)
    assert 21.255 < cost_each(solve(start | {"supply": "newell"})) < 21.545


def test_two_trains_share_passengers_so_that_both_cost_the_same():
    # Early by 28 and 18 minutes when empty. A passenger costs the others 1.5 s at 20 - 8 an hour.
    two = {"timetable.start": "8:00", "timetable.end": "8:20", "timetable.trains_per_hour": 6}
    loads = solve(two | {"passengers.count": 600}).trains["passengers"]
    more = (8 * 600) / (12 * 1.5)
    assert list(loads) == pytest.approx([300 - more / 2, 300 + more / 2])


@settings(max_examples=60)
@given(
    st.fixed_dictionaries(
        {
            "supply": st.sampled_from(["particle", "newell"]),
            "line.stops": st.integers(2, 20),
            "passengers.count": st.sampled_from([5, 3000, 12_000, 30_000]),
            "passengers.spread_s": st.sampled_from([0, 1800, 3600, 10_800]),
            "passengers.early_value_per_hour": st.integers(2, 16),
            "timetable.trains_per_hour": st.integers(4, 16),
        }
    ),
    st.sampled_from([0, 0.5, -1, 4]),
)
@example(  # A wide spread, on which a search far from the trains kept found a false equilibrium.
    {
        "supply": "newell",
        "line.stops": 12,
        "passengers.count": 12_000,
        "passengers.spread_s": 10_800,
        "passengers.early_value_per_hour": 11,
        "timetable.trains_per_hour": 16,
    },
    0.5,
)
def test_nobody_gains_by_changing_trains_once_the_loads_are_run(changes, amount):
    try:
        found = solve(changes | surcharge(amount))
    except NoEquilibriumError:
        assert changes["supply"] == "particle"
        reject()
    line, people, trains = found.rush.line, found.rush.passengers, found.trains
    loaded = line, trains["departure_s"], trains["passengers"]
    if changes["supply"] == "particle":
        arrival_s = particle_dynamics(*loaded)["arrival_s"].to_numpy()
    else:
        arrival_s = newell_dynamics(*loaded).groupby("train")["departure_s"].last().to_numpy()
    shares = (np.arange(4000) + 0.5) / 4000
    late_s = arrival_s - (9 * 3600 + people.spread_s * (shares[:, None] - 0.5))
    delay_s = arrival_s - trains["departure_s"].to_numpy() - line.stops * 128
    costs = (20 * delay_s + np.maximum(25 * late_s, -people.early_value_per_hour * late_s)) / 3600
    costs += amount * trains["departure_s"].between(7 * 3600, 8.5 * 3600, "left").to_numpy()
    taken = np.searchsorted(trains["passengers"].cumsum(), shares * people.count)
    borne = costs[np.arange(4000), taken]
    assert trains["passengers"].sum() == pytest.approx(people.count)
    assert borne == pytest.approx(costs.min(axis=1), abs=1e-4)
    assert cost_each(found) == pytest.approx(borne.mean(), abs=1e-3)


def test_a_fare_on_every_train_moves_nobody_and_is_all_revenue():
    flat, free = solve_equilibrium(Rush(), np.full(72, 3)), solve({})
    assert flat.trains["passengers"].to_numpy() == pytest.approx(free.trains["passengers"])
    assert flat.measures["revenue"] == pytest.approx(90_000)


def test_too_steep_a_step_is_refused_with_the_steepest_that_keeps_trains_in_order():
    # (20 - 8) $/h times the 500 s between early arrivals, less the least headway of 60 s.
    with pytest.raises(NoEquilibriumError, match=r"at most 1\.46,"):
        solve(surcharge(2))
    assert np.diff(solve(surcharge(1.46)).trains["arrival_s"]).min() == pytest.approx(62)


def test_too_many_passengers_are_refused_with_a_number_that_fits():
    with pytest.raises(NoEquilibriumError, match="60,000 passengers") as raised:
        solve({"passengers.count": 60_000})
    most = int(re.search(r"at most (\d+)", str(raised.value))[1])
    assert most == pytest.approx(47_700, rel=0.1)  # Eq. 5.26, for a continuous stream of trains.
    assert solve({"passengers.count": most}).trains["passengers"].sum() == pytest.approx(most)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"passengers.early_value_per_hour": 20}, "rather sit on a slow train"),
        ({"passengers.delay_value_per_hour": 5}, "rather sit on a slow train"),
        ({"timetable.trains_per_hour": 32}, "at most 31 trains an hour"),
        ({"line.dwell_per_passenger_s": 0}, "model B"),
        ({"line.free_passengers": 50}, "model B"),
    ],
)
def test_a_rush_that_can_have_no_equilibrium_says_why(changes, message):
    with pytest.raises(InputError, match=message):
        solve(changes)
