"""A terminal's times as TOML, and its units as a table."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd
import tomli_w
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from railslot.errors import InputError, Mistake
from railslot.lines.terminal.layout import TAILS, Terminal
from railslot.lines.terminal.turns import Unit
from railslot.scenario import write_table
from railslot.scenario.configuration import Configuration
from railslot.scenario.formats.clock import format_clock
from railslot.scenario.reader import read_sheet
from railslot.scenario.schema.checking import check_drafts
from railslot.scenario.schema.columns import Column, Table
from railslot.scenario.schema.draft import Draft
from railslot.scenario.schema.kinds import Choice, Clock, Number, Text
from railslot.scenario.spelling import quoted, suggestion

_FORMAT = 1
_UNITS = Table(
    "units",
    (
        Column("unit", Text()),
        Column("arrival_s", Clock()),
        Column("departure_s", Clock()),
        Column("tail", Choice(TAILS), Unit.tail),
        Column("delay_s", Number(0, 86_400, whole=True), 0),
    ),
    required=True,
)


def load_terminal(
    path: str | os.PathLike[str] | None = None, settings: Mapping[str, object] | None = None
) -> Terminal:
    """The paper's terminal, changed by a TOML file and then by `settings`. Raises InputError."""
    given = _Times({}) if path is None else _Times.from_toml(_contents(path), str(path))
    return _Times(given.values, settings or {}, given.source, given.text).terminal()


def load_units(path: str | os.PathLike[str]) -> list[Unit]:
    """The units of a table, in the order of their timetabled arrival. Raises InputError."""
    sheet = read_sheet(_contents(path), str(path), [column.heading for column in _UNITS.columns])
    draft = Draft.of_sheet(_UNITS, sheet, str(path))
    if draft.has_its_columns:
        draft.flag(
            draft.frame["departure_s"] <= draft.frame["arrival_s"],
            "departure_s",
            "the unit departs no later than it arrives",
            "Correct a time. After midnight, write 24:10 for 0:10",
        )
    if mistakes := check_drafts({_UNITS.name: draft}, None):
        raise InputError(mistakes)
    rows = draft.finished().sort_values("arrival_s", kind="stable")
    return [Unit(*row) for row in rows.itertuples(index=False)]


def save_inputs(terminal: Terminal, units: Sequence[Unit], folder: Path) -> None:
    """Write `terminal.toml` and `units.csv`, as the two loaders read them."""
    text = tomli_w.dumps({"format": _FORMAT, **terminal.model_dump()})
    (folder / "terminal.toml").write_text(text, encoding="utf-8")
    rows = [
        (u.name, format_clock(u.arrival_s), format_clock(u.departure_s), u.tail, u.delay_s)
        for u in units
    ]
    headings = [column.heading for column in _UNITS.columns]
    write_table(pd.DataFrame(rows, columns=headings), folder / "units.csv")


class _Times(Configuration):
    def terminal(self) -> Terminal:
        # As text, so that `true` is not taken for one second.
        values = {name: str(value) for name, value in {**self.values, **self.overrides}.items()}
        if (version := values.pop("format", str(_FORMAT))) != str(_FORMAT):
            cure = f"Write format = {_FORMAT}, or upgrade railslot if the file is newer"
            raise InputError(self.mistake(("format",), f"format cannot be {quoted(version)}", cure))
        try:
            return Terminal.model_validate(values)
        except ValidationError as error:
            raise InputError(map(self._explain, error.errors())) from None

    def _explain(self, error: ErrorDetails) -> Mistake:
        if not error["loc"]:
            what = "the straight run is too slow beside the crossover"
            return self.mistake(("straight_s",), what, str(error["ctx"]["error"]))
        if error["type"] == "extra_forbidden":
            name = str(error["loc"][0])
            cure = suggestion(name, list(Terminal.model_fields))
            return self.mistake(tuple(name.split(".")), f"{name} is not a terminal's time", cure)
        return super()._explain(error)


def _contents(path: str | os.PathLike[str]) -> bytes:
    try:
        return Path(path).expanduser().read_bytes()
    except OSError as error:
        what = f"the file cannot be read ({error.strerror})"
        raise InputError(Mistake(str(path), what, "Check the path and its permissions")) from error
