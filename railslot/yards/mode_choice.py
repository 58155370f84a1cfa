"""Rail or road: a binary logit on price, time and reliability."""

import math
from typing import NamedTuple

from railslot.yards.trips import Shipment, Trip


class ShipperTerms(NamedTuple):
    """A row of shippers.csv: what each mode offers a shipper, and how it weighs them."""

    name: str
    rail_per_tonne_km: float
    road_per_tonne_km: float
    road_speed_kmh: float
    rail_reliability: float
    road_reliability: float
    late_per_tonne: float
    rail_bias_per_tonne: float
    scale_per_tonne: float
    learning_rate: float


def rail_chance(
    shipment: Shipment, trip: Trip, terms: ShipperTerms, rail_reliability: float
) -> float:
    """The chance that a shipper who expects this reliability takes this trip and not the road."""

    def cost_per_tonne(price: float, hours: float, reliability: float) -> float:
        time_cost = shipment.value_per_hour * hours / max(shipment.tonnes, 1)
        return price + time_cost + terms.late_per_tonne * (1 - reliability)

    rail_km = sum(ride.km for ride in trip)
    rail_hours = (trip[-1].arrival_s - shipment.ready_s) / 3600
    road_km = rail_km if math.isnan(shipment.road_km) else shipment.road_km
    road_hours = road_km / terms.road_speed_kmh
    rail = cost_per_tonne(terms.rail_per_tonne_km * rail_km, rail_hours, rail_reliability)
    road = cost_per_tonne(terms.road_per_tonne_km * road_km, road_hours, terms.road_reliability)
    advantage = (road - rail + terms.rail_bias_per_tonne) / terms.scale_per_tonne
    return (1 + math.tanh(advantage / 2)) / 2  # the logistic function, which cannot overflow so
