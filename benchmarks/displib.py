"""The optimiser and each mechanism against DISPLIB's best known costs.

python -m benchmarks.displib FOLDER [--time-limit S]

FOLDER holds the problems as NAME.json.gz, and best_known.csv with `instance` and `best_known`.
"""

import argparse
from pathlib import Path

import pandas as pd

import railslot
from railslot.extensions import BUILT_IN
from railslot.network import verify
from railslot.scenario.displib import DisplibProblem, read_problem


def verified_cost(problem: DisplibProblem, mechanism: str | None, time_limit_s: float) -> int:
    solution = railslot.dispatch(problem, mechanism=mechanism, time_limit_s=time_limit_s)
    verdict = verify(problem, solution)
    if objections := verdict.faults + verdict.warnings:
        raise SystemExit(f"An invalid solution: {objections[0]}")
    return verdict.cost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--time-limit", type=float, default=30)
    arguments = parser.parse_args()
    mechanisms = BUILT_IN["mechanisms"]
    print("| Problem | Best known | Found | optimiser |", " | ".join(mechanisms), "|")
    gaps = []
    known = pd.read_csv(arguments.folder / "best_known.csv")
    for name, best in zip(known["instance"], known["best_known"], strict=True):
        problem = read_problem(arguments.folder / f"{name}.json.gz")
        costs = [verified_cost(problem, way, arguments.time_limit) for way in (None, *mechanisms)]
        gaps.append([100 * (cost - best) / max(100, best) for cost in costs])
        cells = " | ".join(f"{gap:.1f}" for gap in gaps[-1])
        print(f"| {name} | {best:,} | {costs[0]:,} | {cells} |", flush=True)
    for measure, values in pd.DataFrame(gaps).agg(["median", "max"]).iterrows():
        print(f"| {measure} | | |", " | ".join(f"{gap:.1f}" for gap in values), "|")


if __name__ == "__main__":
    main()
