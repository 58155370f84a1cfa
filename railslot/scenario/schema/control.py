"""The settings, tables and rules of line control."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Literal, Self

import pandas as pd
from pydantic import Field, ValidationInfo, field_validator, model_validator

from railslot.files.columns import Column, Number, Table
from railslot.files.draft import Draft
from railslot.files.settings import CommaSeparated, Group, Name, Numeric
from railslot.scenario.legs import train_ends
from railslot.scenario.schema.columns import STATION
from railslot.scenario.schema.rules import rule
from railslot.wording import quoted, suggestion

Policy = Literal["none", "recovery", "hold-at-first", "hold-once", "hold-all", "short-turn"]

_HOUR_S = 3600
_Seconds = Annotated[int, Field(ge=0, le=86_400), Numeric]
_Duration = Annotated[int, Field(ge=1, le=_HOUR_S), Numeric]
_Gap = Annotated[int, Field(ge=0, le=_HOUR_S), Numeric]
_TOO_STRAIGHT = "Make straight_s at most crossover_s plus following_gap_s"


class ControlSettings(Group):
    """Which services have a line controller, what it may do, and what it knows of a blockage."""

    lines: Annotated[tuple[Name, ...], CommaSeparated] = ()
    policy: Policy = "none"
    detection_s: _Seconds = 120
    estimate_s: _Seconds = 600
    diagnosis_s: _Seconds = 600
    trains_ahead: Annotated[int, Field(ge=0, le=100), Numeric] = 4
    on_board_weight: Annotated[float, Field(ge=0, le=100), Numeric] = 0.4
    crossovers: Annotated[tuple[Name, ...], CommaSeparated] = ()
    turn_s: _Seconds = 360
    notice_s: _Seconds = 60
    swap_tails: bool = True
    compare: bool = True

    @field_validator("policy")
    @classmethod
    def _has_a_line(cls, policy: Policy, known: ValidationInfo) -> Policy:
        if policy != "none" and known.data.get("lines") == ():
            raise ValueError("Name the services to control in control.lines")
        return policy

    def unknown_names(self, frames: Mapping[str, pd.DataFrame]) -> Iterator[tuple[str, str, str]]:
        """The setting, the fault and the cure for each name that is not in the tables."""
        homes = ("lines", "trains", "service"), ("crossovers", "stations", "station")
        for setting, table, column in homes:
            names = getattr(self, setting) if table in frames else ()
            known = list(frames[table][column].dropna().unique()) if names else []
            for name in (name for name in names if known and name not in known):
                what = f"there is no {column} {quoted(name)} among the {table}"
                yield setting, what, suggestion(name, known)


class TurningTimes(Group):
    """Whole seconds. The defaults are those of Xinzhuang, Shanghai (Jiang et al. 2015, Table 1)."""

    alighting_s: _Duration = 30
    boarding_s: _Duration = 30
    reversing_s: _Duration = 40
    straight_s: _Duration = 45
    crossover_s: _Duration = 50
    following_gap_s: _Gap = 60
    meeting_gap_s: _Gap = 20
    tail_gap_s: _Gap = 115

    @model_validator(mode="after")
    def _keeps_units_in_order(self) -> Self:
        """Otherwise two units could cross in front of a third, which the planner never tries."""
        if self.straight_s > self.crossover_s + self.following_gap_s:
            raise ValueError(_TOO_STRAIGHT)
        return self


_TIMES = (
    Column(name, Number(0 if name.endswith("gap_s") else 1, _HOUR_S, whole=True), field.default)
    for name, field in TurningTimes.model_fields.items()
)
TABLES = (Table("terminals", (STATION, *_TIMES), key=("station",)),)


@rule
def units_keep_their_order_at_a_terminal(terminals: Draft) -> None:
    frame = terminals.frame
    too_long = frame["straight_s"] > frame["crossover_s"] + frame["following_gap_s"]
    terminals.flag(too_long, "straight_s", "the straight run is too long", _TOO_STRAIGHT)


@rule
def a_terminal_is_two_tail_tracks(
    terminals: Draft, stations: Draft, timetable: Draft, trains: Draft
) -> None:
    if terminals.frame.empty:
        return
    named, calls = terminals.frame["station"], timetable.frame
    first, last = train_ends(calls)
    paired = stations.frame["station"][stations.frame["tracks"] == 2]
    has_vehicle = calls["train"].isin(trains.frame["train"][trains.frame["vehicle"] != ""])
    for is_faulty, what, cure in (
        (~named.isin(paired), "the station does not have two tracks", "Give it two, the tails"),
        (
            named.isin(calls["station"][~first & ~last]),
            "trains run through this station",
            "Make the tail tracks a station of their own, beyond the platforms",
        ),
        (
            ~named.isin(calls["station"][has_vehicle]),
            "no vehicle turns at this station",
            "Run trains to it and from it, and give them a vehicle",
        ),
    ):
        terminals.flag(is_faulty & terminals.sound("station"), "station", what, cure)
