"""The region's invented passengers, fares and shipments."""

from collections.abc import Iterator
from functools import partial
from itertools import permutations, product

import pandas as pd

from railslot.network import draws
from railslot.yards.trips import Shipment
from tools.region.trains import BLUE, HOUR, LOCAL_STOPS, METRO, MINUTE, RED

FARES = pd.DataFrame(
    {"carrier": [METRO, BLUE, RED], "amount": [1.5, 2.0, 3.0], "per_km": [0.04, 0.08, 0.1]}
)

COMMUTERS = {
    "Northgate": 900,
    "Alder": 1300,
    "Southbay": 1200,
    "West Junction": 700,
    "East Junction": 1300,
}
STARTING_TIMES = {8 * HOUR: 0.3, 8 * HOUR + 30 * MINUTE: 0.4, 9 * HOUR: 0.3}
KINDS = {"fixed hours": (0.6, 9, 40), "flexible hours": (0.4, 5, 10)}  # share, early and late value
LOCAL_PERIOD_S = {"start_s": 7 * HOUR, "end_s": 9 * HOUR + 30 * MINUTE}
LOCAL_TRIPS, LOCAL_TRIPS_TO = 70, {"Central": 700, "University": 300, "Airport": 150}

SHIPPERS = {"Containers": (40, 20), "Steel": (55, 8)}  # tonnes a car, value of a car-hour
FLOWS = (  # shipper, ends, cars, shipments each way
    ("Containers", ("Port", "Northgate"), 6, 10),
    ("Steel", ("Steelworks", "Port"), 7, 16),
)
FIRST_READY_S, READY_FOR_MIN = 4 * HOUR, 300


def passengers() -> pd.DataFrame:
    """Commuters choose among the rivals' trains. Suburban riders turn up and go."""
    commuters = [
        {
            "origin": origin,
            "destination": "Central",
            "people": round(residents * starting * share),
            "arrival_s": arrival_s,
            "group": kind,
            "early_value_per_hour": early,
            "late_value_per_hour": late,
        }
        for (origin, residents), (arrival_s, starting), (kind, (share, early, late)) in product(
            COMMUTERS.items(), STARTING_TIMES.items(), KINDS.items()
        )
    ]
    riders = [
        {
            "origin": origin,
            "destination": destination,
            "people": LOCAL_TRIPS_TO.get(destination, LOCAL_TRIPS),
            "group": "suburban riders",
            **LOCAL_PERIOD_S,
        }
        for origin, destination in permutations(LOCAL_STOPS, 2)
    ]
    return pd.DataFrame(commuters + riders)


def wanted_shipments() -> Iterator[Shipment]:
    """Each changes trains in the yard. Sizes vary by half."""
    for shipper, ends, usual_cars, each_way in FLOWS:
        tonnes, value = SHIPPERS[shipper]
        for turn, way in product(range(each_way), (ends, ends[::-1])):
            draw = partial(draws.uniform, 0, *way, str(turn))
            cars = round(usual_cars * (0.5 + draw("cars")))
            ready_s = (
                FIRST_READY_S + int((turn + draw("ready")) * READY_FOR_MIN / each_way) * MINUTE
            )
            yield Shipment("", *way, cars, cars * tonnes, ready_s, ready_s, cars * value, shipper)
