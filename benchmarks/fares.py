"""CPU time of the macroscopic model on Zhang's line: `python benchmarks/fares.py`.

Exits with status 1 if one equilibrium misses its target.
"""

import statistics
import sys
import time
import timeit
from collections.abc import Callable

from railslot.demand import Rush, first_best, load_rush, solve_equilibrium, study_fares

TARGET_MS = 20
STEP = {"fares.peak.amount": 1, "fares.peak.start": "7:15", "fares.peak.end": "8:30"}
CASES = {
    "one desired time": {},
    "a step fare": STEP,
    "desired times spread over an hour": {"passengers.spread_s": 3600},
    "stop by stop": {"supply": "newell"},
}


def median_ms(work: Callable[[], object], repeats: int) -> float:
    runs_s = timeit.repeat(work, timer=time.process_time, number=1, repeat=repeats)
    return 1000 * statistics.median(runs_s)


def equilibrium_ms(rush: Rush) -> float:
    return median_ms(lambda: solve_equilibrium(rush).trains, 101)


def main() -> int:
    times_ms = {name: equilibrium_ms(load_rush(None, changes)) for name, changes in CASES.items()}
    for name, time_ms in times_ms.items():
        print(f"Equilibrium, {name}: {time_ms:.1f} ms (target {TARGET_MS} ms)")
    print(f"First-best fares: {median_ms(lambda: first_best(Rush()), 5):.0f} ms")
    print(f"A whole study: {median_ms(lambda: study_fares(Rush()), 1) / 1000:.1f} s")
    return int(max(times_ms.values()) > TARGET_MS)


if __name__ == "__main__":
    sys.exit(main())
