"""The rows of freight's tables (docs/models/freight.md). A time that never came is NaN."""

from typing import NamedTuple


class ShipmentRow(NamedTuple):
    shipment: str
    shipper: str
    origin: str
    destination: str
    cars: int
    tonnes: float
    ready_s: int
    promised_s: int
    outcome: str
    reason: str
    last_station: str
    rail_chance: float
    planned_s: float
    delivered_s: float
    late_s: int
    delay_cost: float


class RideRow(NamedTuple):
    shipment: str
    train: str
    service: str
    origin: str
    destination: str
    departure_s: int
    arrival_s: int
    cars: int
    tonne_km: float


class ConnectionRow(NamedTuple):
    station: str
    shipment: str
    cars: int
    inbound: str
    booked: str
    outbound: str
    made: bool
    reason: str
    arrival_s: float
    departure_s: float


class TrainRow(NamedTuple):
    train: str
    service: str
    origin: str
    max_cars: int
    cars: int
    held_s: int
    ready_s: float
    departure_s: float
    km: float


class YardRow(NamedTuple):
    station: str
    cars: int
    connection_reliability: float
    dwell_s: float
    rehumped_cars: int
    plans: int
    fallbacks: int


class ShipperRow(NamedTuple):
    shipper: str
    tonnes: float
    rail_share: float
    expected_reliability: float
