"""Corridors, the lines of stations that time-distance diagrams follow, and their traffic."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array

from railslot.dashboards.figures.movements import Movements, movements
from railslot.errors import InputError, Mistake
from railslot.results import Results
from railslot.scenario.legs import NO_SECTION, find_sections
from railslot.wording import quoted, shortened, suggestion

_TRAFFIC_WEIGHT = 0.2
_NAME_LENGTH = 36

_SHORTEST_KM = 0.01
_HOUR_S = 3600
_WINDOWS_S = tuple(hours * _HOUR_S for hours in (6, 4, 3, 2, 1))
_WINDOW_STEP_S = 900
_LEGIBLE_TRAINS = 24
"""How many lines may cross the busiest section before the window is too long to read."""
_CONTEST_SIZE = 5
"""A contest's tooltip takes about as many bytes as this many legs."""


def corridors(results: Results) -> dict[str, tuple[str, ...]]:
    """Named lines of stations that between them cover all track in use, the most eventful first.

    Each follows some train's route. A ring ends with the station that it starts from.
    """
    return dict(eventful_corridors(results))


def eventful_corridors(results: Results) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each time, the route that adds most contests, delay and traffic to those before it."""
    if results.is_all_cancelled:
        return
    moves = movements(results)
    routes = _routes(moves)
    sections = list(routes)
    bounds = np.cumsum([0, *map(len, sections)])
    uses = csr_array(
        (np.ones(bounds[-1]), list(chain(*sections)), bounds), (len(routes), len(moves.sections))
    )
    interest, names = _interest(moves), Counter[str]()
    while interest.any():
        best = sections[(uses @ interest).argmax()]
        interest[list(best)] = 0
        stations = moves.stations.iloc[routes[best]]
        yield _name(stations["name"].tolist(), names), tuple(stations["station"])


def stations_along(results: Results, corridor: str | Sequence[str] | None) -> Sequence[str]:
    """The stations of a corridor that is named, listed or left to choice. Raises InputError."""
    if corridor is None:
        if first := next(eventful_corridors(results), None):
            return first[1]
        raise InputError(Mistake("corridor", "no train ran", "List the stations to draw"))
    if not isinstance(corridor, str):
        return list(corridor)
    if corridor not in (known := corridors(results)):
        what = f"there is no corridor {quoted(corridor)}"
        raise InputError(Mistake("corridor", what, suggestion(corridor, known)))
    return known[corridor]


def _sections_along(results: Results, stations: Sequence[str]) -> tuple[NDArray[np.int64], ...]:
    """The sections that join these stations, and 1 for each taken backward. Raises InputError."""
    origins, ends = pd.Series(stations[:-1], dtype=object), pd.Series(stations[1:], dtype=object)
    sections, backward = find_sections(results.scenario.sections, origins, ends)
    faults = [
        f"no section joins {quoted(origin)} to {quoted(end)}"
        for origin, end, section in zip(origins, ends, sections, strict=True)
        if section == NO_SECTION
    ]
    if not faults and not 0 < len(sections) == len(set(sections)):
        faults = ["a corridor needs at least one section, and takes none twice"]
    if faults:
        cure = "List every station on the way in order, as in the stations table"
        raise InputError(Mistake("corridor", fault, cure) for fault in faults)
    return sections, backward.astype(np.int64)


def _routes(moves: Movements) -> dict[tuple[int, ...], list[int]]:
    """The stations of each distinct route, by its sections."""
    legs = moves.legs[["origin", "end", "section"]].to_numpy()
    journeys = np.split(legs, np.flatnonzero(np.diff(moves.legs["train"])) + 1)
    distinct = {journey.tobytes(): journey for journey in journeys}
    routes: dict[tuple[int, ...], list[int]] = {}
    for journey in distinct.values():
        for sections, stations in _without_returns(journey.tolist()):
            routes.setdefault(tuple(sorted(sections)), stations)
    return routes


def _without_returns(legs: list[list[int]]) -> Iterator[tuple[list[int], list[int]]]:
    """Cut a journey wherever it reverses, and after it has come back to a station."""
    sections: list[int] = []
    stations = [legs[0][0]]
    for origin, end, section in legs:
        if section in sections or origin in stations[:-1]:
            yield sections, stations
            sections, stations = [], [origin]
        sections.append(section)
        stations.append(end)
    yield sections, stations


def _interest(moves: Movements) -> NDArray[np.float64]:
    legs, contested = moves.legs, moves.contests["leg"]
    contests = np.bincount(contested[contested >= 0], minlength=len(legs))
    gained_s = (legs["gained_standing_s"] + legs["gained_running_s"]).to_numpy()
    shares = contests / max(contests.sum(), 1) + gained_s / max(gained_s.sum(), 1)
    interest = shares + _TRAFFIC_WEIGHT / len(legs)
    return np.bincount(legs["section"], interest, len(moves.sections)).astype(float)


def _name(stations: list[str], taken: Counter[str]) -> str:
    first, middle, last = (
        shortened(stations[i], _NAME_LENGTH) for i in (0, len(stations) // 2, -1)
    )
    name = f"{first} \N{EN DASH} {last}"
    if len(stations) > 2 and (taken[name] or first == last):
        name += f" via {middle}"
    taken[name] += 1
    return name if taken[name] == 1 else f"{name} ({taken[name]})"


@dataclass(frozen=True, eq=False)
class CorridorView:
    """Rows of the run's `Movements`, placed by their distance along the corridor."""

    stations: pd.DataFrame
    """In order, with km."""
    legs: pd.DataFrame
    """With start_km and end_km."""
    contests: pd.DataFrame
    """With km."""
    window_s: tuple[int, int]
    """The few hours in which most happens."""

    @property
    def span_s(self) -> tuple[int, int]:
        return _span_s(self.legs)

    @property
    def legs_in_window(self) -> pd.DataFrame:
        start_s, end_s = self.window_s
        return self.legs[(self.legs["end_s"] >= start_s) & (self.legs["start_s"] <= end_s)]

    @property
    def size(self) -> int:
        """How much there is to draw, counted in legs."""
        return len(self.legs) + _CONTEST_SIZE * len(self.contests)

    def trimmed(self, size: int) -> "CorridorView":
        """Only as much as `size` allows, nearest in time to the window."""
        if self.size <= size:
            return self
        contests = self.contests["leg"].value_counts().reindex(self.legs.index, fill_value=0)
        apart_s = (self.legs["start_s"] - sum(self.window_s) / 2).abs()
        nearest = apart_s.sort_values(kind="stable").index
        sizes = (1 + _CONTEST_SIZE * contests[nearest]).cumsum()
        legs = self.legs.loc[nearest[: max(1, (sizes <= size).sum())].sort_values()]
        contested = self.contests["leg"].isin(legs.index)
        return replace(self, legs=legs, contests=self.contests[contested])


def corridor_view(
    results: Results, stations: Sequence[str], window_s: tuple[int, int] | None = None
) -> CorridorView:
    """By default, its window is on the busiest hours. Raises InputError for no corridor."""
    moves = movements(results)
    sections, backward = _sections_along(results, stations)
    lengths_km = moves.sections["length_km"].to_numpy()[sections].clip(_SHORTEST_KM)
    km = np.concatenate([[0], lengths_km.cumsum()])
    step = pd.Index(sections).get_indexer(pd.Index(moves.legs["section"]))
    legs, step = moves.legs[step >= 0], step[step >= 0]
    is_against = legs["backward"].to_numpy() != backward[step]
    legs = legs.assign(start_km=km[step + is_against], end_km=km[step + ~is_against])
    contests = moves.contests.join(legs[["start_km", "end_km"]], on="leg", how="inner")
    along_km = contests["along"] * (contests["end_km"] - contests["start_km"])
    return CorridorView(
        moves.stations.set_index("station").loc[list(stations)].assign(km=km),
        legs,
        contests.assign(km=contests["start_km"] + along_km),
        window_s or _window_s(legs, contests),
    )


def _span_s(legs: pd.DataFrame) -> tuple[int, int]:
    if legs.empty:
        return 0, _HOUR_S
    last_s = max(legs["end_s"].max(), legs["planned_end_s"].max())
    return int(legs["planned_start_s"].min()), int(last_s)


def _window_s(legs: pd.DataFrame, contests: pd.DataFrame) -> tuple[int, int]:
    """The longest window that stays legible, put where contests and delay are thickest."""
    first_s, last_s = _span_s(legs)
    for length_s in _WINDOWS_S:
        start_s = _busiest_start_s(legs, contests, length_s)
        shown = legs["section"][legs["start_s"].between(start_s, start_s + length_s)]
        if np.bincount(shown, minlength=1).max() <= _LEGIBLE_TRAINS:
            break
    start_s = max(first_s, min(start_s, last_s - length_s))
    return start_s, min(last_s, start_s + length_s)


def _busiest_start_s(legs: pd.DataFrame, contests: pd.DataFrame, length_s: int) -> int:
    first_s, last_s = _span_s(legs)
    edges_s = np.arange(first_s // _WINDOW_STEP_S, last_s // _WINDOW_STEP_S + 2) * _WINDOW_STEP_S

    def shares(times_s: "pd.Series[int]", weights: "pd.Series[int] | None" = None) -> np.ndarray:
        totals = np.histogram(times_s, edges_s, weights=weights)[0]
        return np.asarray(totals / max(totals.sum(), 1))

    gained_s = legs["gained_standing_s"] + legs["gained_running_s"]
    events = shares(contests["passed_s"]) + shares(legs["start_s"], gained_s)
    # Favouring the middle keeps the events clear of the window's edges.
    steps = length_s // _WINDOW_STEP_S
    scores = np.convolve(events + shares(legs["start_s"]) / 10, 1 + np.hanning(steps))
    return int(edges_s[0] + (scores.argmax() - steps + 1) * _WINDOW_STEP_S)
