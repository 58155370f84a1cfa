"""Priority against first-in-first-out on the 2013 RAS hump yard, and the time that plans take.

python -m benchmarks.yards FOLDER [--seeds N] [--set KEY=VALUE ...]

FOLDER holds set2_inbound.csv and set4_inbound.csv, with their parameters and combinations.
"""

import argparse
import random
import time
from pathlib import Path
from unittest import mock

import pandas as pd

from railslot.cli.options import parse_overrides
from railslot.yards import Cut, Inbound, Outbound, YardCase, YardSettings, load_yard, run_yard
from railslot.yards.priority.planning import HumpPlan, HumpPlanner

DAY_S = 86_400
SMALL_YARD_DAYS = 30


def measure(case: YardCase) -> dict[str, object]:
    """One run's measures, with the CPU seconds of the whole and of its slowest plan."""
    plans_s, plan = [0.0], HumpPlanner.plan

    def timed(planner: HumpPlanner) -> HumpPlan:
        started = time.process_time()
        made = plan(planner)
        plans_s.append(time.process_time() - started)
        return made

    started = time.process_time()
    with mock.patch.object(HumpPlanner, "plan", timed):
        results = run_yard(case)
    run_s = time.process_time() - started
    if results.audit:
        raise SystemExit(f"The audit failed: {results.audit}")
    proved = int(results.plans["optimal"].sum())
    return {**results.summary, "proved": proved, "run_s": run_s, "slowest_plan_s": max(plans_s)}


def small_yard() -> YardCase:
    """Synthetic: 8 tracks, 4 blocks, and 8 trains a day each way that bring 6 cuts each."""
    rng, inbound, outbound = random.Random(0), [], []
    for turn in range(8 * SMALL_YARD_DAYS):
        time_s = turn * DAY_S // 8
        cuts = (
            Cut(f"{turn}.{n}", rng.randint(2, 8), rng.choice("abcd"), None, time_s + DAY_S)
            for n in range(6)
        )
        inbound.append(Inbound(f"in {turn}", time_s + rng.randrange(7200), tuple(cuts)))
        close_out_s = time_s + DAY_S // 2
        blocks = ("abcd"[turn % 4],)
        outbound.append(Outbound(f"out {turn}", close_out_s, close_out_s + 3600, 40, blocks))
    return YardCase("small", YardSettings(tracks=8), tuple(inbound), tuple(outbound))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--set", action="append")
    arguments = parser.parse_args()
    rows = {}
    for name in ("set2", "set4"):
        for seed in range(arguments.seeds):
            for policy in ("first-in-first-out", "priority"):
                settings = parse_overrides(arguments.set) | {"policy": policy}
                path = arguments.folder / f"{name}_inbound.csv"
                rows[name, seed, policy] = measure(load_yard(path, settings=settings, seed=seed))
    print(pd.DataFrame.from_dict(rows, orient="index").round(4).to_string())
    print(f"A small yard, {SMALL_YARD_DAYS} days: {measure(small_yard())}")


if __name__ == "__main__":
    main()
