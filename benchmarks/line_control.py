"""What each policy does for passengers: python benchmarks/line_control.py [BART_FEED]

For docs/models/line-control.md. CPU time is for one day, without the comparison.
"""

import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import permutations
from typing import Any, get_args
from unittest.mock import patch

import pandas as pd

import railslot
from railslot.agents.control.problem import Advice, HoldingProblem
from railslot.scenario import Scenario
from railslot.scenario.schema.control import Policy

HOUR = 3600
BART_LINE = "Dublin/Pleasanton - Daly City"
POLICIES = [{"policy": policy} for policy in get_args(Policy)]
KNOWLEDGE = [
    {"policy": policy, **known}
    for policy in ("hold-at-first", "short-turn")
    for known in ({"diagnosis_s": 0}, {"diagnosis_s": 1200}, {"estimate_s": 2400})
]
SHOWN = "predicted_saving_h", "control_holds", "short_turns", "control_fallbacks"


@contextmanager
def timing_decisions() -> Iterator[list[float]]:
    """The CPU time of each search for one blocked platform."""
    times_s, advise = [], HoldingProblem.advise

    def timed(*arguments: Any, **keywords: Any) -> Advice:
        started_s = time.process_time()
        advice = advise(*arguments, **keywords)
        times_s.append(time.process_time() - started_s)
        return advice

    with patch.object(HoldingProblem, "advise", timed):
        yield times_s


def compare(title: str, scenario: Scenario, variants: Iterable[Mapping[str, object]]) -> None:
    """The first variant is the day without control."""
    rows = {}
    for variant in variants:
        settings = {f"control.{name}": value for name, value in variant.items()}
        started_s = time.process_time()
        with timing_decisions() as decisions_s:
            summary = railslot.run(scenario, settings=settings | {"control.compare": False}).summary
        row = {name: summary[name] for name in ("waiting_h", "travel_h", *SHOWN)}
        row |= {"faults": len(summary["audit"]), "cpu_s": time.process_time() - started_s}
        row["slowest_decision_s"] = max(decisions_s, default=0)
        rows[" ".join(f"{name}={value}" for name, value in variant.items())] = row
    table = pd.DataFrame(rows).T
    table[["waiting_saved_h", "travel_saved_h"]] = (table.iloc[0] - table)[
        ["waiting_h", "travel_h"]
    ]
    print(title, table.round(1).to_string(), sep="\n", flush=True)


def on_bart(feed: str) -> None:
    settings = {"control.lines": BART_LINE, "control.crossovers": "BAYF,CAST,WDUB"}
    closure = {"from": "CAST", "to": "WDUB", "start_s": 8 * HOUR, "end_s": 8 * HOUR + 1200}
    bart = railslot.load_scenario(feed, settings=settings)
    bart = bart.with_tables(closures=pd.DataFrame([closure]))
    calls = bart.timetable.merge(bart.trains).query("service == @BART_LINE")
    pairs = permutations(calls["station"].unique(), 2)
    people = pd.DataFrame(pairs, columns=["origin", "destination"])
    people = people.assign(people=60, start_s=7 * HOUR, end_s=11 * HOUR)
    compare("BART, people who turn up", bart.with_tables(passengers=people), POLICIES)
    choosing = bart.with_settings({"passengers.synthetic": 100_000})
    compare("BART, people who come for a train", choosing, POLICIES)


if __name__ == "__main__":
    compare("red-line", railslot.load_scenario("red-line"), [*POLICIES, *KNOWLEDGE])
    if len(sys.argv) > 1:
        on_bart(sys.argv[1])
