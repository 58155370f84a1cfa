"""What freight's agents note as the day goes on, and the rows of the tables made from that.

docs/models/freight.md describes the tables. In them, a time that never came is NaN.
"""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from railslot.yards.trips import Ride, Shipment


@dataclass
class Journey:
    """A shipment's day. Once it is on the railway, it counts as stranded until it is delivered."""

    shipment: Shipment
    outcome: Literal["delivered", "road", "no route", "stranded"]
    reason: str = ""
    rail_chance: float = 1.0
    planned_s: int | None = None
    delivered_s: int | None = None
    rides: list[Ride] = field(default_factory=list)
    """Those that it has finished."""


@dataclass
class YardVisit:
    """A shipment at a yard, or on its way there by `ride`, which is None at its origin.

    `booked` is the train that it was then to leave on, and `reason` is why it did not.
    """

    shipment: Shipment
    ride: Ride | None
    booked: int | None
    reason: str = ""
    arrival_s: int | None = None
    outbound: int | None = None


@dataclass(frozen=True)
class Loading:
    """A train as it was made up."""

    shipments: list[Shipment]
    ready_s: int
    held_s: int = 0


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
