"""Open access: before the day begins, each request for a path is granted, or told why not."""

import math
import os
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from railslot.agents.group import Outcome
from railslot.agents.tables import table_of
from railslot.clock import format_clock
from railslot.market.charges import Tariff
from railslot.network import tabulating
from railslot.network.pathing import Obstruction, PathRequest, Shifts, Vacancies, cheapest_path
from railslot.network.plan import Plan
from railslot.network.slack import with_slack
from railslot.network.stages import time_at_speed_s
from railslot.network.timetable import TimetableTraffic
from railslot.scenario import Scenario
from railslot.scenario.amending import tables_without
from railslot.scenario.legs import find_sections
from railslot.scenario.ordering import as_listed, in_standard_order
from railslot.scenario.sources import as_scenario
from railslot.wording import first_few

_MOST_TRIALS = 8

# These only break ties: a train that costs nothing still runs when it prefers, and any train would
# rather wait at its origin, where it holds no track.
_LEAST_PER_SECOND = 1e-5
_WAITING_ON_THE_WAY = 1.000_001


class Answer(NamedTuple):
    """What became of one request. Times and charges are those of the best path, if there is one."""

    status: str  # granted, declined or refused
    reason: str
    departure_s: float = math.nan
    arrival_s: float = math.nan
    waiting_s: float = math.nan
    charges: float = math.nan
    blocked_at: str = ""
    blocked_by: str = ""


@dataclass(frozen=True, eq=False)
class Admission:
    """A scenario with its entrants' trains, and a row of `paths` for each request."""

    scenario: Scenario
    paths: pd.DataFrame

    @property
    def outcome(self) -> Outcome:
        """The table of paths and its measures, for a run's results."""
        if self.scenario.path_requests.empty:
            return Outcome()
        status, granted = self.paths["status"], self.paths[self.paths["status"] == "granted"]
        measures = {
            **{f"paths_{s}": int((status == s).sum()) for s in ("granted", "declined", "refused")},
            "path_shift_s": int((granted["departure_s"] - granted["preferred_s"]).abs().sum()),
            "path_waiting_s": int(granted["waiting_s"].sum()),
        }
        return Outcome(tables={"paths": self.paths}, measures=measures)


def request_paths(scenario: Scenario | str | os.PathLike[str]) -> Admission:
    """Answer a scenario's `path_requests` in their order. No path moves a train already booked.

    Any slack that its settings ask for is written into the timetable beforehand. Paths granted
    earlier are given back first, so asking again gives the same answers.
    """
    loaded = as_scenario(scenario)
    scenario = given = with_slack(_without_entrants(loaded))
    requests = given.path_requests
    answers: list[Answer] = []
    if len(requests) and given.settings.access.entrants:
        standard = in_standard_order(given)
        office = _PathOffice(standard)
        answers = [office.answer(_Entrant(standard, position)) for position in range(len(requests))]
        if (booked := office.booked.scenario) is not standard:
            trains = as_listed(booked.trains, given.trains["train"])
            scenario = replace(given, trains=trains, timetable=booked.timetable)
    paths = requests[["train", "carrier", "preferred_s"]].join(
        table_of(Answer, answers), how="inner"
    )
    if scenario is not given or loaded.path_requests["granted"].any():
        scenario = scenario.with_tables(
            path_requests=requests.assign(granted=requests["train"].isin(scenario.trains["train"])),
            incidents=loaded.incidents[loaded.incidents["train"].isin(scenario.trains["train"])],
        )
    return Admission(scenario, paths)


def _without_entrants(scenario: Scenario) -> Scenario:
    requests = scenario.path_requests
    if not requests["granted"].any():
        return scenario
    tables: dict[str, Any] = tables_without(requests["train"], scenario)
    tables["path_requests"] = requests.assign(granted=False)
    return replace(scenario, **tables)


class _Entrant:
    """The train that one row of `path_requests` asks for. The row is given by its position."""

    def __init__(self, scenario: Scenario, position: int) -> None:
        self._scenario, self._row = scenario, scenario.path_requests.iloc[[position]]
        self.terms: dict[Any, Any] = self._row.to_dict("records")[0]
        routes = scenario.path_routes
        self._earliest = self._timed(routes[routes["route"] == self.terms["route"]])
        self.journey_s = int(self._earliest["arrival_s"].iloc[-1] - self.terms["start_s"])
        self.spare_s: int = self.terms["end_s"] - self.terms["start_s"] - self.journey_s

    def request(self, tariff: Tariff) -> PathRequest:
        """Each second off the preferred departure, or spent waiting, costs the train's value."""
        alone = replace(self._scenario, trains=self._train(), timetable=self._earliest)
        per_second = max(self.terms["value_per_hour"] / 3600, _LEAST_PER_SECOND)
        off_s = self.terms["start_s"] + np.arange(self.spare_s + 1) - self.terms["preferred_s"]
        waiting = per_second * _WAITING_ON_THE_WAY
        return PathRequest(TimetableTraffic(alone), per_second * abs(off_s), waiting, tariff.total)

    def added_to(self, scenario: Scenario, shifts_s: Shifts) -> Scenario:
        """The scenario with this train, each of whose departures is shifted from its earliest."""
        calls = self._earliest.assign(
            arrival_s=self._earliest["arrival_s"] + np.append(shifts_s[0], shifts_s),
            departure_s=self._earliest["departure_s"] + np.append(shifts_s, shifts_s[-1]),
        )
        return replace(
            scenario,
            trains=pd.concat([scenario.trains, self._train()], ignore_index=True),
            timetable=pd.concat([scenario.timetable, calls], ignore_index=True),
        )

    def _train(self) -> pd.DataFrame:
        return self._row.assign(vehicle="")[self._scenario.trains.columns]

    def _timed(self, route: pd.DataFrame) -> pd.DataFrame:
        """The timetable if it left at the start of its window, and never had to wait."""
        stations, sections = route["station"], self._scenario.sections
        legs = sections.iloc[find_sections(sections, stations.iloc[:-1], stations.iloc[1:])[0]]
        speed_kmh = np.fmin(route["speed_kmh"].to_numpy()[1:], legs["max_speed_kmh"].to_numpy())
        run_s = np.fmax(
            route["run_s"].to_numpy()[1:], time_at_speed_s(legs["length_km"], speed_kmh)
        )
        dwell_s = np.pad(route["dwell_s"].to_numpy()[1:-1], 1)
        departure_s = self.terms["start_s"] + np.cumsum(np.append(0, run_s) + dwell_s, dtype=int)
        return pd.DataFrame(
            {
                "train": self.terms["train"],
                "station": stations.array,
                "arrival_s": departure_s - dwell_s,
                "departure_s": departure_s,
                "min_run_s": np.nan,
                "min_dwell_s": np.pad(dwell_s[1:-1].astype(float), 1, constant_values=np.nan),
                "stops": np.pad(route["stops"].to_numpy()[1:-1], 1, constant_values=True),
            }
        )


class _Booked:
    """A timetable, planned just as a day would begin."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        traffic = TimetableTraffic(in_standard_order(scenario))
        plan = Plan(traffic.problem)
        self.vacancies = Vacancies(traffic, plan)
        stops = as_listed(tabulating.stops(traffic, plan), scenario.trains["train"])
        self.times_s = stops[["arrival_s", "departure_s"]].to_numpy()

    def first_moved(self, before: "_Booked") -> int | None:
        """The earliest call that is not as it was, or for a train added since, as it is booked."""
        promised_s = self.scenario.timetable[["arrival_s", "departure_s"]].to_numpy(copy=True)
        promised_s[: len(before.times_s)] = before.times_s
        moved = np.flatnonzero((self.times_s != promised_s).any(axis=1))
        return int(moved[promised_s[moved, 1].argmin()]) if len(moved) else None


class _PathOffice:
    def __init__(self, scenario: Scenario) -> None:
        self.booked, self._tariff = _Booked(scenario), Tariff(scenario)

    def answer(self, entrant: _Entrant) -> Answer:
        """Grant a path only once the whole timetable has been planned again with it in.

        That can fail where the timetable has conflicts, or where trains have a choice of line,
        since the planner may then choose anew. A few other departures are tried.
        """
        if entrant.spare_s < 0:
            takes = f"{entrant.journey_s / 60:,.1f} min"
            return Answer("refused", f"The route takes {takes}, which is longer than the window")
        request = entrant.request(self._tariff)
        path = cheapest_path(request, self.booked.vacancies)
        if isinstance(path, Obstruction):
            return _blocked(path, "Within the window, the way through {place} is taken by {trains}")
        for attempt in range(_MOST_TRIALS):
            trial = _Booked(entrant.added_to(self.booked.scenario, path))
            if (moved := trial.first_moved(self.booked)) is None:
                return self._offer(entrant, path, trial)
            train, station = trial.scenario.timetable[["train", "station"]].iloc[moved]
            span_s, tried_s = 60 << attempt, path[0]
            request.departure_cost[max(0, tried_s - span_s) : tried_s + span_s] = np.inf
            if isinstance(path := cheapest_path(request, self.booked.vacancies), Obstruction):
                break
        wording = (
            "No path that was tried holds when all trains are planned: {trains} moves at {place}"
        )
        return _blocked(Obstruction(station, [train]), wording)

    def _offer(self, entrant: _Entrant, path: Shifts, trial: _Booked) -> Answer:
        """The entrant takes the path, unless it costs more than the train is worth."""
        calls, legs = trial.scenario.timetable, trial.scenario.legs.tail(len(path))
        entries_s = calls["departure_s"].to_numpy()[legs["row"]]
        charges = math.fsum(
            map(np.sum, map(self._tariff.total, legs["section"], entries_s[:, None]))
        )
        departure_s, arrival_s = int(entries_s[0]), int(calls["arrival_s"].iloc[-1])
        waiting_s = arrival_s - departure_s - entrant.journey_s
        lost_s = abs(departure_s - entrant.terms["preferred_s"]) + waiting_s
        cost = charges + entrant.terms["value_per_hour"] * lost_s / 3600
        if cost > (worth := entrant.terms["worth"]):
            reason = (
                f"The best path costs {cost:,.2f} in charges and time, and is worth {worth:,.2f}"
            )
            return Answer("declined", reason, departure_s, arrival_s, waiting_s, charges)
        self.booked = trial
        reason = (
            f"It leaves at {format_clock(departure_s)} and arrives at {format_clock(arrival_s)}"
        )
        return Answer("granted", reason, departure_s, arrival_s, waiting_s, charges)


def _blocked(obstruction: Obstruction, wording: str) -> Answer:
    place, trains = obstruction
    reason = wording.format(place=place, trains=first_few(trains))
    return Answer("refused", reason, blocked_at=place, blocked_by=trains[0])
