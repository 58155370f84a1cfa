"""What a forecast of the trains means for the shipments on them. Looking changes nothing."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import dropwhile, zip_longest
from typing import NamedTuple

from railslot.network.railway import Forecast
from railslot.scenario.schema.freight import BidMeasure, FreightSettings
from railslot.yards import Yard
from railslot.yards.trips import FreightTrain, Ride, Shipment, TripPlanner


class Prospect(NamedTuple):
    """A shipment's expected delivery, which is None if no train is left to deliver it."""

    delivery_s: int | None
    misses_connection: bool = False


@dataclass(frozen=True)
class Prospects:
    planner: TripPlanner
    yards: Mapping[str, Yard]
    settings: FreightSettings

    def load_cost(
        self, train: FreightTrain, load: Iterable[Shipment], forecast: Forecast, measure: BidMeasure
    ) -> float:
        """The carrier's measures of Arcot 2007, section 4.3.5.1, in money."""
        match measure:
            case "none":
                return 0.0
            case "train-delay":  # eq. 18
                end = train.rides[-1]
                delay_s = max(0, (forecast.arrival_s(end.row) or 0) - end.arrival_s)
                return sum(shipment.value_per_hour for shipment in load) * delay_s / 3600
            case "shipment-delay":  # eq. 19
                return sum(
                    self.delay_cost(shipment, self.aboard(shipment, train, forecast).delivery_s)
                    for shipment in load
                )
            case "missed-connections":
                missed = sum(self.aboard(each, train, forecast).misses_connection for each in load)
                return missed * self.settings.missed_connection_cost

    def late_s(self, shipment: Shipment, delivery_s: int | None) -> int:
        if delivery_s is None:
            return self.settings.undelivered_delay_s
        return max(0, delivery_s - shipment.promised_s)

    def delay_cost(self, shipment: Shipment, delivery_s: int | None) -> float:
        return shipment.value_per_hour * self.late_s(shipment, delivery_s) / 3600

    def aboard(self, shipment: Shipment, train: FreightTrain, forecast: Forecast) -> Prospect:
        """Follow its plan from this train on, as far as the first connection that would fail."""
        rides = list(dropwhile(lambda ride: ride.train != train.index, self.planner.trip(shipment)))
        for ride, onward in zip_longest(rides, rides[1:]):
            arrival_s = forecast.arrival_s(ride.row)
            if arrival_s is None or ride.station == shipment.destination:
                return Prospect(arrival_s)
            ready_s = self._sorted_s(shipment, ride, arrival_s)
            if not (onward and self.planner.is_open(onward.train, ready_s)):
                return Prospect(self.left_at(shipment, ride.station, ready_s), bool(onward))
        return Prospect(None)

    def left_at(self, shipment: Shipment, station: str, ready_s: int) -> int | None:
        """When a new plan from a yard would deliver it."""
        trip = self.planner.plan_from(shipment, station, ready_s)
        return trip[-1].arrival_s if trip else None

    def _sorted_s(self, shipment: Shipment, ride: Ride, arrival_s: int) -> int:
        """A yard that expects the cars knows the queue at its hump too."""
        yard = self.yards[ride.station]
        if yard.knows(shipment.name):
            return yard.ready_s(shipment.name, arrival_s)
        return arrival_s + self.planner.connection_s(ride)
