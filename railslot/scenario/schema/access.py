"""The settings, tables and rules of access: charges, compensation, entrants and learning."""

from collections.abc import Iterator, Mapping
from typing import Annotated

import pandas as pd
from pydantic import Field

from railslot.clock import PAST_MIDNIGHT
from railslot.files.columns import (
    BLANK,
    MONEY,
    SECONDS,
    TEXT,
    Clock,
    Column,
    Table,
    YesNo,
    same_as,
)
from railslot.files.draft import Draft
from railslot.files.settings import CommaSeparated, Group, Name, Numeric
from railslot.scenario.legs import NO_SECTION, find_sections
from railslot.scenario.schema import freight, passengers
from railslot.scenario.schema.columns import ENDS, PERIOD, SPEED, STATION
from railslot.scenario.schema.rules import check_section_periods, rule
from railslot.wording import quoted, suggestion

EVERY_CARRIER = "all"

_WIDEST_WINDOW_DAYS = 7
_Rate = Annotated[float, Field(ge=0, le=1e9), Numeric]


class AccessSettings(Group):
    """`[access]`. docs/models/access.md describes each setting.

    A lever that is set, even to nothing, is measured. So a study's baseline can have it off.
    """

    per_train_km: _Rate | None = None
    scarcity_scale: _Rate = 1.0
    compensation: _Rate | None = None
    entrants: bool = True
    learning_carriers: Annotated[tuple[Name, ...] | None, CommaSeparated] = None

    def unknown_names(self, frames: Mapping[str, pd.DataFrame]) -> Iterator[tuple[str, str, str]]:
        """The setting, the mistake and the cure, for each carrier that is in no table."""
        if "trains" not in frames or "path_requests" not in frames:
            return
        listed = pd.concat([frames[table]["carrier"] for table in ("trains", "path_requests")])
        known = [EVERY_CARRIER, *listed.dropna().unique()]
        for name in self.learning_carriers or ():
            if name not in known:
                what = f"there is no carrier {quoted(name)}"
                yield "learning_carriers", what, suggestion(name, known)


TABLES = (
    Table("charges", (*ENDS, *PERIOD, Column("charge", MONEY))),
    Table(
        "path_routes",
        (
            Column("route", TEXT),
            STATION,
            Column("run_s", SECONDS, BLANK),
            Column("speed_kmh", SPEED, BLANK),
            Column("dwell_s", SECONDS, 0),
            Column("stops", YesNo(), True),
        ),
        ordered_in=("route",),
    ),
    Table(
        "path_requests",
        (
            Column("train", TEXT),
            Column("carrier", TEXT),
            Column("route", TEXT),
            *PERIOD,
            Column("preferred_s", Clock(), same_as("start_s")),
            Column("worth", MONEY, BLANK),
            Column("service", TEXT, same_as("carrier")),
            Column("class", TEXT, lambda frame, settings: settings.classes[0]),
            Column("value_per_hour", MONEY, 60),
            *freight.TRAIN_COLUMNS,
            *passengers.TRAIN_COLUMNS,
            Column("granted", YesNo(), False),
        ),
        key=("train",),
        ordered_in=(),  # first come, first served
    ),
)


@rule
def charges_cover_a_section_for_a_time(charges: Draft, sections: Draft) -> None:
    check_section_periods(charges, sections)


@rule
def routes_run_on_sections(path_routes: Draft, sections: Draft) -> None:
    frame = path_routes.frame
    if frame.empty or not path_routes.sound("route", "station").all():
        return
    previous = frame.groupby("route")["station"].shift()
    is_reached = previous.notna()
    is_timed = frame["run_s"].notna() | frame["speed_kmh"].notna()
    path_routes.flag(
        ~frame["route"].duplicated(keep=False),
        "route",
        lambda row: f"route {quoted(row['route'])} has only one station",
        "List every station on the way, in running order",
    )
    path_routes.flag(
        is_reached & (find_sections(sections.frame, previous, frame["station"])[0] == NO_SECTION),
        "station",
        lambda row: f"no section joins {quoted(previous[row.name])} and {quoted(row['station'])}",
        "List the stations between them too",
    )
    path_routes.flag(
        is_reached & ~is_timed & path_routes.sound("run_s", "speed_kmh"),
        "run_s",
        "nothing says how long the run to this station takes",
        "Give run_s or speed_kmh",
    )
    path_routes.flag(
        ~is_reached & frame["run_s"].notna(),
        "run_s",
        lambda row: f"this is the first row of route {quoted(row['route'])}, so no run ends here",
        "Put each time on the row of the station that the run reaches",
    )


@rule
def requests_name_a_route(path_requests: Draft, path_routes: Draft) -> None:
    known = list(path_routes.frame["route"].dropna().unique())
    path_requests.flag_unknown("route", known, "there is no route {}", "add it to the path_routes")


@rule
def requests_have_a_window(path_requests: Draft) -> None:
    frame = path_requests.frame
    width_s = frame["end_s"] - frame["start_s"]
    cure = f"Correct one of the times. {PAST_MIDNIGHT}"
    path_requests.flag(width_s <= 0, "end_s", "the end is not after the start", cure)
    too_wide = f"the window is over {_WIDEST_WINDOW_DAYS} days long"
    path_requests.flag(width_s > _WIDEST_WINDOW_DAYS * 86_400, "end_s", too_wide, "Narrow it")
    is_outside = (frame["preferred_s"] < frame["start_s"]) | (frame["preferred_s"] > frame["end_s"])
    outside = "the preferred departure is outside the window"
    path_requests.flag(is_outside & (width_s > 0), "preferred_s", outside, cure)


@rule
def requests_are_for_new_trains(path_requests: Draft, trains: Draft) -> None:
    frame = path_requests.frame
    path_requests.flag(
        (frame["granted"] == 0) & frame["train"].isin(trains.frame["train"].dropna()),
        "train",
        lambda row: f"there is already a train {quoted(row['train'])}",
        "Give the new train a name of its own",
    )
