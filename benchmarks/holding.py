"""CPU time to decide what to do about a blockage: python benchmarks/holding.py

Exits with status 1 if any decision on the trains ahead takes more than the target.
"""

import statistics
import sys
import time

from railslot.lines.holding import Control, Incident, load_incident, plan_holding

TARGET_S = 2.0
CONTROLS = {
    "hold-all": Control(strategy="hold-all"),
    "hold-at-first": Control(strategy="hold-at-first"),
    "hold-once": Control(strategy="hold-once"),
    "hold-at-first, 2 skips": Control(skips=2),
    "hold-at-first, choosing a turn": Control(choose_turn=True),
}


def cpu_s(incident: Incident, control: Control) -> float:
    """The median of three runs."""
    times_s = []
    for _ in range(3):
        started_s = time.process_time()
        plan_holding(incident.line, incident.situation, control)
        times_s.append(time.process_time() - started_s)
    return statistics.median(times_s)


def main() -> int:
    incidents = [
        load_incident(name).lasting(60 * minutes)
        for name in ("red-line-harvard", "red-line-quincy-adams")
        for minutes in (10, 20)
    ]
    print(f"Seconds for the cases of O'Dell's Tables A to D (target {TARGET_S} s)")
    slowest_s = {}
    for name, control in CONTROLS.items():
        times_s = [cpu_s(incident, control) for incident in incidents]
        slowest_s[name] = max(times_s)
        print(f"{name:32}", *(f"{time_s:5.2f}" for time_s in times_s))
    return int(max(slowest_s.values()) > TARGET_S)


if __name__ == "__main__":
    sys.exit(main())
