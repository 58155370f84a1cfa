"""CPU time to plan a terminal's recovery: python benchmarks/terminal.py

Exits with status 1 if any 23-unit recovery takes more than the target.
"""

import statistics
import sys
import time
from collections.abc import Callable
from functools import partial

from railslot.lines.terminal import Terminal, Unit, headway_curves, plan_turns
from railslot.lines.terminal.xinzhuang import PEAK_TERMINAL, peak_units

TARGET_S = 0.5


def cpu_s(job: Callable[[], object], repeats: int = 5) -> float:
    """The median of several runs."""
    times_s = []
    for _ in range(repeats):
        started_s = time.process_time()
        job()
        times_s.append(time.process_time() - started_s)
    return statistics.median(times_s)


def main() -> int:
    peaks = [peak_units(delay_s) for delay_s in range(60, 901, 60)]
    slowest_s = max(cpu_s(partial(plan_turns, PEAK_TERMINAL, units)) for units in peaks)
    print(f"23 units, slowest of the paper's 15 delays: {slowest_s:.4f} s (target {TARGET_S} s)")
    day = [Unit(str(n), 130 * n, 130 * n + 340, delay_s=600 * (n % 50 == 0)) for n in range(500)]
    print(f"500 units, every 50th late: {cpu_s(partial(plan_turns, Terminal(), day)):.3f} s")
    by_mip = partial(plan_turns, PEAK_TERMINAL, peak_units(300), method="mip")
    print(f"23 units by the MIP, 300 s late: {cpu_s(by_mip, 1):.1f} s {by_mip().note}")
    print(f"116 least headways: {cpu_s(partial(headway_curves, Terminal()), 1):.1f} s")
    return int(slowest_s > TARGET_S)


if __name__ == "__main__":
    sys.exit(main())
