"""The thesis's timetables and units in railslot's terms.

Totals are in 10^4 $ and times in the thesis's minutes, whose minute 0 is 5:00 here. The first
train leaves at minute 0; the thesis does not say when its own does.
"""

from collections.abc import Mapping
from typing import NamedTuple

from railslot.clock import format_clock
from railslot.demand import Rush
from railslot.experiments.reproductions.papers.zhang import recipes

MINUTE_0_S = 5 * 3600
TOTAL = 1e4
UNITS = (
    "Costs and revenues are in 10,000 $. The first train leaves at minute 0: the thesis does not "
    "say when its own does."
)

COSTS = {
    "travel-time cost": "delay_cost",
    "schedule cost": "schedule_cost",
    "social cost": "social_cost",
    "user cost": "user_cost",
}
CHANGES = {f"change in {name} (%)": measure for name, measure in COSTS.items()}

_DERIVED = (
    "The thesis does not give the start of OPM's peak. It is taken from the thesis's closed form, "
    "which railslot does not use."
)
_CHOSEN = (
    "The thesis does not give the peak's start, which moves the costs by several percent. Minutes "
    "80, 60 and 90 for PR1 to PR3 were chosen from a few tried against the published costs."
)

Measures = Mapping[str, float]


class Scenario(NamedTuple):
    """A timetable of Table 6.1. `fit` says what had to be chosen for it."""

    rush: Rush
    fit: str = ""


def scenarios() -> dict[str, Scenario]:
    derived = (recipes.free_flow_optimum(Rush()).peak_start_s - MINUTE_0_S) / 60
    return {
        "OPM": Scenario(_with_peak(15.3, 8.3, 74, start=derived), _DERIVED),
        "CON": Scenario(Rush().replace(timetable={"trains_per_hour": 10.3})),
        "PR1": Scenario(_with_peak(20, 7.5, 60, start=80), _CHOSEN),
        "PR2": Scenario(_with_peak(24, 6, 60, start=60), _CHOSEN),
        "PR3": Scenario(_with_peak(20, 9.5, 30, start=90), _CHOSEN),
    }


def figure(name: str, after: Measures, before: Measures) -> float:
    """The revenue, or one of `COSTS` or `CHANGES`."""
    if name in CHANGES:
        return float(100 * (after[CHANGES[name]] / before[CHANGES[name]] - 1))
    return float(after[COSTS.get(name, name)] / TOTAL)


def clock(minute: float) -> str:
    return format_clock(MINUTE_0_S + 60 * minute)


def _with_peak(per_hour: float, off_peak_per_hour: float, minutes: float, start: float) -> Rush:
    peak = {"start": clock(start), "end": clock(start + minutes), "trains_per_hour": per_hour}
    return Rush().replace(timetable={"trains_per_hour": off_peak_per_hour, "peak": peak})
