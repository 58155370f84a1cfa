"""Flow and density measured from trains' times, by Edie's definitions (eq. 3.1)."""

from collections.abc import Hashable, Sequence
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd

from railslot.demand.macroscopic.fields import HOUR_S, Floats
from railslot.errors import InputError, Mistake
from railslot.wording import quoted, suggestion

_INSTANT_S = 1e-3


def flow_and_density(
    stops: pd.DataFrame,
    sections: pd.DataFrame,
    route: Sequence[Hashable] | None = None,
    period_s: float = 600,
) -> pd.DataFrame:
    """`start_s`, `trains_per_hour` and `trains_per_km` in each period, for one direction.

    They are the distance run and the time spent by all trains, over the length times the period.
    `stops` and `sections` are those of a run and its scenario. `route` lists stations in order,
    joined by the shortest way. Without it, the result is the mean over every section, both ways.
    A dwell counts with the section that leads to it.
    """
    require_columns("stops", stops, ["train", "station", "arrival_s", "departure_s"])
    require_columns("sections", sections, ["from", "to", "length_km"])
    if not 1 <= period_s < np.inf:
        raise InputError(Mistake("period_s", f"it cannot be {period_s}", "Give 1 s or more"))
    ways = _ways(sections, route)
    legs = _legs(stops).merge(ways, on=["from", "to"])
    if legs.empty:
        cure = "Check the route's direction, and that the tables are of the same railway"
        raise InputError(Mistake("stops", "no train runs on these sections", cure))
    left_s, reached_s, cleared_s, length_km = (
        legs[["left_s", "reached_s", "cleared_s", "length_km"]].to_numpy(float).T
    )
    first, last = left_s.min() // period_s, (cleared_s.max() + _INSTANT_S) // period_s
    edges_s = period_s * np.arange(first, last + 2)
    area = ways["length_km"].sum() * period_s
    return pd.DataFrame(
        {
            "start_s": edges_s[:-1],
            "trains_per_hour": HOUR_S * _by_period(length_km, left_s, reached_s, edges_s) / area,
            "trains_per_km": _by_period(cleared_s - left_s, left_s, cleared_s, edges_s) / area,
        }
    )


def require_columns(name: str, table: pd.DataFrame, columns: Sequence[str]) -> None:
    if missing := [column for column in columns if column not in table]:
        what = f"the table has no {' or '.join(missing)}"
        raise InputError(Mistake(name, what, f"Give it the columns {', '.join(columns)}"))


def _ways(sections: pd.DataFrame, route: Sequence[Hashable] | None) -> pd.DataFrame:
    """The sections to measure, once for each direction in which they count."""
    forward = sections[["from", "to", "length_km"]]
    ways = pd.concat([forward, forward.rename(columns={"from": "to", "to": "from"})])
    ways = ways.drop_duplicates(["from", "to"])
    if route is None:
        return ways
    railway = nx.from_pandas_edgelist(forward, "from", "to", "length_km")
    for station in route:
        if station not in railway:
            cure = suggestion(str(station), list(map(str, railway)))
            raise InputError(Mistake("route", f"no section reaches {quoted(station)}", cure))
    try:
        paths = [nx.shortest_path(railway, *ends, "length_km") for ends in pairwise(route)]
    except nx.NetworkXNoPath:
        what, cure = "no track joins these stations", "List stations of one line"
        raise InputError(Mistake("route", what, cure)) from None
    steps = {step for path in paths for step in pairwise(path)}
    return ways[[step in steps for step in zip(ways["from"], ways["to"], strict=True)]]


def _legs(stops: pd.DataFrame) -> pd.DataFrame:
    """Each run between two stations, with the dwell that ends it."""
    before = stops.groupby("train", sort=False).shift()
    legs = pd.DataFrame(
        {
            "from": before["station"],
            "to": stops["station"],
            "left_s": before["departure_s"],
            "reached_s": stops["arrival_s"],
            "cleared_s": stops["departure_s"].fillna(stops["arrival_s"]),
        }
    )[stops["train"].duplicated()]
    if not ((legs["left_s"] <= legs["reached_s"]) & (legs["reached_s"] <= legs["cleared_s"])).all():
        cure = "List each train's stations in running order, with their times"
        raise InputError(Mistake("stops", "a time is missing, or runs backward", cure))
    return legs


def _by_period(amount: Floats, start_s: Floats, end_s: Floats, edges_s: Floats) -> Floats:
    """Amounts that each accrue evenly from their start to their end, summed in each period."""
    end_s = np.maximum(end_s, start_s + _INSTANT_S)
    first = np.searchsorted(edges_s, start_s, "right") - 1
    spanned = np.searchsorted(edges_s, end_s) - first
    owner = np.repeat(np.arange(len(amount)), spanned)
    period = first[owner] + np.arange(len(owner)) - (np.cumsum(spanned) - spanned)[owner]
    within_s = np.minimum(end_s[owner], edges_s[period + 1]) - np.maximum(
        start_s[owner], edges_s[period]
    )
    shares = (amount / (end_s - start_s))[owner] * within_s
    return np.bincount(period, shares, len(edges_s) - 1).astype(float)
