"""What a stability analysis finds, in words."""

import pandas as pd

from railslot.clock import format_duration
from railslot.dashboards.page import Finding
from railslot.network.stability import Propagation, Stability
from railslot.wording import count, shortened


def stability_findings(stability: Stability) -> list[Finding]:
    spread = stability.propagation
    return [
        _verdict(stability),
        Finding(f"{settling_claim(spread)}.", _given(stability)),
        Finding(f"{critical_claim(stability)}.", "Each train was delayed alone, at its origin."),
    ]


def settling_claim(spread: Propagation) -> str:
    if not spread.settling_s:
        return "No train is made late"
    return (
        f"The delays settle in {format_duration(spread.settling_s)}, having reached "
        f"{count(len(spread.stations_reached), 'other station')} and "
        f"{count(len(spread.trains_hit), 'other train')}"
    )


def critical_claim(stability: Stability) -> str:
    worst, delay = stability.critical_trains.iloc[0], format_duration(stability.test_delay_s)
    if not worst["knock_on_s"]:
        return f"No train delays another by starting {delay} late"
    return (
        f"No train is more critical than {shortened(worst['train'], 60)}: starting {delay} late, "
        f"it passes on {format_duration(worst['knock_on_s'])} "
        f"to {count(worst['trains_hit'], 'train')}"
    )


def station_names(stability: Stability) -> "pd.Series[str]":
    return stability.scenario.stations.set_index("station")["name"]


def _given(stability: Stability) -> str:
    initial = stability.propagation.initial
    first = initial.iloc[0]
    more = f", with {count(len(initial) - 1, 'more delay')} given" if len(initial) > 1 else ""
    return (
        f"{shortened(first['train'], 60)} leaves {station_names(stability)[first['station']]} "
        f"{format_duration(first['delay_s'])} late{more}."
    )


def _verdict(stability: Stability) -> Finding:
    summary = stability.summary
    if stability.verdict == "unrealisable":
        worst_s = -stability.graph.shortfalls["slack_s"].min()
        return Finding(
            f"The timetable is unrealisable: it has {count(summary['shortfalls'], 'shortfall')} "
            f"of time, the worst of {format_duration(worst_s)}.",
            "Slack and delays are measured from the first plan that can be run, and without any "
            "connection that it misses.",
        )
    if stability.verdict == "unstable":
        return Finding(
            "The timetable can be kept, but is unstable: a late train never makes up time.",
            "If it only omits its least times, as a feed does, set timetable.running_margin.",
        )
    with_slack = summary["trains"] - summary["trains_without_slack"]
    return Finding(
        "The timetable can be kept, and is stable.",
        f"Of {count(summary['trains'], 'train')}, {with_slack:,} can make up time on the way.",
    )
