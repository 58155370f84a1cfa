"""The tables and measures of passengers' day."""

import numpy as np
import pandas as pd

from railslot.demand.journeys.costs import Costs, Floats, stranded_shares
from railslot.demand.journeys.crowd import Crowd


def tables(crowd: Crowd, costs: Costs) -> dict[str, pd.DataFrame]:
    return {"loads": _loads(crowd), "groups": _groups(crowd, costs), "revenue": _revenue(crowd)}


def measures(crowd: Crowd, costs: Costs) -> dict[str, float]:
    state = crowd.state
    totals = {
        name: float((state.people * each).sum()) for name, each in _each(crowd, costs).items()
    }
    calls = state.calls[state.calls["has_left"]]
    peaks = np.zeros(len(state.trains))
    np.maximum.at(peaks, calls["train"], calls["load"])
    peaks = peaks[np.unique(calls["train"])]
    return {
        "passengers": float(crowd.demand.table["people"].sum()),
        **totals,
        "social_cost": totals["user_cost"] - totals["fares"],
        "left_behind": float(calls["left_behind"].sum()),
        "highest_load": float(peaks.max(initial=0)),
        "load_sd": float(peaks.std()) if len(peaks) else 0.0,
    }


def _each(crowd: Crowd, costs: Costs) -> dict[str, Floats]:
    """What is summed over people, for one person on each itinerary."""
    met = crowd.state.experiences
    return {
        "delivered": met["delivered"],
        "stranded": stranded_shares(crowd),
        "missed_connections": met["missed"],
        "waiting_h": met["waiting_s"] / 3600,
        "travel_h": (met["waiting_s"] + met["moving_s"]) / 3600,
        **costs._asdict(),
        "user_cost": costs.user_cost,
    }


def _loads(crowd: Crowd) -> pd.DataFrame:
    calls, timetable = crowd.state.calls, crowd.demand.scenario.timetable
    rows = np.flatnonzero(calls["picks_up"] | calls["sets_down"] | (calls["alighting"] > 0))
    return pd.DataFrame(
        {
            **{name: timetable[name].array[rows] for name in ("train", "station")},
            "scheduled_departure_s": calls["departure_s"][rows].astype(np.int64),
            **{n: calls[n][rows] for n in ("alighting", "boarding", "left_behind", "load")},
            "capacity": crowd.demand.capacities[calls["train"][rows]],
        }
    )


def _groups(crowd: Crowd, costs: Costs) -> pd.DataFrame:
    table, groups, people = crowd.demand.table, crowd.state.itineraries["group"], crowd.state.people
    given = ("group", "origin", "destination", "arrival_s", "start_s", "end_s", "people")
    return pd.DataFrame(
        {name: table[name] for name in given}
        | {name: np.bincount(groups, people * each) for name, each in _each(crowd, costs).items()}
    )


def _revenue(crowd: Crowd) -> pd.DataFrame:
    trains = crowd.state.trains
    codes, carriers = pd.factorize(crowd.demand.scenario.trains["carrier"])
    sums = {"revenue": "revenue", "boardings": "riders", "passenger_km": "passenger_km"}
    serves = np.bincount(codes, trains["capacity"]) > 0
    return pd.DataFrame(
        {"carrier": carriers[serves]}
        | {name: np.bincount(codes, trains[field])[serves] for name, field in sums.items()}
    )
