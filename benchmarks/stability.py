"""CPU time of a stability analysis, and of adding slack, on a feed.

python -m benchmarks.stability FEED YYYY-MM-DD
"""

import sys
import time

import railslot
from railslot.network import timetable_conflicts
from railslot.network.slack import with_slack

MARGIN = {"timetable.running_margin": 0.07}
SLACK = {"timetable.extra_running": 0.1, "timetable.share_kept": 0.8}


def main(feed: str, date: str) -> None:
    with_slack(railslot.load_scenario("metrorail", settings=SLACK))  # loads the kernels
    print("Warmed up on", railslot.analyse_stability("metrorail").summary["scenario"])
    scenario = railslot.load_scenario(feed, date=date, carriers="route", settings=MARGIN)
    started_s = time.process_time()
    summary = railslot.analyse_stability(scenario).summary
    print(
        f"{summary['trains']:,} trains, {summary['events']:,} events, {summary['arcs']:,} arcs, "
        f"{summary['verdict']}: analysed and ranked in {time.process_time() - started_s:.1f} s"
    )
    started_s = time.process_time()
    slackened = with_slack(scenario.with_settings(SLACK))
    print(f"Slack added in {time.process_time() - started_s:.1f} s")
    print(f"Conflicts after that: {len(timetable_conflicts(slackened))}")


if __name__ == "__main__":
    main(*sys.argv[1:])
