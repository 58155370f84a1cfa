"""Corridors: lines of stations along which a time-distance diagram can be drawn."""

from collections import Counter
from collections.abc import Iterator, Sequence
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


def sections_along(results: Results, stations: Sequence[str]) -> tuple[NDArray[np.int64], ...]:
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
