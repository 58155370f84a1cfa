"""Write the bundled example `corridor`:  python tools/make_corridor.py [FOLDER]

The four international routes follow the services T1-T4 of Arcot (2007), Table 10, south of the
Baltic. The towns are real. The track, the carriers, the trains and their values are invented.
"""

import math
import sys
import tempfile
from collections import defaultdict
from dataclasses import dataclass
from itertools import count, pairwise
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import pandas as pd

from railslot.scenario import Settings, build_scenario
from railslot.scenario.booking import book_section_tracks, book_station_tracks

HOUR, MINUTE = 3600, 60
HOME = Path(__file__).parent.parent / "railslot" / "examples" / "corridor"

SETTINGS = Settings(
    name="corridor",
    description="Six rival carriers on a corridor from the Baltic to the Aegean and the Black Sea.",
    notes=(
        "Synthetic: the towns are real, but the track, carriers, trains and values are invented.",
        "The international routes follow the services T1-T4 of Arcot (2007), Table 10.",
    ),
    disturbances={"late_share": 0.15, "mean_delay_s": 900},
    timetable={"running_margin": 0.07},
)

STATIONS = {  # name, latitude, longitude, tracks
    "Swinoujscie": ("Świnoujście", 53.90, 14.27, 4),
    "Goleniow": ("Goleniów", 53.56, 14.83, 2),
    "Szczecin": ("Szczecin", 53.42, 14.55, 4),
    "Gdynia": ("Gdynia", 54.52, 18.53, 4),
    "Bydgoszcz": ("Bydgoszcz", 53.13, 17.99, 3),
    "Poznan": ("Poznań", 52.40, 16.91, 6),
    "Wroclaw": ("Wrocław", 51.10, 17.04, 5),
    "Opole": ("Opole", 50.66, 17.93, 4),
    "Chalupki": ("Chałupki", 49.93, 18.31, 4),
    "Ostrava": ("Ostrava", 49.85, 18.27, 4),
    "Prerov": ("Přerov", 49.45, 17.45, 4),
    "Breclav": ("Břeclav", 48.75, 16.89, 6),
    "Hohenau": ("Hohenau", 48.60, 16.90, 3),
    "Wien": ("Wien", 48.19, 16.38, 5),
    "Kuty": ("Kúty", 48.66, 17.04, 3),
    "Bratislava": ("Bratislava", 48.16, 17.11, 5),
    "Hegyeshalom": ("Hegyeshalom", 47.91, 17.15, 4),
    "Gyor": ("Győr", 47.68, 17.63, 4),
    "Budapest": ("Budapest", 47.47, 19.09, 8),
    "Kiskoros": ("Kiskőrös", 46.62, 19.29, 3),
    "Kelebia": ("Kelebia", 46.20, 19.61, 3),
    "Novi Sad": ("Novi Sad", 45.27, 19.83, 3),
    "Beograd": ("Beograd", 44.79, 20.45, 5),
    "Lapovo": ("Lapovo", 44.18, 21.10, 3),
    "Nis": ("Niš", 43.32, 21.88, 4),
    "Presevo": ("Preševo", 42.31, 21.65, 3),
    "Skopje": ("Skopje", 42.00, 21.45, 3),
    "Gevgelija": ("Gevgelija", 41.14, 22.51, 3),
    "Thessaloniki": ("Thessaloniki", 40.64, 22.93, 4),
    "Szolnok": ("Szolnok", 47.18, 20.18, 4),
    "Curtici": ("Curtici", 46.34, 21.30, 3),
    "Caransebes": ("Caransebeș", 45.42, 22.21, 3),
    "Craiova": ("Craiova", 44.33, 23.82, 4),
    "Bucuresti": ("București", 44.45, 26.07, 5),
    "Constanta": ("Constanța", 44.17, 28.63, 4),
}
BORDERS = ["Chalupki", "Hohenau", "Kuty", "Hegyeshalom", "Kelebia", "Presevo", "Gevgelija"]
BORDERS += ["Curtici"]

LINES = [  # manager, tracks, stations
    ("Poland", 1, "Swinoujscie-Goleniow-Szczecin"),
    ("Poland", 2, "Szczecin-Poznan-Wroclaw-Opole-Chalupki"),
    ("Poland", 2, "Gdynia-Bydgoszcz-Poznan"),
    ("Czechia", 2, "Chalupki-Ostrava-Prerov-Breclav-Hohenau"),
    ("Czechia", 1, "Breclav-Kuty"),
    ("Austria", 2, "Hohenau-Wien-Hegyeshalom"),
    ("Slovakia", 2, "Kuty-Bratislava"),
    ("Slovakia", 1, "Bratislava-Hegyeshalom"),
    ("Hungary", 2, "Hegyeshalom-Gyor-Budapest-Szolnok-Curtici"),
    ("Hungary", 1, "Budapest-Kiskoros-Kelebia"),
    ("Serbia", 1, "Kelebia-Novi Sad-Beograd"),
    ("Serbia", 2, "Beograd-Lapovo"),
    ("Serbia", 1, "Lapovo-Nis-Presevo"),
    ("North Macedonia", 1, "Presevo-Skopje-Gevgelija"),
    ("Greece", 1, "Gevgelija-Thessaloniki"),
    ("Romania", 1, "Curtici-Caransebes-Craiova"),
    ("Romania", 2, "Craiova-Bucuresti-Constanta"),
]


class Stock(NamedTuple):
    """A kind of train. It is booked to wait for others for at most `patience_s` at a station."""

    rank: str
    speed_kmh: int
    dwell_s: int
    patience_s: int


EXPRESS = Stock("passenger", 125, 3 * MINUTE, 15 * MINUTE)
REGIONAL = Stock("passenger", 95, 2 * MINUTE, 20 * MINUTE)
INTERMODAL = Stock("international-freight", 80, 0, 2 * HOUR)
GOODS = Stock("freight", 65, 0, HOUR)


@dataclass(frozen=True)
class Service:
    """Trains both ways by the shortest route through `via`, asked for at the given hours."""

    name: str
    carrier: str
    stock: Stock
    value_per_hour: int
    via: str
    hours: tuple[float, ...]


SERVICES = [  # Earlier ones have the first pick of paths.
    Service("X1", "Swift Express", EXPRESS, 1800, "Szczecin-Opole", (6, 9, 12, 15, 18)),
    Service("X2", "Swift Express", EXPRESS, 1500, "Ostrava-Breclav", (7, 10, 13, 16, 19)),
    Service("X3", "Swift Express", EXPRESS, 1800, "Gyor-Szolnok", (6, 9, 12, 15, 18, 21)),
    Service("X4", "Swift Express", EXPRESS, 1200, "Craiova-Constanta", (7, 12, 17)),
    Service("R1", "Lark Rail", REGIONAL, 600, "Swinoujscie-Szczecin", (6, 9, 12, 15, 18)),
    Service("R2", "Lark Rail", REGIONAL, 900, "Gdynia-Wroclaw", (5.5, 9.5, 13.5, 17.5)),
    Service("R3", "Lark Rail", REGIONAL, 700, "Ostrava-Breclav", (6, 9, 12, 15, 18)),
    Service("R4", "Lark Rail", REGIONAL, 600, "Gyor-Kiskoros", (7, 11, 15, 19)),
    Service("R5", "Lark Rail", REGIONAL, 500, "Novi Sad-Nis", (6, 12, 18)),
    Service("T1", "Heron Cargo", INTERMODAL, 900, "Swinoujscie-Wien-Budapest", (0, 3, 6, 9, 12)),
    Service("T2", "Kestrel Freight", INTERMODAL, 700, "Swinoujscie-Bratislava", (1, 4, 7, 10, 13)),
    Service("T3", "Osprey Intermodal", INTERMODAL, 1100, "Gdynia-Bratislava-Budapest", (1, 5, 9)),
    Service("T3", "Osprey Intermodal", INTERMODAL, 1100, "Budapest-Thessaloniki", (1, 6, 11)),
    Service("T4", "Stork Logistics", INTERMODAL, 500, "Bratislava-Constanta", (1, 5, 9, 13)),
    Service("F1", "Kestrel Freight", GOODS, 250, "Szczecin-Wroclaw", (2, 8, 14, 20)),
    Service("F2", "Heron Cargo", GOODS, 300, "Gdynia-Opole", (3, 9, 15)),
    Service("F3", "Stork Logistics", GOODS, 200, "Ostrava-Breclav", (4, 11, 17, 21)),
    Service("F4", "Kestrel Freight", GOODS, 250, "Gyor-Szolnok", (4, 10, 16, 20)),
    Service("F5", "Stork Logistics", GOODS, 150, "Beograd-Nis", (4, 15)),
    Service("F6", "Osprey Intermodal", GOODS, 300, "Caransebes-Constanta", (3, 12)),
]


class Call(NamedTuple):
    station: str
    arrival_s: int
    departure_s: int
    min_dwell_s: float
    stops: bool


def railway() -> nx.Graph:
    """Sections are 15% longer than the crow flies, with a block for about every 20 km."""
    graph = nx.Graph()
    for manager, tracks, stations in LINES:
        for one, other in pairwise(stations.split("-")):
            (_, lat, lon, _), (_, other_lat, other_lon, _) = STATIONS[one], STATIONS[other]
            east = (lon - other_lon) * math.cos(math.radians((lat + other_lat) / 2))
            length_km = round(1.15 * 111.2 * math.hypot(lat - other_lat, east))
            graph.add_edge(
                one,
                other,
                length_km=length_km,
                tracks=tracks,
                blocks=max(1, round(length_km / 20)),
                headway_s=120 if tracks == 2 else 180,
                max_speed_kmh=160 if tracks == 2 else 120,
                manager=manager,
            )
    return graph


class Diagram:
    """The paths booked so far. Each new train is fitted between them."""

    def __init__(self, graph: nx.Graph) -> None:
        self.graph = graph
        self.runs = defaultdict(list)
        self.calls = defaultdict(list)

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
            ready_s = arrival_s + (HOUR if here in BORDERS else stock.dwell_s if path else 0)
            times = range(ready_s, ready_s + (stock.patience_s if path else 0) + 1, MINUTE)
            leave_s = next((t for t in times if self._is_clear(here, ahead, t, t + run_s)), None)
            if leave_s is None:
                return None
            # A late train need not sit out a booked wait. At a border the crossing time rules.
            min_dwell_s = stock.dwell_s if path and here not in BORDERS else math.nan
            path.append(Call(here, arrival_s, leave_s, min_dwell_s, leave_s > arrival_s))
            arrival_s = leave_s + run_s
        path.append(Call(route[-1], arrival_s, arrival_s, math.nan, True))
        return path if all(map(self._has_room, path)) else None

    def _is_clear(self, here: str, ahead: str, departure_s: int, arrival_s: int) -> bool:
        runs = [*self.runs[frozenset((here, ahead))], (here > ahead, departure_s, arrival_s)]
        backward, departures_s, arrivals_s = zip(*runs, strict=True)
        line = {key: self.graph[here][ahead][key] for key in ("tracks", "blocks", "headway_s")}
        return not book_section_tracks(
            section=0, backward=backward, departure_s=departures_s, arrival_s=arrivals_s, **line
        ).clashes.any()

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
        for hour in service.hours:
            for way in route, route[::-1]:
                train = f"{name}-{next(numbers[name]):02}"
                trains.append((train, service.carrier, name, stock.rank, service.value_per_hour))
                calls += [(train, *call) for call in diagram.book(way, stock, int(hour * HOUR))]
    columns = ["train", "carrier", "service", "class", "value_per_hour"]
    return {
        "trains": pd.DataFrame(trains, columns=columns),
        "timetable": pd.DataFrame(calls, columns=["train", *Call._fields]),
    }


def write_corridor(folder: Path) -> None:
    graph = railway()
    stations = [(station, *facts) for station, facts in STATIONS.items()]
    crossing = {"distribution": "uniform", "min_s": 30 * MINUTE, "max_s": 90 * MINUTE}
    scenario = build_scenario(
        SETTINGS,
        stations=pd.DataFrame(stations, columns=["station", "name", "lat", "lon", "tracks"]),
        sections=nx.to_pandas_edgelist(graph, source="from", target="to"),
        borders=pd.DataFrame({"station": BORDERS, **crossing}),
        **traffic(graph),
    )
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as saved:
        scenario.save(saved)
        for path in Path(saved).glob("[!.]*"):
            (folder / path.name).write_bytes(path.read_bytes())


if __name__ == "__main__":
    write_corridor(Path(sys.argv[1]) if len(sys.argv) > 1 else HOME)
