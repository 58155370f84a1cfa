"""The report's sections on passengers."""

from railslot.dashboards.page import Section
from railslot.results import Results


def sections(results: Results) -> list[Section]:
    return []
