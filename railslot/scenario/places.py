"""The names by which readers know the stations and sections that tables and logs call by code."""

from collections.abc import Iterable

import pandas as pd

from railslot.scenario.scenario import Scenario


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
