"""The region's invented services, at the times that their carriers ask for."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import pandas as pd

from railslot.clock import parse_clock
from tools.region.track import YARD

HOUR, MINUTE = 3600, 60
METRO, BLUE, RED = "City Metro", "Blue Rail", "Red Arrow"
HERON, KESTREL = "Heron Cargo", "Kestrel Freight"
SUBURBAN = "Suburban"


class Stock(NamedTuple):
    rank: str
    speed_kmh: int
    dwell_s: int = 0
    passenger_capacity: int = 0
    max_cars: int = 0


class Service(NamedTuple):
    """Trains both ways. `firsts` are the first departures from its two ends."""

    name: str
    carrier: str
    stock: Stock
    value_per_hour: int
    stops: tuple[str, ...]
    firsts: tuple[str, str]
    every_min: int
    each_way: int


UNIT = Stock("suburban", 70, 40, passenger_capacity=500)
COACHES = Stock("intercity", 90, 45, passenger_capacity=450)
EXPRESS = Stock("intercity", 100, 45, passenger_capacity=350)
GOODS = Stock("freight", 60, max_cars=24)

LOCAL_STOPS = (
    *("Lakeside", "Fernhill", "West Junction", "Millbrook", "Parkway", "Central"),
    *("University", "East Junction", "Oakfield", "Airport"),
)
REGIONAL_STOPS = "Northgate", "Alder", "West Junction", "Central", "East Junction", "Southbay"
EXPRESS_STOPS = "Northgate", "Alder", "Central", "Southbay"
SERVICES = (
    Service(SUBURBAN, METRO, UNIT, 300, LOCAL_STOPS, ("6:00", "6:08"), 8, 33),
    Service("Regional", BLUE, COACHES, 500, REGIONAL_STOPS, ("6:02", "6:06"), 32, 8),
    Service("Express", RED, EXPRESS, 900, EXPRESS_STOPS, ("6:20", "6:24"), 32, 8),
    Service("Steel", HERON, GOODS, 200, ("Steelworks", YARD), ("5:20", "5:45"), 64, 8),
    Service("Dock", KESTREL, GOODS, 150, ("Port", YARD), ("4:26", "6:20"), 64, 9),
    Service("Inland", KESTREL, GOODS, 250, ("Northgate", YARD), ("5:45", "6:17"), 128, 4),
)


def calls(graph: nx.Graph, stops: tuple[str, ...], stock: Stock, time_s: int) -> Iterator[dict]:
    route = nx.shortest_path(graph, stops[0], stops[-1])
    yield {"station": route[0], "arrival_s": time_s, "departure_s": time_s, "stops": True}
    for before, station in pairwise(route):
        length_km = graph[before][station]["length_km"]
        arrival_s = time_s + 10 * math.ceil(HOUR * length_km / stock.speed_kmh / 10)
        time_s = arrival_s + stock.dwell_s * (station in stops[:-1])
        times = {"arrival_s": arrival_s, "departure_s": time_s}
        yield {"station": station, **times, "stops": station in stops}


def traffic(graph: nx.Graph) -> dict[str, pd.DataFrame]:
    """Odd numbers run from a service's first stop, and even numbers back."""
    trains, timetable = [], []
    for service in SERVICES:
        stock = service.stock
        for number in range(2 * service.each_way):
            turn, is_back = divmod(number, 2)
            train = f"{service.name}-{number + 1:02}"
            stops = service.stops[::-1] if is_back else service.stops
            leaves_s = parse_clock(service.firsts[is_back]) + turn * service.every_min * MINUTE
            timetable += [{"train": train, **call} for call in calls(graph, stops, stock, leaves_s)]
            trains.append(
                {
                    "train": train,
                    "carrier": service.carrier,
                    "service": service.name,
                    "class": stock.rank,
                    "value_per_hour": service.value_per_hour,
                    "passenger_capacity": stock.passenger_capacity,
                    "max_cars": stock.max_cars,
                }
            )
    return {"trains": pd.DataFrame(trains), "timetable": pd.DataFrame(timetable)}
