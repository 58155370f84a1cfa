"""What freight's agents note as the day goes on."""

from dataclasses import dataclass, field
from typing import Literal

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
