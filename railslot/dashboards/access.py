"""The report's sections on access."""

from railslot.dashboards.page import Section
from railslot.results import Results


def sections(results: Results) -> list[Section]:
    return []
