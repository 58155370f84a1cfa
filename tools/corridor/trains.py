"""The corridor's invented services, and a timetable for them with no conflicts."""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import count, pairwise, product
from typing import NamedTuple

import networkx as nx
import pandas as pd

from railslot.scenario.booking import book_section_tracks, book_station_tracks
from tools.corridor.track import BORDERS, SIDINGS, STATIONS, YARDS

HOUR, MINUTE = 3600, 60
DAYS = 2
SET_DOWN_S = 15 * MINUTE


class Stock(NamedTuple):
    """A kind of train. It is booked to wait for others for at most `patience_s` at a station."""

    rank: str
    speed_kmh: int
    dwell_s: int
    patience_s: int
    max_cars: int = 0


EXPRESS = Stock("passenger", 125, 3 * MINUTE, 15 * MINUTE)
REGIONAL = Stock("passenger", 95, 2 * MINUTE, 20 * MINUTE)
INTERMODAL = Stock("international-freight", 80, 0, HOUR, 28)
GOODS = Stock("freight", 65, 0, HOUR, 24)


def every(hours: float, first: float, last: float = 23.9) -> tuple[float, ...]:
    return tuple(first + hours * step for step in range(int((last - first) // hours) + 1))


@dataclass(frozen=True)
class Service:
    """Trains both ways by the shortest route through `via`, asked for at these hours each day."""

    name: str
    carrier: str
    stock: Stock
    value_per_hour: int
    via: str
    hours: tuple[float, ...]


SWIFT, LARK = "Swift Express", "Lark Rail"
HERON, KESTREL = "Heron Cargo", "Kestrel Freight"
OSPREY, STORK = "Osprey Intermodal", "Stork Logistics"

SERVICES = [  # Earlier ones have the first pick of paths, so regional trains fit round T1-T4.
    Service("X1", SWIFT, EXPRESS, 1800, "Szczecin-Opole", every(2, 6, 20)),
    Service("X2", SWIFT, EXPRESS, 1500, "Ostrava-Breclav", every(2, 7, 21)),
    Service("X3", SWIFT, EXPRESS, 1800, "Gyor-Szolnok", every(2, 6, 20)),
    Service("X4", SWIFT, EXPRESS, 1200, "Craiova-Constanta", every(4, 7, 19)),
    Service("T1", HERON, INTERMODAL, 900, "Swinoujscie-Wien-Budapest", every(4, 0)),
    Service("T2", KESTREL, INTERMODAL, 700, "Swinoujscie-Bratislava", every(6, 3)),
    Service("T3", OSPREY, INTERMODAL, 1100, "Gdynia-Bratislava-Budapest", every(4, 2)),
    Service("T3", OSPREY, INTERMODAL, 1100, "Budapest-Thessaloniki", every(8, 4)),
    Service("T4", STORK, INTERMODAL, 500, "Bratislava-Constanta", every(6, 5)),
    Service("R1", LARK, REGIONAL, 600, "Swinoujscie-Szczecin", every(3, 6, 21)),
    Service("R2", LARK, REGIONAL, 900, "Gdynia-Wroclaw", every(2, 5.5, 19.5)),
    Service("R3", LARK, REGIONAL, 700, "Ostrava-Breclav", every(1, 5.5, 20)),
    Service("R4", LARK, REGIONAL, 600, "Gyor-Kiskoros", every(3, 6.5, 19)),
    Service("R5", LARK, REGIONAL, 500, "Novi Sad-Nis", every(4, 6, 18)),
    Service("F1", KESTREL, GOODS, 250, "Poznan-Opole", every(6, 4)),
    Service("F2", HERON, GOODS, 300, "Gdynia-Poznan", every(6, 5)),
    Service("F3", STORK, GOODS, 200, "Ostrava-Breclav", every(6, 4)),
    Service("F4", KESTREL, GOODS, 250, "Budapest-Szolnok", every(6, 4)),
    Service("F5", STORK, GOODS, 150, "Beograd-Nis", every(12, 4)),
    Service("F6", OSPREY, GOODS, 300, "Caransebes-Constanta", every(12, 3)),
]


class Call(NamedTuple):
    station: str
    arrival_s: int
    departure_s: int
    min_dwell_s: float
    stops: bool


class Diagram:
    """The paths booked so far. Each new train is fitted between them.

    `taken` remembers the runs that did not fit, since they never will.
    """

    def __init__(self, graph: nx.Graph) -> None:
        self.graph = graph
        self.runs = defaultdict(list)
        self.calls = defaultdict(list)
        self.taken = set()

    def book(self, route: list[str], stock: Stock, wanted_s: int) -> list[Call]:
        tries = (self._path(route, stock, start_s) for start_s in count(wanted_s, 5 * MINUTE))
        path = next(filter(None, tries))
        for call in path:
            self.calls[call.station].append((call.arrival_s, call.departure_s))
        for start, end in pairwise(path):
            run = start.station > end.station, start.departure_s, end.arrival_s
            self.runs[frozenset((start.station, end.station))].append(run)
        return path

    def _path(self, route: list[str], stock: Stock, arrival_s: int) -> list[Call] | None:
        """Leave each station as soon as the next section is clear, or give up."""
        path = []
        for here, ahead in pairwise(route):
            run_s = math.ceil(60 * self.graph[here][ahead]["length_km"] / stock.speed_kmh) * MINUTE
            sets_down = stock.max_cars and (here in YARDS or here in SIDINGS)
            dwell_s = SET_DOWN_S if sets_down else stock.dwell_s
            ready_s = arrival_s + (HOUR if here in BORDERS else dwell_s if path else 0)
            times = range(ready_s, ready_s + (stock.patience_s if path else 0) + 1, MINUTE)
            leave_s = next((t for t in times if self._is_clear(here, ahead, t, t + run_s)), None)
            if leave_s is None:
                return None
            # A late train need not sit out a booked wait. At a border the crossing time rules.
            min_dwell_s = dwell_s if path and here not in BORDERS else math.nan
            path.append(Call(here, arrival_s, leave_s, min_dwell_s, leave_s > arrival_s))
            arrival_s = leave_s + run_s
        path.append(Call(route[-1], arrival_s, arrival_s, math.nan, True))
        return path if all(map(self._has_room, path)) else None

    def _is_clear(self, here: str, ahead: str, departure_s: int, arrival_s: int) -> bool:
        if (wanted := (here, ahead, departure_s, arrival_s)) in self.taken:
            return False
        booked = self.runs[frozenset((here, ahead))]
        runs = [run for run in booked if departure_s - HOUR < run[2] and run[1] < arrival_s + HOUR]
        runs.append((here > ahead, departure_s, arrival_s))
        backward, departures_s, arrivals_s = zip(*runs, strict=True)
        line = {key: self.graph[here][ahead][key] for key in ("tracks", "blocks", "headway_s")}
        if book_section_tracks(
            section=0, backward=backward, departure_s=departures_s, arrival_s=arrivals_s, **line
        ).clashes.any():
            self.taken.add(wanted)
        return wanted not in self.taken

    def _has_room(self, call: Call) -> bool:
        stays = [*self.calls[call.station], (call.arrival_s, call.departure_s)]
        arrivals_s, departures_s = zip(*stays, strict=True)
        return not book_station_tracks(
            station=0,
            came_from=0,
            arrival_s=arrivals_s,
            departure_s=departures_s,
            tracks=STATIONS[call.station][3],
        ).clashes.any()


def traffic(graph: nx.Graph) -> dict[str, pd.DataFrame]:
    """The trains and their timetable. Odd numbers run out, and even numbers back."""
    diagram, trains, calls = Diagram(graph), [], []
    numbers = defaultdict(lambda: count(1))
    for service in SERVICES:
        name, stock, via = service.name, service.stock, service.via.split("-")
        route = via[:1]
        for place in via[1:]:
            route += nx.shortest_path(graph, route[-1], place, weight="length_km")[1:]
        facts = service.carrier, name, stock.rank, service.value_per_hour, stock.max_cars
        for day, hour, way in product(range(DAYS), service.hours, (route, route[::-1])):
            train = f"{name}-{next(numbers[name]):02}"
            trains.append((train, *facts))
            path = diagram.book(way, stock, int((24 * day + hour) * HOUR))
            calls += [(train, *call) for call in path]
    columns = ["train", "carrier", "service", "class", "value_per_hour", "max_cars"]
    return {
        "trains": pd.DataFrame(trains, columns=columns),
        "timetable": pd.DataFrame(calls, columns=["train", *Call._fields]),
    }
