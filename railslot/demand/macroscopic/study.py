"""A rush under each policy, side by side."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from railslot.demand.macroscopic.equilibrium import Equilibrium, solve_equilibrium
from railslot.demand.macroscopic.optimum import first_best, has_first_best
from railslot.demand.macroscopic.policies import best_step_fare, best_timetable, fare_windows
from railslot.demand.macroscopic.rush import Rush

NO_FARE, OWN_FARE, STEP_FARE = "No fare", "Your fare", "Best step fare"
FIRST_BEST, TIMETABLE = "First-best fares", "Best timetable"

_MAPPED_SHARE = 0.07


@dataclass(frozen=True, eq=False, repr=False)
class FareStudy:
    """A morning rush under each fare and timetable policy, side by side.

    docs/models/fares.md describes the tables.
    """

    rush: Rush
    equilibria: dict[str, Equilibrium]
    """By policy, starting with no fare."""
    policies: pd.DataFrame
    windows: pd.DataFrame

    @property
    def trains(self) -> pd.DataFrame:
        """Every policy's trains in one table."""
        tables = {policy: found.trains for policy, found in self.equilibria.items()}
        return pd.concat(tables, names=["policy", "train"]).reset_index()


def study_fares(
    rush: Rush, seed: int = 0, progress: Callable[[str, float, float], None] | None = None
) -> FareStudy:
    """Solve the rush with no fare and with its own, and search for better fares and timetables.

    `progress` is told each task's name, how many are done and how many there are.
    """
    tasks: dict[str, Callable[[], Equilibrium]] = {
        NO_FARE: lambda: solve_equilibrium(rush.replace(fares={})),
        OWN_FARE: lambda: solve_equilibrium(rush),
        STEP_FARE: lambda: best_step_fare(rush, seed),
        FIRST_BEST: lambda: first_best(rush),
        TIMETABLE: lambda: best_timetable(rush, seed),
    }
    if not rush.fares:
        del tasks[OWN_FARE]
    if not has_first_best(rush):
        del tasks[FIRST_BEST]
    equilibria: dict[str, Equilibrium] = {}
    for policy, solve in tasks.items():
        if progress:
            progress(policy, len(equilibria), len(tasks) + 1)
        equilibria[policy] = solve()
    rows = [{"policy": policy, **_measures(found)} for policy, found in equilibria.items()]
    windows = [fare_windows(equilibria[NO_FARE], amount) for amount in _mapped(equilibria)]
    return FareStudy(rush, equilibria, pd.DataFrame(rows), pd.concat(windows, ignore_index=True))


def _measures(found: Equilibrium) -> dict[str, float]:
    """A policy's measures, and its social cost when the same trains are run stop by stop."""
    checked = solve_equilibrium(found.rush.replace(supply="newell", fares={}), found.trains["fare"])
    return found.measures | {"newell_social_cost": checked.measures["social_cost"]}


def _mapped(equilibria: dict[str, Equilibrium]) -> tuple[float, float]:
    """The surcharge and the reward to map: the user's, else the best found, else a small one."""
    fallback = float(f"{_MAPPED_SHARE * equilibria[NO_FARE].trains['delay_cost'].max():.2g}")
    amounts = [fare.amount for found in equilibria.values() for fare in found.rush.fares.values()]
    return (
        next((amount for amount in amounts if amount > 0), fallback),
        next((amount for amount in amounts if amount < 0), -fallback),
    )
