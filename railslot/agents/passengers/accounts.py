"""The tables and measures of passengers' day. docs/models/passengers.md describes them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from railslot.demand.journeys.choice import least_in_group
from railslot.demand.journeys.costs import Costs, stranded_shares
from railslot.demand.journeys.crowd import Crowd

_GIVEN = ("group", "origin", "destination", "arrival_s", "start_s", "end_s", "people")


def tables(crowd: Crowd, costs: Costs, promised: Costs) -> dict[str, pd.DataFrame]:
    groups = _groups(crowd, costs, promised)
    return {"loads": loads(crowd), "groups": groups, "revenue": _revenue(crowd)}


def measures(crowd: Crowd, made: Mapping[str, pd.DataFrame]) -> dict[str, float]:
    groups = made["groups"]
    totals = {str(name): float(groups[name].sum()) for name in groups if name not in _GIVEN}
    peaks = np.zeros(len(crowd.state.trains))
    np.maximum.at(peaks, crowd.state.calls["train"], crowd.state.calls["load"])
    peaks = peaks[crowd.demand.capacities > 0]
    return {
        "passengers": float(groups["people"].sum()),
        **totals,
        "social_cost": totals["user_cost"] - totals["fares"],
        "left_behind": float(made["loads"]["left_behind"].sum()),
        "highest_load": float(peaks.max(initial=0)),
        "load_sd": float(peaks.std()) if len(peaks) else 0.0,
    }


def loads(crowd: Crowd) -> pd.DataFrame:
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


def _groups(crowd: Crowd, costs: Costs, promised: Costs) -> pd.DataFrame:
    state, met = crowd.state, crowd.state.experiences
    groups = state.itineraries["group"]
    for_one_person = {
        "delivered": met["delivered"],
        "stranded": stranded_shares(crowd),
        "missed_connections": crowd.missed_connections(),
        "waiting_h": met["waiting_s"] / 3600,
        "travel_h": (met["waiting_s"] + met["moving_s"]) / 3600,
        **costs._asdict(),
        "user_cost": costs.user_cost,
        "promised_cost": least_in_group(promised.user_cost, groups),
    }
    return pd.DataFrame(
        {name: crowd.demand.table[name] for name in _GIVEN}
        | {name: np.bincount(groups, state.people * each) for name, each in for_one_person.items()}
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
