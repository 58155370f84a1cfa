"""Every table of a scenario, column by column. Reading, checking and saving follow from this."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from railslot.scenario.schema.kinds import LONGEST_S, Choice, Clock, Kind, Number, Text, YesNo
from railslot.scenario.schema.settings import Settings

BLANK = math.nan

Fill = Callable[[pd.DataFrame, Settings], Any]


@dataclass(frozen=True)
class Column:
    """One column. With a `default` for its blank cells it may be left out, unless `expected`.

    `refers_to` names the table whose key the values must be among.
    """

    name: str
    kind: Kind
    default: str | float | Fill | None = None
    refers_to: str | None = None
    expected: bool = False

    @property
    def heading(self) -> str:
        """The name in a file, where a clock time is not in seconds."""
        return self.name.removesuffix("_s") if isinstance(self.kind, Clock) else self.name

    @property
    def required(self) -> bool:
        return self.default is None or self.expected

    @property
    def dtype(self) -> type:
        return float if self.default is BLANK and self.kind.dtype is not str else self.kind.dtype


@dataclass(frozen=True)
class Table:
    """One table. No two of its rows have the same `key`."""

    name: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    required: bool = False


def _same_as(other: str) -> Fill:
    return lambda frame, settings: frame[other]


_TEXT = Text()
_COUNT = Number(1, 999, whole=True)
_SECONDS = Number(0, LONGEST_S, whole=True)
_SPEED = Number(1, 1000)

_STATION = Column("station", _TEXT, refers_to="stations")
_TRAIN = Column("train", _TEXT, refers_to="trains")
_ENDS = Column("from", _TEXT, refers_to="stations"), Column("to", _TEXT, refers_to="stations")
_PERIOD = Column("start_s", Clock()), Column("end_s", Clock())

_TABLES = (
    Table(
        "stations",
        (
            Column("station", _TEXT),
            Column("tracks", _COUNT),
            Column("name", _TEXT, _same_as("station")),
            Column("lat", Number(-90, 90), BLANK),
            Column("lon", Number(-180, 180), BLANK),
        ),
        key=("station",),
        required=True,
    ),
    Table(
        "sections",
        (
            *_ENDS,
            Column("length_km", Number(0, 20_000)),
            Column("tracks", _COUNT),
            Column("blocks", _COUNT, 1),
            Column("headway_s", Number(0, 86_400, whole=True), 0),
            Column("max_speed_kmh", _SPEED, BLANK),
            Column("manager", _TEXT, "network"),
        ),
        required=True,
    ),
    Table(
        "trains",
        (
            Column("train", _TEXT),
            Column("carrier", _TEXT),
            Column("service", _TEXT, _same_as("carrier")),
            Column("class", _TEXT, lambda frame, settings: settings.classes[0]),
            Column("value_per_hour", Number(0, 1e12), 60),
        ),
        key=("train",),
        required=True,
    ),
    Table(
        "timetable",
        (
            _TRAIN,
            _STATION,
            Column("arrival_s", Clock(), _same_as("departure_s"), expected=True),
            Column("departure_s", Clock(), _same_as("arrival_s"), expected=True),
            Column("min_run_s", _SECONDS, BLANK),
            Column("min_dwell_s", _SECONDS, BLANK),
            Column("stops", YesNo(), True),
        ),
        required=True,
    ),
    Table("incidents", (_TRAIN, _STATION, Column("delay_s", _SECONDS)), key=("train", "station")),
    Table(
        "borders",
        (
            _STATION,
            Column("distribution", Choice(("fixed", "uniform", "triangular"))),
            Column("min_s", _SECONDS),
            # The rules fill these two where the distribution does without them.
            Column("mode_s", _SECONDS, lambda frame, settings: BLANK),
            Column("max_s", _SECONDS, lambda frame, settings: BLANK),
        ),
        key=("station",),
    ),
    Table("closures", (*_ENDS, *_PERIOD)),
    Table("speed_restrictions", (*_ENDS, *_PERIOD, Column("max_speed_kmh", _SPEED))),
)

TABLES = {table.name: table for table in _TABLES}
