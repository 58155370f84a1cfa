"""The settings, tables and rules of freight. Every default is an assumed value."""

from collections.abc import Iterator
from typing import Annotated, Literal

import pandas as pd
from pydantic import Field

from railslot.clock import PAST_MIDNIGHT
from railslot.files.columns import (
    BLANK,
    COUNT,
    LONGEST_S,
    MONEY,
    SECONDS,
    SHARE,
    TEXT,
    Clock,
    Column,
    Number,
    Table,
)
from railslot.files.draft import Draft
from railslot.files.settings import Group, Numeric
from railslot.scenario.schema.columns import SPEED, STATION
from railslot.scenario.schema.rules import rule
from railslot.scenario.schema.yard import Classification, YardSettings
from railslot.wording import quoted

BidMeasure = Literal["none", "train-delay", "shipment-delay", "missed-connections"]

_Duration = Annotated[int, Field(ge=0, le=LONGEST_S), Numeric]


class FreightSettings(Group):
    """`[freight]`. docs/models/freight.md describes each setting."""

    classification: Classification = "first-in-first-out"
    holding: bool = False
    max_hold_s: _Duration = 7200
    cancelling: bool = False
    min_load: Annotated[float, Field(ge=0, le=1), Numeric] = 0.25
    bid_measure: BidMeasure = "shipment-delay"
    missed_connection_cost: Annotated[float, Field(ge=0, le=1e12), Numeric] = 500.0
    connection_buffer_s: _Duration = 1800
    undelivered_delay_s: _Duration = 86_400


def _working_columns() -> Iterator[Column]:
    """A yard's settings after its tracks, with the defaults and bounds that they have there."""
    for name, declared in YardSettings.model_json_schema()["properties"].items():
        if name not in ("policy", "tracks", "track_cars"):
            kind = Number(declared["minimum"], declared["maximum"], declared["type"] == "integer")
            yield Column(name, kind, declared["default"])


def _two_pulls_and_inspection(yards: pd.DataFrame, settings: object) -> "pd.Series[float]":
    return yards["pull_s"] + yards["extra_pull_s"] + yards["departure_inspection_s"]


TRAIN_COLUMNS = (Column("max_cars", Number(0, 9999, whole=True), 0),)
TABLES = (
    Table(
        "yards",
        (
            STATION,
            Column("tracks", COUNT, YardSettings().tracks),
            Column("track_cars", COUNT, YardSettings().track_cars[0]),
            *_working_columns(),
            Column("cut_off_s", SECONDS, _two_pulls_and_inspection),
        ),
        key=("station",),
    ),
    Table(
        "shipments",
        (
            Column("shipment", TEXT),
            Column("origin", TEXT, refers_to="stations"),
            Column("destination", TEXT, refers_to="stations"),
            Column("cars", Number(1, 9999, whole=True)),
            Column("tonnes", Number(0, 1e7)),
            Column("ready_s", Clock()),
            Column("promised_s", Clock()),
            Column("value_per_hour", MONEY, 60),
            Column("shipper", TEXT, ""),
            Column("road_km", Number(0, 20_000), BLANK),
        ),
        key=("shipment",),
    ),
    Table(
        "shippers",
        (
            Column("shipper", TEXT),
            Column("rail_per_tonne_km", MONEY, 0.04),
            Column("road_per_tonne_km", MONEY, 0.07),
            Column("road_speed_kmh", SPEED, 50),
            Column("rail_reliability", SHARE, 0.9),
            Column("road_reliability", SHARE, 0.95),
            Column("late_per_tonne", MONEY, 40),
            Column("rail_bias_per_tonne", Number(-1e12, 1e12), 0),
            Column("scale_per_tonne", Number(1e-6, 1e12), 10),
            Column("learning_rate", SHARE, 0.1),
        ),
        key=("shipper",),
    ),
)


def check_ends_differ(journeys: Draft) -> None:
    frame = journeys.frame
    journeys.flag(
        journeys.sound("origin", "destination") & (frame["origin"] == frame["destination"]),
        "destination",
        lambda row: f"the journey starts and ends at {quoted(row['origin'])}",
        "Correct one of the stations, or remove the row",
    )


@rule
def shipments_go_somewhere(shipments: Draft) -> None:
    check_ends_differ(shipments)


@rule
def promises_come_after_readiness(shipments: Draft) -> None:
    shipments.flag(
        shipments.frame["promised_s"] < shipments.frame["ready_s"],
        "promised_s",
        "the shipment is promised before it is ready",
        f"Correct one of the times. {PAST_MIDNIGHT}",
    )


@rule
def shippers_are_listed(shipments: Draft, shippers: Draft) -> None:
    known = list(shippers.frame["shipper"].dropna())
    otherwise = "add it to the shippers, or leave the cell blank"
    shipments.flag_unknown("shipper", known, "there is no shipper {}", otherwise)
