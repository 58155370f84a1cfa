"""Zhang's 2020 thesis on the morning commute by rail, chapters 5 and 6.

Totals are in 10^4 $ and times in the thesis's minutes, whose minute 0 is 5:00 here. The first
train leaves at minute 0; the thesis does not say when its own does.
"""

from collections.abc import Iterator

import numpy as np
from scipy.signal import find_peaks

from railslot.demand import (
    Equilibrium,
    NoEquilibriumError,
    Rush,
    first_best,
    load_rush,
    solve_equilibrium,
)
from railslot.demand.macroscopic.rush import Fare
from railslot.experiments.reproductions.papers.zhang import recipes
from railslot.experiments.reproductions.row import Row
from railslot.scenario.formats.clock import format_clock

_TOTAL = 1e4
_MINUTE_0_S = 5 * 3600
_PRINTED = 0.005

_CONTINUUM = "Trains as a continuous stream."
_SIGNED = (
    "By the thesis's recipe, in which four trains count as early though late, or the reverse, at "
    "a negative cost, and one overtakes another."
)
_FEASIBLE = "The least cost that trains can really run, in the particle model."
_NO_START = (
    "The thesis does not give the peak's start, which moves this by several percent. From minute "
    "70, PR2 has no equilibrium."
)
_SHORTCUT = (
    "By the thesis's shortcut, which keeps arrivals and headways. Its revenues are well above "
    "what the passengers in its windows can pay."
)

# Peak and off-peak trains an hour, the peak's assumed start and its length, and the total cost.
_PRACTICAL = {
    "PR1": ((20, 7.5, 80, 60), 51.60),
    "PR2": ((24, 6, 60, 60), 58.40),
    "PR3": ((20, 9.5, 90, 30), 51.60),
}
# Table 6.3: the step, social cost, user cost and revenue.
_JOINT = {
    "OPM": (1.9, 47.31, 52.38, 5.07),
    "CON": (2.0, 47.88, 53.40, 5.52),
    "PR1": (1.3, 50.91, 54.40, 3.49),
    "PR2": (1.0, 51.84, 54.80, 2.96),
    "PR3": (1.3, 49.55, 52.80, 3.25),
}


def rows() -> Iterator[Row]:
    for part in (_equilibrium, _spread, _first_best, _optimal_timetable, _timetables, _joint_fare):
        yield from part(Rush())
    yield from _joint_fare_by_timetable(Rush())


def _equilibrium(rush: Rush) -> Iterator[Row]:
    found = solve_equilibrium(rush)
    light = solve_equilibrium(load_rush(rush, {"passengers.count": 8000}))
    yield _total("Table 6.2 UE travel-time cost", 33.69, found.measures["delay_cost"], 0.005)
    yield _total("Table 6.2 UE schedule cost", 19.59, found.measures["schedule_cost"], 0.03)
    yield _total("Table 6.2 UE social cost", 53.29, found.measures["social_cost"], 0.01)
    stream = recipes.continuum(rush, 12, 12).totals
    yield _total("UE social cost, continuum", 53.29, stream.social_cost, 0.03, _CONTINUUM)
    for each, recomputed, peaks in ((found, 17.799, 2), (light, 8.206, 1)):
        count = each.rush.passengers.count
        cost = each.measures["user_cost"] / count
        yield Row.unprinted(
            f"UE cost a passenger, {count:,.0f} passengers ($)", recomputed, cost, 0.001
        )
        yield Row(f"Peaks of the arrival rate, {count:,.0f} passengers", peaks, _peaks(each))


def _spread(rush: Rush) -> Iterator[Row]:
    stream = recipes.continuum(rush, 12, 12)
    turn = 210 + 60 * stream.early_passengers / rush.passengers.count
    schedule = recipes.spread_schedule_cost(rush, stream, spread_s=3600) / _TOTAL
    delay = stream.totals.delay_cost / _TOTAL
    yield Row.unprinted("Case D, continuum: time of the longest trip (min)", 245.8, turn, 0.05)
    yield Row.unprinted("Case D, continuum: travel-time cost", 33.79, delay, 0.01)
    yield Row.unprinted("Case D, continuum: schedule cost", 10.44, schedule, 0.01)


def _first_best(rush: Rush) -> Iterator[Row]:
    recipe, item = recipes.first_best(rush, trains=35), "Table 6.2 first-best"
    totals = recipe.totals
    yield Row(f"{item} travel-time cost", 26.28, totals.delay_cost / _TOTAL, _PRINTED, _SIGNED)
    yield Row(f"{item} user cost", 58.67, totals.user_cost / _TOTAL, _PRINTED, _SIGNED)
    yield Row(f"{item} highest fare ($)", 5.3, recipe.highest_fare, 0.05, _SIGNED)
    understated = recipe.true_schedule_cost - totals.schedule_cost
    for name, published, right, signed in (
        ("schedule cost", 16.53, 17.78, totals.schedule_cost),
        ("social cost", 42.80, 44.06, totals.social_cost),
    ):
        yield Row(f"{item} {name}, signed", published, signed / _TOTAL, 0.01, _SIGNED)
        true, note = (signed + understated) / _TOTAL, "The same loads, with no cost negative."
        yield Row(f"{item} {name}, true", published, true, 0.01, note, right)
    costs = (solve(rush).measures["social_cost"] for solve in (first_best, solve_equilibrium))
    yield Row(f"{item} change in social cost (%)", -19.7, _change(*costs), 1.5, _FEASIBLE)


def _optimal_timetable(rush: Rush) -> Iterator[Row]:
    best, item = recipes.free_flow_optimum(rush), "Table 6.1 OPM"
    ratio, note = best.peak_per_hour / best.off_peak_per_hour, "Table 6.1's 15.3/8.3 is rounded."
    yield Row("Eq. 6.24 peak over off-peak frequency", 24 / 13, ratio, 0, note)
    for name, published, computed in (
        ("peak trains an hour", 15.3, best.peak_per_hour),
        ("off-peak trains an hour", 8.3, best.off_peak_per_hour),
        ("length of the peak (min)", 74, best.peak_s / 60),
    ):
        yield Row(f"{item} {name}", published, computed, 0.02 * published, _CONTINUUM)
    totals = recipes.continuum(rush, best.peak_per_hour, best.off_peak_per_hour).totals
    note = "Just outside the tolerance, both as a stream of trains and train by train."
    yield _total(f"{item} travel-time cost", 33.34, totals.delay_cost, 0.03, note)
    yield _total(f"{item} schedule cost", 16.09, totals.schedule_cost, 0.02, _CONTINUUM)
    yield _total(f"{item} total cost", 49.43, totals.social_cost, 0.02, _CONTINUUM)


def _timetables(rush: Rush) -> Iterator[Row]:
    timetabled, item = _with_timetables(rush), "Table 6.1 CON"
    even = solve_equilibrium(timetabled["CON"]).measures
    note = "The total agrees, but its split does not, whenever the first train leaves."
    yield _total(f"{item} travel-time cost", 38.09, even["delay_cost"], 0.04, note)
    yield _total(f"{item} schedule cost", 17.12, even["schedule_cost"], 0.04, note)
    yield _total(f"{item} total cost", 55.20, even["social_cost"], 0.04)
    note = "The thesis may count every train sent, and not only those with passengers."
    yield Row(f"{item} trains that carry the rush", 43, even["trains_used"], 0, note)
    for name, ((*_, start, _), published) in _PRACTICAL.items():
        cost = solve_equilibrium(timetabled[name]).measures["social_cost"] / _TOTAL
        item = f"Table 6.1 {name} total cost, peak from minute {start}"
        yield Row(item, published, cost, _PRINTED, _NO_START)


def _joint_fare(rush: Rush) -> Iterator[Row]:
    priced, item = _with_joint_fare(rush, 2, reward=(110, 170)), "Section 6.3 joint fare"
    after, before = recipes.shortcut(priced), recipes.shortcut(rush)
    user = _change(after.user_cost, before.user_cost)
    social = _change(after.social_cost, before.social_cost)
    yield Row(f"{item} change in user cost (%)", -1.5, user, 2, _SHORTCUT)
    yield Row(f"{item} change in social cost (%)", -12.3, social, 2, _SHORTCUT)
    yield _total(f"{item} revenue", 5.4, after.revenue, 0.01, _SHORTCUT)
    limit, note = _steepest_step(rush), "A train that is quicker also arrives earlier."
    yield Row("Eq. 6.49 largest step at 12 trains an hour ($)", 2.44, limit, _PRINTED, note, 1.47)


def _joint_fare_by_timetable(rush: Rush) -> Iterator[Row]:
    for name, timetabled in _with_timetables(rush).items():
        amount, social, user, revenue = _JOINT[name]
        totals = recipes.shortcut(_with_joint_fare(timetabled, amount, reward=(120, 160)))
        yield _total(f"Table 6.3 {name} social cost", social, totals.social_cost, 0.01, _SHORTCUT)
        yield _total(f"Table 6.3 {name} user cost", user, totals.user_cost, 0.01, _SHORTCUT)
        yield _total(f"Table 6.3 {name} revenue", revenue, totals.revenue, 0.01, _SHORTCUT)


def _with_timetables(rush: Rush) -> dict[str, Rush]:
    def two_level(peak: float, off_peak: float, start: float, length: float) -> Rush:
        period = {"start": _clock(start), "end": _clock(start + length), "trains_per_hour": peak}
        return rush.replace(timetable={"trains_per_hour": off_peak, "peak": period})

    best = recipes.free_flow_optimum(rush)
    start = (best.peak_start_s - _MINUTE_0_S) / 60
    return {
        "OPM": two_level(best.peak_per_hour, best.off_peak_per_hour, start, best.peak_s / 60),
        "CON": rush.replace(timetable={"trains_per_hour": 10.3}),
        **{name: two_level(*service) for name, (service, _) in _PRACTICAL.items()},
    }


def _with_joint_fare(rush: Rush, amount: float, reward: tuple[int, int]) -> Rush:
    fares = {"reward": _fare(-amount, *reward), "surcharge": _fare(amount, 180, 260)}
    return rush.replace(fares=fares)


def _steepest_step(rush: Rush) -> float:
    """The largest surcharge, starting among the early trains, that has an equilibrium."""
    low, high = 0.0, 10.0
    while high - low > 1e-4:
        try:
            solve_equilibrium(rush.replace(fares={"step": _fare((low + high) / 2, 120, 210)}))
            low = (low + high) / 2
        except NoEquilibriumError:
            high = (low + high) / 2
    return low


def _peaks(found: Equilibrium) -> int:
    return len(find_peaks(np.nan_to_num(found.trains["passengers_per_hour"]))[0])


def _fare(amount: float, start: float, end: float) -> Fare:
    return Fare(amount=amount, start=_clock(start), end=_clock(end))


def _clock(minute: float) -> str:
    return format_clock(_MINUTE_0_S + 60 * minute)


def _change(after: float, before: float) -> float:
    return 100 * (after / before - 1)


def _total(item: str, published: float, computed: float, share: float, note: str = "") -> Row:
    return Row(item, published, float(computed) / _TOTAL, share * published, note)
