"""Trip plans: which trains take a shipment, within their capacities and the yards' times.

This is dynamic car scheduling (Arcot 2007, section 2.1.3). A `train` is an index of a scenario's
trains, and a `row` an index of its timetable.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from railslot.network.timetable import TimetableTraffic
from railslot.scenario import Scenario
from railslot.scenario.schema.yard import YardSettings


class Shipment(NamedTuple):
    """A row of shipments.csv. Its cars stay together."""

    name: str
    origin: str
    destination: str
    cars: int
    tonnes: float
    ready_s: int
    promised_s: int
    value_per_hour: float
    shipper: str = ""
    road_km: float = math.nan


class Ride(NamedTuple):
    """A ride from a train's origin to a `station` where it stops, with the scheduled arrival."""

    train: int
    row: int
    station: str
    arrival_s: int
    km: float


Trip = tuple[Ride, ...]
"""Empty if there is no way."""


@dataclass(frozen=True, eq=False)
class FreightTrain:
    """A train made up at its `origin`, which is `row`, of the cars that are ready by close-out."""

    index: int
    name: str
    origin: str
    row: int
    close_out_s: int
    departure_s: int
    max_cars: int
    rides: tuple[Ride, ...]


class TripPlanner:
    """Plans allow `buffer_s` in each yard, beyond the least time in which cars can connect."""

    def __init__(
        self, trains: Iterable[FreightTrain], yards: Mapping[str, YardSettings], buffer_s: int
    ) -> None:
        self.trains = {each.index: each for each in sorted(trains, key=lambda t: t.departure_s)}
        self.close_outs_s = {index: each.close_out_s for index, each in self.trains.items()}
        """Of the trains that are still to be made up, in order of departure."""
        self._yards = yards
        self._yard_cars = {station: sum(yard.track_lengths) for station, yard in yards.items()}
        self._buffer_s = buffer_s
        self._trips: dict[str, Trip] = {}
        self._booked: dict[int, dict[str, Shipment]] = {index: {} for index in self.trains}
        self._room = {index: each.max_cars for index, each in self.trains.items()}

    def trip(self, shipment: Shipment) -> Trip:
        """The rides that it has booked and not finished."""
        return self._trips.get(shipment.name, ())

    def booked(self, train: int) -> list[Shipment]:
        return list(self._booked[train].values())

    def book(self, shipment: Shipment, trip: Trip) -> None:
        """Give up the shipment's bookings for these."""
        for ride in self.trip(shipment):
            del self._booked[ride.train][shipment.name]
            self._room[ride.train] += shipment.cars
        for ride in trip:
            self._booked[ride.train][shipment.name] = shipment
            self._room[ride.train] -= shipment.cars
        self._trips[shipment.name] = trip

    def close(self, train: int) -> None:
        """Plan no more trips over a train that is made up or cancelled."""
        del self.close_outs_s[train]

    def is_open(self, train: int, ready_s: float = -math.inf) -> bool:
        """Whether a train can still take cars that are sorted by then."""
        return train in self.close_outs_s and ready_s <= self.close_outs_s[train]

    def has_room(self, train: FreightTrain, shipment: Shipment) -> bool:
        is_booked = shipment.name in self._booked[train.index]
        return self._room[train.index] >= (0 if is_booked else shipment.cars)

    def connection_s(self, ride: Ride) -> int:
        """The least time in which the yard at the end of a ride sorts a full train."""
        return self._yards[ride.station].connection_s(self.trains[ride.train].max_cars)

    def plan(self, shipment: Shipment) -> Trip:
        """The soonest trip from its origin."""
        ready_s = shipment.ready_s
        if yard := self._yards.get(shipment.origin):
            if not self._fits(shipment, shipment.origin):
                return ()
            ready_s += yard.connection_s(shipment.cars) + self._buffer_s
        return self.plan_from(shipment, shipment.origin, ready_s)

    def plan_from(
        self,
        shipment: Shipment,
        station: str,
        ready_s: int,
        takes: Callable[[FreightTrain], bool] | None = None,
    ) -> Trip:
        """The soonest trip for cars that are sorted at a station by `ready_s`.

        `takes` says which trains from there have room, in place of the bookings.
        """
        return self._scan(shipment, {station: (ready_s, ())}, takes)

    def plan_aboard(self, shipment: Shipment, train: FreightTrain) -> Trip:
        """The soonest trip that begins with a train that the shipment is already on."""
        reached: dict[str, tuple[int, Trip]] = {}
        self._ride(shipment, train, (), reached)
        return self._scan(shipment, reached, None)

    def why_no_trip(self, shipment: Shipment) -> str:
        """Why `plan` finds none."""
        if self._has_unbooked_trip(shipment):
            return "trains full"
        if self._has_unbooked_trip(shipment._replace(cars=1)):
            return "too long for the trains or yards"
        return "no train"

    def _has_unbooked_trip(self, shipment: Shipment) -> bool:
        trains = (self.trains[index] for index in self.close_outs_s)
        return bool(TripPlanner(trains, self._yards, self._buffer_s).plan(shipment))

    def _scan(
        self,
        shipment: Shipment,
        reached: dict[str, tuple[int, Trip]],
        takes: Callable[[FreightTrain], bool] | None,
    ) -> Trip:
        """One pass over the trains, keeping the soonest that cars can be ready at each station."""
        never = math.inf, ()
        for index, close_out_s in self.close_outs_s.items():
            train = self.trains[index]
            if train.departure_s > reached.get(shipment.destination, never)[0]:
                break
            ready_s, trip = reached.get(train.origin, never)
            if ready_s <= close_out_s and (
                takes(train) if takes and not trip else self.has_room(train, shipment)
            ):
                self._ride(shipment, train, trip, reached)
        return reached.get(shipment.destination, never)[1]

    def _ride(
        self,
        shipment: Shipment,
        train: FreightTrain,
        before: Trip,
        reached: dict[str, tuple[int, Trip]],
    ) -> None:
        for ride in train.rides:
            if ride.station == shipment.destination:
                ready_s = ride.arrival_s
            elif self._fits(shipment, ride.station):
                ready_s = ride.arrival_s + self.connection_s(ride) + self._buffer_s
            else:
                continue
            best_s, best = reached.get(ride.station, (math.inf, ()))
            if (ready_s, len(before) + 1) < (best_s, len(best)):
                reached[ride.station] = ready_s, (*before, ride)

    def _fits(self, shipment: Shipment, station: str) -> bool:
        """Whether there is a yard there, whose tracks together could hold the shipment."""
        return shipment.cars <= self._yard_cars.get(station, 0)


def yard_settings(scenario: Scenario) -> dict[str, YardSettings]:
    policy = scenario.settings.freight.classification
    rows = scenario.yards.set_index("station").drop(columns="cut_off_s").to_dict("index")
    return {
        str(station): YardSettings.model_validate({**row, "policy": policy})
        for station, row in rows.items()
    }


def freight_trains(traffic: TimetableTraffic) -> Iterator[FreightTrain]:
    """The trains with room for cars. Outside a yard, they take cars until they are due out."""
    scenario = traffic.scenario
    stations, arrivals_s, departures_s, stops = (
        scenario.timetable[name].tolist()
        for name in ("station", "arrival_s", "departure_s", "stops")
    )
    cut_offs_s = dict(zip(scenario.yards["station"], scenario.yards["cut_off_s"], strict=True))
    lengths_km = scenario.sections["length_km"].to_numpy()
    for index, max_cars in enumerate(scenario.trains["max_cars"]):
        if not max_cars:
            continue
        first, *later = traffic.rows_of(index)
        run_km = np.cumsum(lengths_km[traffic.section_after[first : later[-1]]]).tolist()
        yield FreightTrain(
            index,
            traffic.trains[index].name,
            origin=stations[first],
            row=first,
            close_out_s=departures_s[first] - cut_offs_s.get(stations[first], 0),
            departure_s=departures_s[first],
            max_cars=max_cars,
            rides=tuple(
                Ride(index, row, stations[row], arrivals_s[row], km)
                for row, km in zip(later, run_km, strict=True)
                if stops[row]
            ),
        )
