"""The corridor's invented shippers and shipments."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import NamedTuple

import networkx as nx
import pandas as pd

from railslot.agents.freight.timetable import freight_trains, yard_settings
from railslot.network import draws
from railslot.network.timetable import TimetableTraffic
from railslot.scenario import Scenario
from railslot.yards.trips import Shipment, TripPlanner
from tools.corridor.trains import DAYS, HOUR, MINUTE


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
    """Those that the timetable has room for.

    Each is promised for its planned arrival, plus once to three times its shipper's least slack.
    """
    trains = freight_trains(TimetableTraffic(scenario))
    buffer_s = scenario.settings.freight.connection_buffer_s
    planner, rows = TripPlanner(trains, yard_settings(scenario), buffer_s), []
    for wanted in sorted(wanted_shipments(graph), key=lambda shipment: shipment.ready_s):
        shipment = wanted._replace(name=f"S{len(rows) + 1:03}")
        if trip := planner.plan(shipment):
            planner.book(shipment, trip)
            slack = SHIPPERS[shipment.shipper][2] * (1 + 2 * draws.uniform(0, shipment.name))
            promised_s = trip[-1].arrival_s + round(60 * slack) * MINUTE
            rows.append(shipment._replace(promised_s=promised_s))
    return pd.DataFrame(rows).rename(columns={"name": "shipment"})
