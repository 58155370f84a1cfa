"""How much faster two workers run a study than one: `python benchmarks/studies.py`.

It times the whole command by the wall clock, start-up and report included, so it needs two idle
cores. Exits with status 1 if the target is missed or the results differ.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from railslot.studies.jobs import warm_up

TARGET = 1.7
STUDY, REPLICATIONS = "market-design", 4


def seconds(workers: int, out: Path) -> float:
    options = ["--workers", str(workers), "--replications", str(REPLICATIONS), "--out", str(out)]
    started = time.perf_counter()
    command = [sys.executable, "-m", "railslot", "study", STUDY, *options]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - started


def main() -> int:
    warm_up(with_hindsight=True)
    with tempfile.TemporaryDirectory() as scratch:
        one, two = Path(scratch, "one"), Path(scratch, "two")
        one_s, two_s = seconds(1, one), seconds(2, two)
        is_same = all(
            csv.read_bytes() == (two / csv.name).read_bytes() for csv in one.glob("*.csv")
        )
    print(f"{STUDY}, {REPLICATIONS} replications: one worker {one_s:.1f} s, two {two_s:.1f} s")
    print(f"Speed-up: {one_s / two_s:.2f} (target {TARGET})")
    print(f"The tables {'are identical' if is_same else 'DIFFER'}.")
    return int(one_s / two_s < TARGET or not is_same)


if __name__ == "__main__":
    sys.exit(main())
