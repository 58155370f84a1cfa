"""The steps of an import, from a feed to a scenario."""

import datetime
import os
from collections.abc import Collection
from pathlib import Path
from typing import Literal, get_args

import pandas as pd

from railslot.errors import InputError, Mistake
from railslot.scenario.gtfs.calls import read_calls, repair_calls
from railslot.scenario.gtfs.capacity import (
    MOST_TRACKS,
    note_duplicate_trains,
    size_sections,
    size_stations,
)
from railslot.scenario.gtfs.days import Calendar, parse_date
from railslot.scenario.gtfs.feed import Feed
from railslot.scenario.gtfs.frequencies import list_trains, timetable_of
from railslot.scenario.gtfs.hops import Pair
from railslot.scenario.gtfs.notes import Notes
from railslot.scenario.gtfs.passing import add_passes
from railslot.scenario.gtfs.stations import find_stations
from railslot.scenario.gtfs.trips import clock_shifts_s, group_services, read_rail_trips
from railslot.scenario.gtfs.vehicles import assign_vehicles, with_least_turns
from railslot.scenario.labels import section_names
from railslot.scenario.scenario import Scenario, build_scenario
from railslot.scenario.schema.settings import Settings
from railslot.wording import count

Carriers = Literal["agency", "route"]

_VALUE_PER_HOUR = 60


def import_gtfs(
    path: str | os.PathLike[str],
    *,
    date: datetime.date | str | None = None,
    carriers: Carriers = "agency",
    lines: Collection[str] = (),
) -> Scenario:
    """One day's rail trips of a GTFS zip or folder, on the fewest tracks that carry them.

    Without a `date`, a usual busy weekday is taken. Each agency is a carrier, or else each route.
    The trains of the services in `lines` get vehicles. `settings.notes` says what was assumed,
    mended and dropped. Raises InputError.
    """
    if carriers not in get_args(Carriers):
        raise InputError(Mistake("carriers", f"{carriers!r} is not known", "Write agency or route"))
    wanted, feed, notes = parse_date(date), Feed(Path(path)), Notes()
    trips = read_rail_trips(feed, notes)
    calendar = Calendar(feed, trips, notes)
    day = calendar.choose(wanted, notes)
    trips = group_services(_trips_of(calendar.services_on(day), trips, notes), notes)
    trips["carrier"] = trips["service" if carriers == "route" else "agency"]

    calls = read_calls(feed, trips.index, notes)
    _require_trains(calls, feed, day, notes)
    stations, calls["station"] = find_stations(feed, calls, trips, notes)
    calls = repair_calls(calls, stations, trips.index, notes)
    _require_trains(calls, feed, day, notes)
    calls, lengths_km = add_passes(calls, stations, feed.name, notes)
    trains = list_trains(feed, calls, notes).join(trips, on="trip_id")
    _require_trains(trains, feed, day, notes)
    trains["shift_s"] += clock_shifts_s(trains, day, notes)

    timetable = timetable_of(trains, calls)
    note_duplicate_trains(timetable, notes)
    trains["vehicle"] = assign_vehicles(trains, timetable, lines, notes)
    railway = _railway(trains, timetable, stations, lengths_km, notes)
    notes.append(
        "GTFS has no costs. The import assumed that an hour's delay costs every train "
        f"{_VALUE_PER_HOUR}, which holds until value_per_hour is changed."
    )
    agencies = trains["agency"].unique()
    settings = Settings(
        name=f"{agencies[0] if len(agencies) == 1 else Path(path).resolve().stem} {day}",
        description=f"The rail trips of the GTFS feed {Path(path).resolve().name} on {day}.",
        notes=tuple(notes),
    )
    trains = trains[["train", "carrier", "service", "vehicle"]].assign(
        value_per_hour=_VALUE_PER_HOUR
    )
    return build_scenario(settings, trains=trains, **railway)


def _trips_of(services: set[str], trips: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    trips = trips[trips["service_id"].isin(services)]
    repeated = trips["trip_id"].duplicated()
    notes.tally("Ignored repeated rows of trips.txt for {trip}", trips["trip_id"][repeated])
    return trips[~repeated].set_index("trip_id")


def _require_trains(rows: pd.DataFrame, feed: Feed, day: datetime.date, notes: Notes) -> None:
    if rows.empty:
        reasons = " ".join(note for note in notes if note.startswith("Dropped"))
        what, cure = f"no rail trip on {day} can be used", f"{reasons} Mend them in the feed"
        raise InputError(Mistake(feed.name, what, cure))


def _railway(
    trains: pd.DataFrame,
    timetable: pd.DataFrame,
    stations: pd.DataFrame,
    lengths_km: dict[Pair, float],
    notes: Notes,
) -> dict[str, pd.DataFrame]:
    """The scenario's stations, sections and timetable, with station ids in place of numbers."""
    sections = size_sections(timetable, lengths_km)
    stations = size_stations(trains, timetable, stations).iloc[
        sorted(timetable["station"].unique())
    ]
    for table, column in (sections, "from"), (sections, "to"), (timetable, "station"):
        table[column] = table[column].map(stations["station"])
    notes.append(
        "GTFS has no track data. The import assumed straight sections with no headway, and the "
        "fewest tracks and blocks on which the timetable runs without conflict: "
        f"{_track_counts(sections, 'section')}."
    )
    notes.append(
        f"It gave stations the fewest tracks too: {_track_counts(stations, 'station')}. Unless a "
        "station is made directional, trains can use any of them, and so overtake there."
    )
    notes.tally(
        f"The timetable has conflicts even on {MOST_TRACKS} tracks at {{place}}",
        [
            *stations["station"][stations["clashing"]],
            *(sections["from"] + " - " + sections["to"])[sections["clashing"]],
        ],
    )
    return {
        "stations": stations.drop(columns="clashing"),
        "sections": sections.drop(columns="clashing").assign(
            between=section_names(stations, sections)
        ),
        "timetable": with_least_turns(trains, timetable),
    }


def _track_counts(places: pd.DataFrame, noun: str) -> str:
    least, most = places["tracks"].min(), places["tracks"].max()
    fewest = f"{count(int((places['tracks'] == least).sum()), noun)} with {least} tracks"
    if least == most:
        return fewest
    return f"{fewest}, and {(places['tracks'] > least).sum():,} with up to {most}"
