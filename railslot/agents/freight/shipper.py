"""A shipper: it sends each shipment by rail or by road, and remembers how rail served it."""

import mesa

from railslot.agents.base import RailwayAgent
from railslot.yards.mode_choice import ShipperTerms, rail_chance
from railslot.yards.trips import Shipment, Trip


class Shipper(RailwayAgent):
    """`reliability` is the share of its shipments that it expects rail to deliver as promised."""

    def __init__(self, model: mesa.Model, terms: ShipperTerms, reliability: float) -> None:
        super().__init__(model)
        self.name = terms.name
        self.terms = terms
        self.reliability = reliability

    def rail_chance(self, shipment: Shipment, trip: Trip) -> float:
        return rail_chance(shipment, trip, self.terms, self.reliability)

    def learn(self, *, was_kept: bool) -> None:
        """Move its belief towards what became of one promise."""
        self.reliability += self.terms.learning_rate * (was_kept - self.reliability)
