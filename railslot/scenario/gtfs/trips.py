"""The rail trips of a feed, with their agency, service and mode."""

import datetime
import zoneinfo

import pandas as pd

from railslot.errors import InputError, Mistake
from railslot.scenario.gtfs.feed import Feed, whole_numbers
from railslot.scenario.gtfs.notes import Notes
from railslot.wording import count

# Basic and extended route types. Trains of different modes never share track.
_ROUTE_TYPES = {
    "rail": [2, *range(100, 200), *range(300, 400)],
    "metro": [1, *range(400, 405), *range(406, 700)],
    "tram": [0, 5, *range(900, 1000)],
    "monorail": [12, 405],
    "funicular": [7, *range(1400, 1500)],
}
_MODE_OF_TYPE = {kind: mode for mode, kinds in _ROUTE_TYPES.items() for kind in kinds}
_IDS = ("trip_id", "service_id", "block_id")
_MANY_ROUTES = 20
_NO_NAME = ["", "null", "NULL", "None"]


def read_rail_trips(feed: Feed, notes: Notes) -> pd.DataFrame:
    """Columns: trip_id, service_id, block_id, agency, service, mode and time_zone."""
    routes = _read_routes(feed)
    trips = feed.table("trips.txt", ["trip_id", "route_id", "service_id"], ["block_id"])
    trips = trips[trips["trip_id"] != ""]
    repeating = feed.table("frequencies.txt", ["trip_id"], may_lack=True)["trip_id"]
    notes.tally(
        "Ignored the rows of frequencies.txt for {trip} that trips.txt does not list",
        repeating[~repeating.isin(trips["trip_id"]) & (repeating != "")],
    )
    routeless = trips["trip_id"][~trips["route_id"].isin(routes["route_id"])]
    notes.drop(routeless, "whose route is not in routes.txt")
    on_rails, is_typed = routes["mode"].notna(), routes["route_type"].notna()
    notes.tally("Left out {route} with an unreadable route_type", routes["route_id"][~is_typed])
    if others := int((is_typed & ~on_rails).sum()):
        notes.append(f"Left out {count(others, 'route')} of buses or other modes without rails.")
    routes = _with_agencies(routes[on_rails], feed)
    trips = trips.merge(routes, on="route_id")
    if trips.empty:
        cure = "Use a feed with trains, metros or trams, or correct route_type in routes.txt"
        raise InputError(Mistake(feed.name, "the feed has no rail trips", cure))
    return trips[[*_IDS, "agency", "service", "mode", "time_zone"]]


def group_services(trips: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Where a feed has a route for each train, as "ICE 1672", the service is the brand: "ICE"."""
    routes = trips["service"].nunique()
    brands = trips["service"].str.replace(r"^([^\W\d]+) ?\d+$", r"\1", regex=True)
    if routes < max(_MANY_ROUTES, 0.8 * len(trips)) or brands.nunique() > routes / 2:
        return trips
    notes.append("Nearly every train has its own route, so services are named without the number.")
    return trips.assign(service=brands)


def clock_shifts_s(trips: pd.DataFrame, date: datetime.date, notes: Notes) -> "pd.Series[int]":
    """What to add to each trip's times to put them all on one clock.

    GTFS gives all times in the agency's zone, whatever a stop's own zone, and demands that all
    agencies have the same. Merged feeds break that rule. The easternmost zone then serves for all,
    so that no time falls before midnight.
    """
    offsets_s = {}
    for zone in sorted(set(trips["time_zone"])):
        try:
            noon = datetime.datetime.combine(date, datetime.time(12), zoneinfo.ZoneInfo(zone))
        except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
            continue
        offsets_s[zone] = int((noon.utcoffset() or datetime.timedelta()).total_seconds())
    east = max(offsets_s, key=offsets_s.__getitem__, default="")
    shifts_s = {zone: offsets_s[east] - offset_s for zone, offset_s in offsets_s.items()}
    if any(shifts_s.values()):
        notes.append(f"The agencies keep different time zones. All times are now in {east}.")
    return trips["time_zone"].map(shifts_s).fillna(0).astype(int)


def _read_routes(feed: Feed) -> pd.DataFrame:
    routes = feed.table(
        "routes.txt",
        ["route_id", "route_type"],
        ["agency_id", "route_short_name", "route_long_name"],
    ).drop_duplicates("route_id")
    route_type = whole_numbers(routes["route_type"])
    return routes.assign(
        route_type=route_type,
        mode=route_type.map(_MODE_OF_TYPE),
        service=_first_name(routes, "route_short_name", "route_long_name", "route_id"),
    )


def _with_agencies(routes: pd.DataFrame, feed: Feed) -> pd.DataFrame:
    columns = ["agency_id", "agency_name", "agency_timezone"]
    agencies = feed.table("agency.txt", [], columns, may_lack=True).drop_duplicates("agency_id")
    if len(agencies) == 1:
        # A lone agency needs no id, so either file may leave it out.
        lone = agencies["agency_id"].iloc[0]
        routes = routes.assign(agency_id=routes["agency_id"].replace("", lone) if lone else "")
    routes = routes.merge(agencies, on="agency_id", how="left").fillna("")
    names = _first_name(routes, "agency_name", "agency_id").replace("", "Unnamed agency")
    return routes.assign(agency=names, time_zone=routes["agency_timezone"])


def _first_name(rows: pd.DataFrame, *columns: str) -> "pd.Series[str]":
    """For each row, the first of the columns that holds a name."""
    names = rows[columns[-1]]
    for column in reversed(columns[:-1]):
        names = names.where(rows[column].isin(_NO_NAME), rows[column])
    return names
