"""The corridor's invented shippers and shipments."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import NamedTuple

import networkx as nx
import pandas as pd

from railslot.network import draws
from railslot.scenario import Scenario
from railslot.yards.trips import Shipment
from tools.corridor.trains import DAYS, HOUR
from tools.promising import promised


class Flow(NamedTuple):
    """Shipments of about so many cars, both ways, so many times a day."""

    shipper: str
    ends: str
    cars: int
    a_day: int


SHIPPERS = {  # tonnes a car, value of a car-hour, and the least hours of slack in a promise
    "Containers": (40, 8, 0.5),
    "Car parts": (25, 20, 0.25),
    "Steel": (55, 3, 2),
    "Chemicals": (50, 6, 1),
}
FLOWS = [
    Flow("Containers", "Swinoujscie-Wien", 10, 9),
    Flow("Containers", "Swinoujscie-Bratislava", 10, 9),
    Flow("Containers", "Swinoujscie-Szolnok", 7, 9),
    Flow("Containers", "Gdynia-Budapest", 10, 9),
    Flow("Containers", "Gdynia-Wien", 7, 9),
    Flow("Containers", "Budapest-Thessaloniki", 10, 6),
    Flow("Containers", "Bratislava-Constanta", 10, 6),
    Flow("Containers", "Wien-Szolnok", 5, 6),
    Flow("Car parts", "Gdynia-Opole", 6, 9),
    Flow("Car parts", "Poznan-Szolnok", 5, 9),
    Flow("Car parts", "Poznan-Wien", 6, 9),
    Flow("Car parts", "Bratislava-Beograd", 6, 6),
    Flow("Steel", "Ostrava-Breclav", 10, 12),
    Flow("Steel", "Swinoujscie-Gdynia", 10, 9),
    Flow("Steel", "Beograd-Nis", 10, 6),
    Flow("Steel", "Caransebes-Constanta", 10, 6),
    Flow("Chemicals", "Szolnok-Beograd", 6, 6),
    Flow("Chemicals", "Opole-Swinoujscie", 6, 6),
    Flow("Chemicals", "Poznan-Opole", 9, 9),
    Flow("Chemicals", "Gdynia-Poznan", 9, 6),
]


def wanted_shipments(graph: nx.Graph) -> Iterator[Shipment]:
    """Ready on the hour, with sizes that vary by half. Roads are a tenth shorter than the line."""
    for flow in FLOWS:
        tonnes, value, _ = SHIPPERS[flow.shipper]
        ends = flow.ends.split("-")
        road_km = round(0.9 * nx.shortest_path_length(graph, *ends, weight="length_km"))
        for turn, way in product(range(DAYS * flow.a_day), (ends, ends[::-1])):
            draw = partial(draws.uniform, 0, *way, str(turn))
            cars = round(flow.cars * (0.5 + draw("cars")))
            ready_s = int((turn + draw("ready")) * 24 / flow.a_day) * HOUR
            load = cars, cars * tonnes, ready_s, ready_s, cars * value
            yield Shipment("", *way, *load, flow.shipper, road_km)


def shipments(scenario: Scenario, graph: nx.Graph) -> pd.DataFrame:
    least_slack_h = {shipper: slack_h for shipper, (_, _, slack_h) in SHIPPERS.items()}
    return promised(scenario, wanted_shipments(graph), least_slack_h)
