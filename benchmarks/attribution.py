"""The CPU time of tracing knock-on delay, beside that of the run, and how much no train explains.

python -m benchmarks.attribution [SCENARIO]

Without a scenario, it runs the synthetic week of `benchmarks.scale`.
"""

import sys
import time

import railslot
from benchmarks.scale import JUNCTIONS_A_SIDE, WEEK_TRAINS
from benchmarks.synthetic import grid_network


def main() -> None:
    if sys.argv[1:]:
        scenario = railslot.load_scenario(sys.argv[1])
    else:
        scenario = grid_network(WEEK_TRAINS, 7, JUNCTIONS_A_SIDE)
    started_s = time.process_time()
    model = railslot.RailwayModel(scenario)
    model.finish()
    finished_s = time.process_time()
    causes = model.day.trace.causes
    traced_s = time.process_time()
    print(f"{len(scenario.trains):,} trains ran in {finished_s - started_s:.1f} s")
    print(f"{len(causes):,} rows of causes took {traced_s - finished_s:.1f} s")
    print((causes.groupby("cause")["delay_s"].sum() / causes["delay_s"].sum()).round(3))


if __name__ == "__main__":
    main()
