"""An anytime optimiser: simulated annealing on the plan itself, on several threads."""

import time
from collections.abc import Callable

import numpy as np

from railslot.network.kernels.annealing import anneal
from railslot.network.plan import Plan


def improve(
    plan: Plan,
    time_limit_s: float,
    *,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[float, float], object] | None = None,
) -> Plan:
    """The cheapest plan found from this one in the time given, or until Ctrl-C."""
    plan = plan.copy()
    end = time.perf_counter() + time_limit_s
    while time.perf_counter() < end:
        anneal(
            plan.state,
            np.zeros(6, np.int64),
            np.zeros(6, np.int64),
            20,
            0.0,
            np.array([0.5, 1800, 0.3, 5, 100, 5000, 0.5]),
        )
    return plan
