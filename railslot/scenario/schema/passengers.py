"""The settings, tables and rules of passengers."""

from typing import Annotated

from pydantic import Field, ValidationInfo, field_validator

from railslot.files.columns import BLANK, LONGEST_S, TEXT, Clock, Column, Number, Table, same_as
from railslot.files.draft import Draft
from railslot.files.settings import ClockTime, Group, Numeric, seconds
from railslot.scenario.schema.freight import check_ends_differ
from railslot.scenario.schema.rules import rule

_MOST = 1e9
_LEAST_TIME_VALUE = 0.001
_Amount = Annotated[float, Field(ge=0, le=_MOST), Numeric]
_Seconds = Annotated[int, Field(ge=0, le=86_400), Numeric]
_SecondsEach = Annotated[float, Field(ge=0, le=60), Numeric]


class DwellSettings(Group):
    """`[passengers.dwell]`: how long a stop takes, where that is longer than its least dwell."""

    door_s: Annotated[float, Field(ge=0, le=3600), Numeric] = 0.0
    boarding_s: _SecondsEach = 0.05
    alighting_s: _SecondsEach = 0.04
    riding_s: _SecondsEach = 0.0


class PassengerSettings(Group):
    """`[passengers]`."""

    synthetic: Annotated[int, Field(ge=0, le=_MOST), Numeric] = 0
    capacity: Annotated[int, Field(ge=1, le=1_000_000), Numeric] = 1000
    time_value_per_hour: Annotated[_Amount, Field(ge=_LEAST_TIME_VALUE)] = 20.0
    early_value_per_hour: _Amount = 8.0
    late_value_per_hour: _Amount = 25.0
    crowding_value_per_hour: _Amount = 10.0
    stranded_cost: _Amount = 100.0
    window_s: _Seconds = 3600
    change_s: Annotated[_Seconds, Field(ge=1)] = 60
    change_penalty_s: Annotated[_Seconds, Field(ge=1)] = 300
    patience_s: _Seconds = 600
    fare_scale: Annotated[float, Field(ge=0, le=1000), Numeric] = 1.0
    peak_surcharge: Annotated[float, Field(ge=-_MOST, le=_MOST), Numeric] = 0.0
    peak_start: ClockTime = "07:30:00"
    peak_end: Annotated[ClockTime, Field(validate_default=True)] = "08:30:00"
    target_gap: Annotated[float, Field(ge=0, le=1), Numeric] = 0.01
    dwell: DwellSettings = DwellSettings()

    @field_validator("peak_end")
    @classmethod
    def _follows_the_start(cls, end: str, given: ValidationInfo) -> str:
        if seconds(end) <= seconds(given.data.get("peak_start", "0:00")):
            raise ValueError("Make it later than passengers.peak_start")
        return end


VALUES = tuple(f"{of}_value_per_hour" for of in ("time", "early", "late", "crowding"))
"""Columns whose blanks stand for the setting of the same name."""

TRAIN_COLUMNS = (Column("passenger_capacity", Number(0, 1_000_000, whole=True), BLANK),)
TABLES = (
    Table(
        "passengers",
        (
            Column("origin", TEXT, refers_to="stations"),
            Column("destination", TEXT, refers_to="stations"),
            Column("people", Number(0, _MOST)),
            *(Column(name, Clock(), BLANK) for name in ("arrival_s", "start_s", "end_s")),
            Column("group", TEXT, "passengers"),
            Column(VALUES[0], Number(_LEAST_TIME_VALUE, _MOST), BLANK),
            *(Column(name, Number(0, _MOST), BLANK) for name in VALUES[1:]),
        ),
    ),
    Table(
        "fares",
        (
            Column("carrier", TEXT, ""),
            Column("amount", Number(-_MOST, _MOST), 0, expected=True),
            Column("per_km", Number(-_MOST, _MOST), 0),
            Column("start_s", Clock(), 0),
            Column("end_s", Clock(), LONGEST_S),
            Column("end_amount", Number(-_MOST, _MOST), same_as("amount")),
        ),
    ),
)


@rule
def passengers_go_somewhere(passengers: Draft) -> None:
    check_ends_differ(passengers)


@rule
def passengers_aim_for_a_time_or_turn_up(passengers: Draft) -> None:
    times = ["arrival_s", "start_s", "end_s"]
    aims, starts, ends = (passengers.frame[name].notna() for name in times)
    sound = passengers.sound(*times)
    cure = "Give arrival for people who choose a train, or start and end for people who turn up"
    for is_faulty, column, what in (
        (aims & (starts | ends), "arrival_s", "the row has both an arrival and a period"),
        (~aims & ~starts & ~ends, "arrival_s", "the row has no time"),
        (~aims & starts & ~ends, "end_s", "the period has no end"),
        (~aims & ~starts & ends, "start_s", "the period has no start"),
    ):
        passengers.flag(sound & is_faulty, column, what, cure)
    backward = passengers.frame["end_s"] < passengers.frame["start_s"]
    passengers.flag(backward, "end_s", "the end is before the start", "Correct one of the times")


@rule
def fares_belong_to_a_carrier_and_a_period(
    fares: Draft, trains: Draft, path_requests: Draft
) -> None:
    named = [*trains.frame["carrier"].dropna(), *path_requests.frame["carrier"].dropna()]
    frame, carriers = fares.frame, list(dict.fromkeys(named))
    what, otherwise = "there is no carrier {} among the trains", "leave it blank for every carrier"
    fares.flag_unknown("carrier", carriers, what, otherwise)
    backward = frame["end_s"] <= frame["start_s"]
    fares.flag(backward, "end_s", "the end is not after the start", "Correct one of the times")
    fares.flag(
        fares.sound("amount", "end_amount")
        & (frame["end_amount"] != frame["amount"])
        & (frame["end_s"] == LONGEST_S),
        "end_s",
        "the fare changes towards end_amount, but has no end",
        "Give the time at which it gets there",
    )
