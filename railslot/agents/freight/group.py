"""Freight's day: shipments are tendered, ride on trains from yard to yard, and are delivered."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from functools import partial
from typing import Self

import pandas as pd

from railslot.agents.freight.outcome import FreightDay, track_tables
from railslot.agents.freight.prospects import Prospects
from railslot.agents.freight.records import Journey, Loading
from railslot.agents.freight.shipper import Shipper
from railslot.agents.freight.yard_agent import YardAgent
from railslot.agents.group import AgentGroup, Day, Outcome
from railslot.network import draws
from railslot.network.railway import Forecast
from railslot.yards import Yard
from railslot.yards.mode_choice import ShipperTerms
from railslot.yards.trips import (
    FreightTrain,
    Ride,
    Shipment,
    TripPlanner,
    freight_trains,
    yard_settings,
)


class Freight(AgentGroup):
    """The shippers and yards of a run, which move shipments on its freight trains.

    It remembers the reliability that each shipper has come to expect of rail.
    """

    @classmethod
    def create(cls, day: Day, memory: Mapping[str, float] | None) -> Self | None:
        return None if day.scenario.shipments.empty else cls(day, memory or {})

    def __init__(self, day: Day, beliefs: Mapping[str, float]) -> None:
        scenario, railway = day.scenario, day.railway
        settings, yards = scenario.settings.freight, yard_settings(scenario)
        self._day, self._railway = day, railway
        self._planner = TripPlanner(
            freight_trains(railway.traffic), yards, settings.connection_buffer_s
        )
        self._prospects = Prospects(
            self._planner, {station: Yard(each) for station, each in yards.items()}, settings
        )
        self.journeys: dict[str, Journey] = {}
        self.loadings: dict[int, Loading] = {}
        self._aboard: dict[int, list[Shipment]] = {}
        self._untendered: dict[int, list[Shipment]] = defaultdict(list)
        self.shippers = {
            terms.name: Shipper(day.model, terms, beliefs.get(terms.name, terms.rail_reliability))
            for terms in map(ShipperTerms._make, scenario.shippers.itertuples(index=False))
        }
        for shipment in map(Shipment._make, scenario.shipments.itertuples(index=False)):
            self._untendered[shipment.ready_s].append(shipment)
        for ready_s in self._untendered:
            railway.at(ready_s, partial(self._tender, ready_s))
        self.yards = {
            station: YardAgent(day.model, station, railway, self._prospects, self._load)
            for station in yards
        }
        for train in self._planner.trains.values():
            self._follow(train)

    def load_cost(self, train: int, forecast: Forecast) -> float:
        return self.joint_load_cost([train], forecast)

    def joint_load_cost(self, trains: Collection[int], forecast: Forecast) -> float:
        """The loads' cost by the carrier's measure. Until a train is made up, bookings count.

        A shipment's prospects take in its later trains, so it counts only on the first of them.
        """
        settings, planner = self._day.scenario.settings, self._planner
        carrying = (planner.trains[index] for index in trains if index in planner.trains)
        cost, counted = 0.0, set[str]()
        for train in sorted(carrying, key=lambda each: (each.departure_s, each.index)):
            own = settings.carriers.get(self._railway.traffic.trains[train.index].carrier)
            measure = (own and own.bid_measure) or settings.freight.bid_measure
            load = self._aboard.get(train.index, planner.booked(train.index))
            if measure != "train-delay":
                load = [shipment for shipment in load if shipment.name not in counted]
                counted.update(shipment.name for shipment in load)
            cost += self._prospects.load_cost(train, load, forecast, measure)
        return cost

    def so_far(self) -> dict[str, pd.DataFrame]:
        return track_tables(self.yards.values())

    def close(self) -> Outcome:
        for train in list(self._planner.close_outs_s):
            self._planner.close(train)
        for ready_s in sorted(self._untendered):
            self._tender(ready_s)
        for journey in self.journeys.values():
            if journey.outcome == "stranded":
                self._end(journey)
        agents = list(self.yards.values()), list(self.shippers.values())
        return FreightDay(
            self._day, self._prospects, self.journeys, self.loadings, *agents
        ).outcome()

    def _follow(self, train: FreightTrain) -> None:
        if train.origin not in self.yards:
            self._railway.at(train.departure_s, partial(self._load_at_siding, train))
        self._railway.on_departure([train.row], partial(self._announce, train))
        self._railway.on_arrival([ride.row for ride in train.rides], partial(self._set_down, train))

    def _tender(self, ready_s: int) -> None:
        """Shipments that are ready together choose and book in the order of their promises."""
        at_yards: dict[str, list[Shipment]] = defaultdict(list)
        for shipment in sorted(self._untendered.pop(ready_s), key=lambda each: each.promised_s):
            journey = self.journeys[shipment.name] = self._choose(shipment)
            if journey.outcome == "stranded" and shipment.origin in self.yards:
                at_yards[shipment.origin].append(shipment)
        for station, shipments in at_yards.items():
            self.yards[station].receive(shipments)

    def _choose(self, shipment: Shipment) -> Journey:
        trip, shipper = self._planner.plan(shipment), self.shippers.get(shipment.shipper)
        if not trip:
            reason = self._planner.why_no_trip(shipment)
            return Journey(shipment, "road" if shipper else "no route", reason, rail_chance=0.0)
        chance = shipper.rail_chance(shipment, trip) if shipper else 1.0
        draw = draws.uniform(self._day.seed, f"day {self._day.number}", shipment.name, "mode")
        if draw >= chance:
            return Journey(shipment, "road", "shipper's choice", chance, trip[-1].arrival_s)
        self._planner.book(shipment, trip)
        return Journey(shipment, "stranded", "", chance, trip[-1].arrival_s)

    def _load_at_siding(self, train: FreightTrain) -> None:
        """Outside a yard a train takes what is booked, unless it has been cancelled."""
        self._planner.close(train.index)
        booked = self._planner.booked(train.index)
        if self._railway.forecast.departure_s(train.row) is not None:
            self._load(train, Loading(booked, self._railway.now_s))
            return
        for shipment in booked:
            trip = self._planner.plan_from(shipment, train.origin, self._railway.now_s)
            self._planner.book(shipment, trip)

    def _load(self, train: FreightTrain, loading: Loading) -> None:
        self.loadings[train.index], self._aboard[train.index] = loading, list(loading.shipments)

    def _announce(self, train: FreightTrain, row: int) -> None:
        changing: dict[Ride, list[Shipment]] = defaultdict(list)
        for shipment in self._aboard[train.index]:
            if (ride := self._planner.trip(shipment)[0]).station != shipment.destination:
                changing[ride].append(shipment)
        for ride, shipments in changing.items():
            self.yards[ride.station].expect(ride, shipments)

    def _set_down(self, train: FreightTrain, row: int) -> None:
        if self._railway.forecast.departure_s(train.row) is None:  # it started further on
            return
        aboard = self._aboard[train.index]
        leaving = [each for each in aboard if self._planner.trip(each)[0].row == row]
        changing_at = None
        for shipment in leaving:
            ride, *onward = self._planner.trip(shipment)
            aboard.remove(shipment)
            self._planner.book(shipment, tuple(onward))
            journey = self.journeys[shipment.name]
            journey.rides.append(ride)
            if ride.station == shipment.destination:
                journey.outcome, journey.delivered_s = "delivered", self._railway.now_s
                self._end(journey)
            else:
                changing_at = self.yards[ride.station]
        if changing_at:
            changing_at.arrive(row)

    def _end(self, journey: Journey) -> None:
        shipment, delivered_s = journey.shipment, journey.delivered_s
        if shipper := self.shippers.get(shipment.shipper):
            shipper.learn(was_kept=delivered_s is not None and delivered_s <= shipment.promised_s)
