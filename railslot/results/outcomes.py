"""Checks of what a group of agents adds to a run's results. It may be a user's own."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from numbers import Real

import numpy as np
import pandas as pd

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


def checked(outcome: Outcome, group: str, earlier: Collection[Outcome]) -> Outcome:
    """The outcome in the form in which it can be saved. Raises InputError."""
    if not isinstance(outcome, Outcome):
        raise InputError(Mistake(group, f"close() gave {outcome!r:.40}", "Return an Outcome"))
    if mistakes := [Mistake(group, *fault) for fault in _faults(outcome, earlier)]:
        raise InputError(mistakes)
    return replace(
        outcome,
        tables={name: _with_its_labels(table) for name, table in outcome.tables.items()},
        measures={name: np.asarray(value).item() for name, value in outcome.measures.items()},
        notes=(outcome.notes,) if isinstance(outcome.notes, str) else tuple(outcome.notes),
    )


def _faults(outcome: Outcome, earlier: Collection[Outcome]) -> Iterator[tuple[str, str]]:
    tables = {*TABLES, "days", *(name.lower() for each in earlier for name in each.tables)}
    measures = {*_OF_EVERY_RUN, *(name for each in earlier for name in each.measures)}
    for name, table in outcome.tables.items():
        if name.lower() in tables:
            yield f"the run already has a table {name!r}", "Rename yours"
        elif not re.fullmatch(r"[\w-]+", name):
            yield f"{name!r} cannot name a file", "Name the table with letters, digits and _"
        elif not isinstance(table, pd.DataFrame):
            yield f"the table {name!r} is a {type(table).__name__}", "Make it a pandas DataFrame"
    for name, value in outcome.measures.items():
        if name in measures:
            yield f"the run already has a measure {name!r}", "Rename yours"
        elif not isinstance(value, Real):
            yield f"the measure {name!r} is not a number", "Put it in a table or a note"


def _with_its_labels(table: pd.DataFrame) -> pd.DataFrame:
    """An index is not saved, so one that `groupby` has named becomes a column."""
    named = [name for name in table.index.names if name is not None and name not in table]
    return table.reset_index(named) if named else table
