"""Time and memory of whole `railslot run` commands, and of starting up.

python -m benchmarks.scale [NEW_YORK_FEED]
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

WEEK_TRAINS, JUNCTIONS_A_SIDE = 52_364, 20


def measure(*arguments: object, cache: Path | None = None) -> tuple[float, float]:
    """The seconds and the peak megabytes of one command."""
    environment = os.environ | ({"NUMBA_CACHE_DIR": str(cache)} if cache else {})
    command = [sys.executable, "-m", "railslot", *map(str, arguments)]
    started = time.perf_counter()
    process = subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command} failed")
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def report(name: str, out: Path, *arguments: object) -> tuple[float, float, float]:
    total_s, megabytes = measure("run", *arguments, "--out", out)
    summary = json.loads((out / "summary.json").read_text())
    print(
        f"{name}: {summary['trains']:,} trains, {1 - summary['reliability']:.0%} late, "
        f"{summary['negotiations']:,} contests; {summary['simulate_s']:.1f} s simulating, "
        f"{total_s:.1f} s in all, {megabytes:,.0f} MB; "
        f"report {(out / 'report.html').stat().st_size / 1e6:.1f} MB"
    )
    return summary["simulate_s"], total_s, megabytes


def save_grid(trains: int, days: float, folder: Path) -> None:
    from benchmarks.synthetic import grid_network

    grid_network(trains, days, JUNCTIONS_A_SIDE).save(folder)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        out = folder / "out"
        print(f"--help: {min(measure('--help')[0] for _ in range(5)):.2f} s")
        for state in ("compiling", "cached"):
            total_s, _ = measure("run", "corridor", "--out", out, cache=folder / "cache")
            print(f"corridor, {state}: {total_s:.1f} s")
        figures = []
        for label, share in (("a tenth of a week", 0.1), ("a week", 1)):
            # In a process of its own, since a command's peak memory includes its parent's.
            with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
                pool.submit(
                    save_grid, round(WEEK_TRAINS * share), 7 * share, folder / label
                ).result()
            figures.append(report(label, out, folder / label))
        ratios = (week / tenth for tenth, week in zip(*figures, strict=True))
        print("ratios: {:.1f} simulating, {:.1f} in all, {:.1f} in memory".format(*ratios))
        for feed in sys.argv[1:]:
            late = "disturbances.late_share=0.2"
            report("New York", out, feed, "--date", "2018-06-26", "--set", late)


if __name__ == "__main__":
    main()
