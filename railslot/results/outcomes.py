"""Checks of what a group of agents adds to a run's results. It may be a user's own."""

import re
from collections.abc import Collection
from numbers import Real

from railslot.agents.group import Outcome
from railslot.errors import InputError, Mistake
from railslot.results.results import TABLES

_OF_EVERY_RUN = (
    *("format", "scenario", "mechanism", "seed", "trains", "arrived", "cancelled", "punctuality"),
    *("reliability", "total_delay_s", "average_delay_s", "primary_delay_s", "knock_on_delay_s"),
    *("delay_cost", "payments", "scheduled_speed_kmh", "negotiations", "timetable_conflicts"),
    *("notes", "audit", "hindsight", "simulate_s", "versions", "file_warnings", "outcomes"),
    *("columns", "day", "clock_s", "running", "variant", "replication"),
)


def check_names(outcome: Outcome, group: str, earlier: Collection[Outcome]) -> None:
    """Raises InputError if a group's table or measure would take the place of another."""
    tables = {*TABLES, "days", *(name.lower() for each in earlier for name in each.tables)}
    measures = {*_OF_EVERY_RUN, *(name for each in earlier for name in each.measures)}
    faults = [
        *(f"a table {name!r}" for name in outcome.tables if name.lower() in tables),
        *(f"a measure {name!r}" for name in outcome.measures if name in measures),
    ]
    mistakes = [Mistake(group, f"the run already has {each}", "Rename yours") for each in faults]
    mistakes += [
        Mistake(group, f"{name!r} cannot name a file", "Name the table with letters, digits and _")
        for name in outcome.tables
        if not re.fullmatch(r"[\w-]+", name)
    ]
    mistakes += [
        Mistake(group, f"the measure {name!r} is not a number", "Put it in a table or a note")
        for name, value in outcome.measures.items()
        if not isinstance(value, Real)
    ]
    if mistakes:
        raise InputError(mistakes)
