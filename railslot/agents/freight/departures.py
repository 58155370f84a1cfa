"""Whether a train that is about to close should wait, or not run (Arcot 2007, section 2.2.2)."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from railslot.agents.freight.prospects import Prospects
from railslot.network.railway import Forecast, Railway
from railslot.yards import Yard
from railslot.yards.trips import FreightTrain, Shipment


class CloseOutHold(NamedTuple):
    close_out_s: int
    departure_s: int
    awaited: list[Shipment]


@dataclass(frozen=True)
class DepartureReview:
    """The choice to hold or cancel an outbound train, on what its yard knows now."""

    train: FreightTrain
    yard: Yard
    railway: Railway
    prospects: Prospects

    def is_too_light(self) -> bool:
        """Whether it would be below the least load, even after the longest hold allowed."""
        cars = sum(each.cars for each, ready_s in self._ready_s if ready_s <= self._latest_s)
        return cars < self.prospects.settings.min_load * self.train.max_cars

    def can_be_spared(self) -> bool:
        """Whether other trains could deliver all that is booked on it, taken together."""
        planner, train = self.prospects.planner, self.train
        trips = [(shipment, planner.trip(shipment)) for shipment in planner.booked(train.index)]
        rerouted = all(self._book_elsewhere(shipment) for shipment, _ in trips)
        for shipment, trip in trips:
            planner.book(shipment, trip)
        return rerouted

    def best_hold(self) -> CloseOutHold | None:
        """The hold that saves shipments most, net of its cost to trains, if any saves at all."""
        close_out_s = self.prospects.planner.close_outs_s[self.train.index]
        times_s = sorted({s for _, s in self._ready_s if close_out_s < s <= self._latest_s})
        savings = [(self._saving(hold), hold) for hold in map(self._hold_until, times_s)]
        saving, hold = max(savings, key=lambda pair: pair[0], default=(0.0, None))
        return hold if saving > 0 else None

    def _hold_until(self, close_out_s: int) -> CloseOutHold:
        room = self.train.max_cars - sum(shipment.cars for shipment in self._in_time)
        awaited = []
        for shipment, ready_s in self._ready_s:
            if ready_s <= close_out_s and shipment.cars <= room and shipment not in self._in_time:
                awaited.append(shipment)
                room -= shipment.cars
        held_s = close_out_s - self.train.close_out_s
        return CloseOutHold(close_out_s, self.train.departure_s + held_s, awaited)

    def _saving(self, hold: CloseOutHold) -> float:
        prospects = self.prospects
        if_gone = self._cost(self._in_time, self.railway.forecast) + sum(
            prospects.delay_cost(shipment, prospects.left_at(shipment, self.train.origin, ready_s))
            for shipment, ready_s in self._ready_s
            if shipment in hold.awaited
        )
        with self.railway.quote_hold(self.train.row, hold.departure_s) as quote:
            if_held = self._cost([*self._in_time, *hold.awaited], quote.forecast)
        return round(if_gone - if_held - quote.own_cost - quote.knock_on_cost, 8)

    def _cost(self, load: list[Shipment], forecast: Forecast) -> float:
        return self.prospects.load_cost(self.train, load, forecast, "shipment-delay")

    def _book_elsewhere(self, shipment: Shipment) -> bool:
        planner, train = self.prospects.planner, self.train
        is_known = self.yard.knows(shipment.name)
        trip = planner.plan_from(
            shipment,
            train.origin,
            max(self.railway.now_s, self.yard.ready_s(shipment.name) if is_known else 0),
            takes=lambda other: other is not train and planner.has_room(other, shipment),
        )
        planner.book(shipment, trip)
        return bool(trip)

    @property
    def _latest_s(self) -> int:
        settings = self.prospects.settings
        return self.train.close_out_s + (settings.max_hold_s if settings.holding else 0)

    @cached_property
    def _ready_s(self) -> list[tuple[Shipment, int]]:
        """The train's shipments that the yard has or expects, and when each will be sorted."""
        booked = self.prospects.planner.booked(self.train.index)
        known = (
            (each, self.yard.ready_s(each.name)) for each in booked if self.yard.knows(each.name)
        )
        return sorted(known, key=lambda pair: pair[1])

    @cached_property
    def _in_time(self) -> list[Shipment]:
        connects = self.yard.would_connect
        return [each for each, _ in self._ready_s if connects(each.name, self.train.name)]
