"""An incident as a folder: `incident.toml`, and tables that are read as a scenario's are."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from pydantic import Field

from railslot.errors import InputError, Mistake
from railslot.files.columns import (
    BLANK,
    LONGEST_S,
    SHARE,
    TEXT,
    Column,
    Kind,
    Number,
    Table,
    YesNo,
)
from railslot.files.configuration import Configuration
from railslot.files.draft import Draft
from railslot.files.inputs import find_tables, in_any_case, looking_for, typed_path
from railslot.files.settings import Group, Name, Numeric, format_up_to
from railslot.files.warnings import collecting_warnings
from railslot.lines.holding.checks import Violation, violations
from railslot.lines.holding.control import Control
from railslot.lines.holding.line import Crossover, Line, Platform, Route, Stop
from railslot.lines.holding.situation import Beyond, Blockage, Departure, HoldingTrain, Situation
from railslot.scenario.schema.checking import check_drafts

_FORMAT = 1
_SETTINGS_FILE = "incident.toml"
_BUNDLED = {
    f"red-line-{path.parent.name}": path
    for path in sorted(Path(__file__).parent.glob(f"red_line/*/{_SETTINGS_FILE}"))
}

_Rows = list[dict[str, Any]]
_Time = Annotated[float, Field(ge=-LONGEST_S, le=LONGEST_S), Numeric]
_TIME = Number(-LONGEST_S, LONGEST_S)
_SPAN = Number(0, 86_400)
_MARGIN = Number(-86_400, 86_400)
_PEOPLE = Number(0, 100_000)

_PLATFORM = Column("platform", TEXT, refers_to="platforms")
_ROUTE = Column("route", TEXT, refers_to="routes")


def _optional(**kinds: Kind) -> tuple[Column, ...]:
    return tuple(Column(name, kind, BLANK) for name, kind in kinds.items())


# A blank cell takes the default of the field that it fills.
_LINE_TABLES = (
    Table(
        "platforms",
        (
            Column("platform", TEXT),
            Column("arrivals_per_min", _PEOPLE),
            *_optional(alighting_share=SHARE, dwell_s=_SPAN, passenger_s=_SPAN),
            *_optional(crowded_passenger_s=_SPAN, following_s=_SPAN),
            Column("tracks", Number(1, 99, whole=True), 1),
            Column("is_terminal", YesNo(), False),
        ),
        key=("platform",),
        required=True,
    ),
    Table(
        "routes",
        (
            Column("route", TEXT),
            Column("headway_s", Number(1, 86_400)),
            *_optional(capacity=Number(1, 100_000)),
        ),
        key=("route",),
        required=True,
    ),
    Table(
        "stops",
        (
            _ROUTE,
            _PLATFORM,
            Column("run_s", _SPAN),
            Column("clearance_s", _MARGIN),
            *_optional(far_clearance_s=_MARGIN, arrivals_per_min=_PEOPLE),
        ),
        key=("route", "platform"),
        required=True,
        ordered_in=("route",),
    ),
    Table(
        "crossovers",
        (
            _PLATFORM,
            Column("to", TEXT, refers_to="platforms"),
            Column("crossing_s", _SPAN),
            *_optional(emptying_s=_SPAN, switch_s=_SPAN, clearing_s=_SPAN),
        ),
        key=("platform", "to"),
    ),
)

_SITUATION_TABLES = (
    Table(
        "trains",
        (
            Column("train", TEXT),
            _ROUTE,
            _PLATFORM,
            Column("arrival_s", _TIME),
            *_optional(load=_PEOPLE),
        ),
        key=("train",),
        required=True,
        ordered_in=(),  # as they are to pass a junction
    ),
    Table(
        "departures",
        (_PLATFORM, _ROUTE, Column("time_s", _TIME), *_optional(left_behind=_PEOPLE)),
        key=("platform", "route", "time_s"),
    ),
    Table(
        "schedule",
        (Column("train", TEXT, refers_to="trains"), _PLATFORM, Column("time_s", _TIME)),
        key=("train", "platform"),
    ),
    Table(
        "beyond",
        (_PLATFORM, Column("weight", SHARE), *_optional(route_weight=SHARE)),
        key=("platform",),
    ),
)


@dataclass(frozen=True)
class Incident:
    """A line and a situation on it, with what a reader should know about their source."""

    name: str
    line: Line
    situation: Situation
    notes: tuple[str, ...] = ()
    file_warnings: tuple[str, ...] = ()

    def lasting(self, duration_s: float) -> "Incident":
        """The same, with another estimate of the blockage's length."""
        blockage = replace(self.situation.blockage, duration_s=duration_s)
        return replace(self, situation=replace(self.situation, blockage=blockage))


class _Settings(Group):
    format: Annotated[int, format_up_to(_FORMAT)] = _FORMAT
    name: str = ""
    notes: tuple[str, ...] = ()
    line: str = "."
    platform: Name
    train: Name | None = None
    start_s: _Time = 0.0
    duration_s: Annotated[float, Field(ge=0, le=86_400), Numeric]
    now_s: _Time = 0.0
    turn_from_s: _Time | None = None


def load_incident(source: str | os.PathLike[str]) -> Incident:
    """Load an incident: a folder, its TOML file, `red-line-harvard` or `red-line-quincy-adams`.

    Raises InputError.
    """
    with looking_for(source), collecting_warnings() as warnings:
        path = _locate(source)
        given = Configuration.from_file(path)
        settings = given.checked(_Settings)
        homes = dict.fromkeys(_LINE_TABLES, path.parent / settings.line)
        drafts, unread = find_tables(homes | dict.fromkeys(_SITUATION_TABLES, path.parent))
    if mistakes := unread + check_drafts(drafts, None) or _routes_without_stops(drafts):
        raise InputError(mistakes)
    tables = {name: _rows(draft) for name, draft in drafts.items()}
    line, situation = _line(tables), _situation(tables, settings)
    if found := violations(line, situation, Control()):
        raise InputError(_placed(found, given, drafts))
    name = settings.name or path.resolve().parent.name
    return Incident(name, line, situation, settings.notes, tuple(warnings))


def _locate(source: str | os.PathLike[str]) -> Path:
    path = typed_path(source)
    if not path.exists() and str(source) in _BUNDLED:
        return _BUNDLED[str(source)]
    file = in_any_case(path / _SETTINGS_FILE) if path.is_dir() else path
    if file.is_file() and file.suffix.lower() == ".toml":
        return file
    cure = f"Give a folder that holds {_SETTINGS_FILE}, or an example: {', '.join(_BUNDLED)}"
    raise InputError(Mistake(str(source), "there is no such incident", cure))


def _routes_without_stops(drafts: Mapping[str, Draft]) -> list[Mistake]:
    routes = drafts["routes"]
    unused = ~routes.frame["route"].isin(drafts["stops"].frame["route"])
    routes.flag(unused, "route", "the route has no stops", "List them, or remove the row")
    return routes.mistakes


def _placed(
    found: Sequence[Violation], given: Configuration, drafts: Mapping[str, Draft]
) -> Iterator[Mistake]:
    """Each violation as a mistake at the line of the setting, or of each row, that is at fault."""
    for table, what, cure, cells in found:
        if table not in drafts:
            yield given.mistake(tuple(cells), what, cure)
        elif cells:
            rows = (drafts[table].frame[list(cells)] == list(cells.values())).all(axis="columns")
            drafts[table].flag(rows & drafts[table].sound(*cells), [*cells][-1], what, cure)
        else:
            yield Mistake(drafts[table].source, what, cure)
    for draft in drafts.values():
        yield from draft.mistakes


def _rows(draft: Draft) -> _Rows:
    rows = draft.finished().sort_values(draft.table.sorting, kind="stable").to_dict("records")
    return [{str(key): value for key, value in row.items() if pd.notna(value)} for row in rows]


def _line(tables: Mapping[str, _Rows]) -> Line:
    stops: dict[str, list[Stop]] = {row["route"]: [] for row in tables["routes"]}
    for row in tables["stops"]:
        stops[row.pop("route")].append(Stop(**row))
    return Line(
        tuple(Platform(row.pop("platform"), **row) for row in tables["platforms"]),
        tuple(Route(name := r.pop("route"), tuple(stops[name]), **r) for r in tables["routes"]),
        tuple(Crossover(**row) for row in tables["crossovers"]),
    )


def _situation(tables: Mapping[str, _Rows], settings: _Settings) -> Situation:
    schedules: dict[str, dict[str, float]] = {row["train"]: {} for row in tables["trains"]}
    for row in tables["schedule"]:
        schedules[row["train"]][row["platform"]] = row["time_s"]
    return Situation(
        tuple(
            HoldingTrain(n := r.pop("train"), schedule_s=schedules[n], **r)
            for r in tables["trains"]
        ),
        Blockage(settings.platform, settings.start_s, settings.duration_s, settings.train),
        tuple(Departure(**row) for row in tables["departures"]),
        settings.now_s,
        settings.turn_from_s,
        tuple(Beyond(**row) for row in tables["beyond"]),
    )
