"""How readers know a scenario's stations and sections, and the period that it covers."""

from collections.abc import Iterable

import pandas as pd

from railslot.scenario.scenario import Scenario
from railslot.wording import clock

_LONGEST_DAY_H = 30  # A day's service runs on past midnight.


def section_names(stations: pd.DataFrame, sections: pd.DataFrame) -> "pd.Series[str]":
    names = stations.set_index("station")["name"]
    return sections["from"].map(names) + " \N{EN DASH} " + sections["to"].map(names)


def place_names(scenario: Scenario, resources: Iterable[str]) -> list[str]:
    """A resource is a station's code, or a section's two codes with a hyphen between."""
    stations, sections = scenario.stations, scenario.sections
    codes = sections["from"] + "-" + sections["to"]
    names = dict(zip(codes, section_names(stations, sections), strict=True))
    names |= zip(stations["station"], stations["name"], strict=True)
    return [names.get(resource, resource) for resource in resources]


def period(scenario: Scenario) -> str:
    """What follows a sum of money: the time that one run of the timetable covers."""
    first_s, last_s = _span_s(scenario)
    hours = (last_s - first_s) / 3600
    return "a day" if hours <= _LONGEST_DAY_H else f"per {hours:,.0f} hours"


def what_sums_cover(scenario: Scenario) -> str:
    first, last = map(clock, _span_s(scenario))
    return f"Sums of money are for one run of the timetable, from {first} to {last}."


def _span_s(scenario: Scenario) -> tuple[int, int]:
    return scenario.timetable["departure_s"].min(), scenario.timetable["arrival_s"].max()
