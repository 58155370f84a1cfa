"""The tables, measures and notes of passengers' day. docs/models/passengers.md describes them."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from railslot.agents.group import Day
from railslot.agents.passengers.travellers import CALM_DAYS
from railslot.demand.journeys.choice import least_in_group
from railslot.demand.journeys.crowd import Costs, Crowd, stranded_shares
from railslot.demand.journeys.guide import capacities

_GIVEN = ("group", "origin", "destination", "arrival_s", "start_s", "end_s", "people")

_LEARN_LONGER = "To let them learn for longer, raise the setting 'days'."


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
    state, experienced = crowd.state, crowd.state.experiences
    groups = state.itineraries["group"]
    for_one_person = {
        "delivered": experienced["delivered"],
        "stranded": stranded_shares(crowd),
        "missed_connections": crowd.missed_connections(),
        "waiting_h": experienced["waiting_s"] / 3600,
        "travel_h": (experienced["waiting_s"] + experienced["moving_s"]) / 3600,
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


def input_notes(day: Day) -> Iterator[str]:
    scenario, settings = day.scenario, day.scenario.settings.passengers
    if settings.synthetic:
        yield (
            f"Synthetic: {settings.synthetic:,} passengers are invented from the timetable. "
            "They are no estimate of real demand."
        )
    is_assumed = scenario.trains["passenger_capacity"].isna() & (capacities(scenario) > 0)
    if is_assumed.any():
        yield f"Trains with no passenger_capacity are assumed to hold {settings.capacity:,} people."


def stranding_notes(measures: Mapping[str, float]) -> Iterator[str]:
    if measures["stranded"] >= 0.5:
        yield (
            f"{measures['stranded']:,.0f} of {measures['passengers']:,.0f} passengers were "
            "stranded: no train with room led to their destination. Their last wait is not counted."
        )


def equilibrium_note(day: Day, gap: float, *, is_settled: bool) -> str:
    settings = day.scenario.settings
    target = f"{100 * settings.passengers.target_gap:g}% for {CALM_DAYS} days"
    if is_settled:
        return f"Passengers settled: by day {day.number} their gap had been within {target}."
    if day.number == 1:
        cure = f" This is not an equilibrium. {_LEARN_LONGER}"
        return (
            "Passengers chose from the timetable alone, without knowing its crowds or delays. "
            f"Their equilibrium gap is {gap:.1%}.{cure * (gap > settings.passengers.target_gap)}"
        )
    cure = (
        "Random delays keep a gap open however long they learn."
        if settings.disturbances.late_share
        else _LEARN_LONGER
    )
    return (
        f"Passengers did not converge in {day.number} days, so this is not an equilibrium. Their "
        f"gap is {gap:.1%}, and must stay within {target}. {cure}"
    )
