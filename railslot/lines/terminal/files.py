"""A terminal's times as TOML, and its units as a table."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated

import pandas as pd
import tomli_w

from railslot.clock import format_clock
from railslot.errors import InputError, Mistake
from railslot.files.columns import TEXT, Choice, Clock, Column, Number, Table
from railslot.files.configuration import Configuration
from railslot.files.inputs import read_table
from railslot.files.results import Content
from railslot.files.settings import format_up_to
from railslot.lines.terminal.layout import TAILS, Terminal
from railslot.lines.terminal.turns import Unit
from railslot.scenario.schema.checking import check_drafts

_FORMAT = 1
_MOST_UNITS = 10_000
_UNITS = Table(
    "units",
    (
        Column("unit", TEXT),
        Column("arrival_s", Clock()),
        Column("departure_s", Clock()),
        Column("tail", Choice(TAILS), Unit.tail),
        Column("delay_s", Number(0, 86_400, whole=True), 0),
    ),
    required=True,
)


class _TerminalFile(Terminal):
    format: Annotated[int, format_up_to(_FORMAT)] = _FORMAT


def load_terminal(
    path: str | os.PathLike[str] | None = None, settings: Mapping[str, object] | None = None
) -> Terminal:
    """Xinzhuang's terminal, changed by a TOML file and then by `settings`. Raises InputError."""
    given = Configuration({}) if path is None else Configuration.from_file(path)
    times = replace(given, overrides=settings or {}).checked(_TerminalFile)
    return Terminal(**times.model_dump(exclude={"format"}, exclude_unset=True))


def load_units(path: str | os.PathLike[str]) -> list[Unit]:
    """Load the units due at a terminal from a table, in order of arrival. Raises InputError."""
    draft = read_table(_UNITS, path)
    if len(draft.frame) > _MOST_UNITS:
        what = f"the table has over {_MOST_UNITS:,} rows"
        raise InputError(Mistake(str(path), what, "Plan a shorter period"))
    if draft.has_its_columns:
        draft.flag(
            draft.frame["departure_s"] <= draft.frame["arrival_s"],
            "departure_s",
            "the unit departs no later than it arrives",
            "Correct a time. After midnight, write 24:10 for 0:10",
        )
    if mistakes := check_drafts({_UNITS.name: draft}, None):
        raise InputError(mistakes)
    rows = draft.finished().sort_values(["arrival_s", "departure_s", "unit"])
    return [Unit(*row) for row in rows.itertuples(index=False)]


def as_files(terminal: Terminal, units: Sequence[Unit]) -> dict[str, Content]:
    """`terminal.toml` and `units.csv`, as the two loaders read them."""
    text = tomli_w.dumps({"format": _FORMAT, **terminal.model_dump()})
    rows = [
        (u.name, format_clock(u.arrival_s), format_clock(u.departure_s), u.tail, u.delay_s)
        for u in units
    ]
    headings = [column.heading for column in _UNITS.columns]
    return {"terminal.toml": text, "units": pd.DataFrame(rows, columns=headings)}
