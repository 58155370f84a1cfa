"""Passengers' equilibria and their speed, in CPU time.

python -m benchmarks.passengers commute | zhang | bart FEED

Exits with status 1 if a target is missed.
"""

import resource
import sys
import time

import railslot
from benchmarks.zhang_line import agents_and_reference
from railslot.demand import load_rush

DAYS = 500
PHASES, HEADWAY_S = 10, 300
BART = {"date": "2018-05-29", "settings": {"passengers.synthetic": 400_000}}


def commute() -> bool:
    railslot.run("commute")  # so that no time goes on compiling
    started = time.process_time()
    days = railslot.run("commute", settings={"days": DAYS}).tables["days"]
    spent_s, gap = time.process_time() - started, days["equilibrium_gap"].iloc[-1]
    print(f"commute: a gap of {gap:.2%} on day {len(days)}, in {spent_s:.1f} s (targets 2%, 60 s)")
    return bool(gap < 0.02 and spent_s < 60)


def zhang() -> bool:
    print("Phase, s   First day under 1%   Settled on day    Gap   Agents   Reference   Difference")
    is_met = True
    for phase_s in range(0, HEADWAY_S, HEADWAY_S // PHASES):
        start = f"5:{phase_s // 60:02}:{phase_s % 60:02}"
        rush = load_rush(None, {"supply": "newell", "timetable.start": start})
        gaps, cost, reference = agents_and_reference(rush, DAYS)
        difference = cost / reference - 1
        print(
            f"{phase_s:8} {(gaps < 0.01).argmax() + 1:20} {len(gaps):16} {gaps[-1]:6.2%} "
            f"{cost:8.3f} {reference:11.3f} {difference:+12.2%}",
            flush=True,
        )
        is_met &= bool(gaps[-1] < 0.01 and abs(difference) < 0.005)
    return is_met


def bart(feed: str) -> bool:
    railslot.run("commute")
    started = time.process_time()
    summary = railslot.run(railslot.load_scenario(feed, **BART)).summary
    spent_s = time.process_time() - started
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"BART: {summary['trains']:,} trains and {summary['delivered']:,.0f} people delivered, in "
        f"{spent_s:.1f} s with the import and {megabytes:,.0f} MB (targets 10 s, 2,000 MB)"
    )
    return spent_s < 10 and megabytes < 2000


if __name__ == "__main__":
    cases = {case.__name__: case for case in (commute, zhang, bart)}
    if len(sys.argv) < 2 or sys.argv[1] not in cases:
        sys.exit(__doc__)
    sys.exit(not cases[sys.argv[1]](*sys.argv[2:]))
