"""A yard on the running railway: it hears of trains, and makes up, holds or cancels its own."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

import mesa

from railslot.agents.base import RailwayAgent
from railslot.agents.freight.departures import DepartureReview
from railslot.agents.freight.prospects import Prospects
from railslot.agents.freight.records import Loading, YardVisit
from railslot.network.railway import Railway
from railslot.yards import Assembly, Cut, Inbound, LeftBehind, Outbound, Reason
from railslot.yards.trips import FreightTrain, Ride, Shipment, Trip

_HOLD = "yard"


class YardAgent(RailwayAgent):
    """Keeps a `Yard` in step with the railway. `send` is given each train that it makes up."""

    def __init__(
        self,
        model: mesa.Model,
        station: str,
        railway: Railway,
        prospects: Prospects,
        send: Callable[[FreightTrain, Loading], None],
    ) -> None:
        super().__init__(model)
        self.name = station
        self.yard = prospects.yards[station]
        self.visits: list[YardVisit] = []
        self._railway, self._prospects, self._planner = railway, prospects, prospects.planner
        self._send = send
        self._trains = {t.name: t for t in self._planner.trains.values() if t.origin == station}
        self._visiting: dict[str, YardVisit] = {}
        self._expected: dict[int, Inbound] = {}
        self._alarm_s: int | None = None
        for train in self._trains.values():
            self._schedule(train)
        self._set_alarm()

    def receive(self, shipments: Sequence[Shipment]) -> None:
        """Shipments that start here together go over the hump as one train."""
        self._work()
        cuts = tuple(self._admit(shipment, None) for shipment in shipments)
        self._take_in(Inbound(f"local {self._railway.now_s}", self._railway.now_s, cuts))

    def expect(self, ride: Ride, shipments: Sequence[Shipment]) -> None:
        """Hear that a train has set out with shipments that change here."""
        self._work()
        cuts = tuple(self._admit(shipment, ride) for shipment in shipments)
        self._expected[ride.row] = Inbound(f"row {ride.row}", self._due_s(ride), cuts)
        self.yard.expect(self._expected[ride.row])
        self._set_alarm()

    def arrive(self, row: int) -> None:
        self._work()
        self._take_in(replace(self._expected.pop(row), arrival_s=self._railway.now_s))

    def _schedule(self, train: FreightTrain) -> None:
        blocks = tuple(ride.station for ride in train.rides)
        times_s = train.close_out_s, train.departure_s
        self.yard.schedule(Outbound(train.name, *times_s, train.max_cars, blocks))
        self._railway.at(max(0, train.close_out_s - 1), partial(self._review, train))
        self._railway.at(train.departure_s, partial(self._keep_until_made_up, train))

    def _take_in(self, inbound: Inbound) -> None:
        """Holds are weighed now too, before the hump sends late cars off to later trains."""
        self.yard.arrive(inbound)
        visits = [self._visiting[cut.id] for cut in inbound.cuts]
        for visit in visits:
            visit.arrival_s = inbound.arrival_s
        for index in dict.fromkeys(map(self._booked_train, visits)):
            if index is not None:
                self._consider_holding(self._planner.trains[index])
        self._set_alarm()

    def _admit(self, shipment: Shipment, ride: Ride | None) -> Cut:
        """A shipment as a cut, whose priority is the latest departure that keeps its promise."""
        visit = self._visiting[shipment.name] = YardVisit(shipment, ride, None)
        self.visits.append(visit)
        visit.booked = self._booked_train(visit)
        if ride and (visit.booked is None or not self._planner.is_open(visit.booked)):
            visit.reason = "" if visit.booked is None else self._why_gone(visit.booked)
            ready_s = self._due_s(ride) + self._planner.connection_s(ride)
            self._book(visit, self._planner.plan_from(shipment, self.name, ready_s))
        if not (onward := self._onward(visit)):
            return Cut(shipment.name, shipment.cars, shipment.destination)
        train = self._planner.trains[onward[0].train]
        latest_s = train.departure_s + shipment.promised_s - onward[-1].arrival_s
        return Cut(shipment.name, shipment.cars, onward[0].station, train.name, latest_s)

    def _review(self, train: FreightTrain) -> None:
        """The last moment before close-out, at which a train may be cancelled or held."""
        self._work()
        if not self._planner.is_open(train.index):
            return
        if self._is_cancelled(train.index) or self._cancels(train):
            self._planner.close(train.index)
            left = self.yard.cancel(train.name)
            self._replan(self._note_misses(train, left))
        else:
            self._consider_holding(train)
        self._set_alarm()

    def _cancels(self, train: FreightTrain) -> bool:
        departure = DepartureReview(train, self.yard, self._railway, self._prospects)
        return (
            self._prospects.settings.cancelling
            and departure.is_too_light()
            and departure.can_be_spared()
            and self._railway.cancel(train.index, "too few cars")
        )

    def _consider_holding(self, train: FreightTrain) -> None:
        if not self._prospects.settings.holding or self._is_cancelled(train.index):
            return
        if hold := DepartureReview(train, self.yard, self._railway, self._prospects).best_hold():
            self._planner.close_outs_s[train.index] = hold.close_out_s
            self.yard.hold(train.name, hold.close_out_s)
            for shipment in hold.awaited:
                self.yard.rebook(shipment.name, train.name)
            self._railway.hold(train.row, hold.departure_s, _HOLD)
            self._railway.at(hold.close_out_s - 1, partial(self._review, train))

    def _keep_until_made_up(self, train: FreightTrain) -> None:
        """A train that is held, or has no pull engine yet, must not leave without its cars."""
        self._work()
        if self._planner.is_open(train.index):
            begins_s = max(self._planner.close_outs_s[train.index], self._railway.now_s + 1)
            until_s = begins_s + train.departure_s - train.close_out_s
            self._railway.hold(train.row, until_s, _HOLD)
            self._railway.at(until_s, partial(self._keep_until_made_up, train))

    def _work(self) -> None:
        """Do all that is due by now, and bring the times of the expected trains up to date."""
        assemblies = self.yard.run_until(self._railway.now_s)
        for row, inbound in self._expected.items():
            arrival_s = self._railway.forecast.arrival_s(row)
            if arrival_s is not None and arrival_s != inbound.arrival_s:
                self._expected[row] = replace(inbound, arrival_s=arrival_s)
                self.yard.expect(self._expected[row])
        missed = [name for assembly in assemblies for name in self._make_up(assembly)]
        self._replan(missed)
        self._set_alarm()

    def _make_up(self, assembly: Assembly) -> list[str]:
        """Hand a train to the railway, and name the shipments that have missed it."""
        train = self._trains[assembly.train]
        held_s = self._planner.close_outs_s[train.index] - train.close_out_s
        self._planner.close(train.index)
        missed = self._note_misses(train, assembly.left_behind)
        visits = [self._visiting.pop(cut.id) for cut in assembly.cuts]
        for visit, cut in zip(visits, assembly.cuts, strict=True):
            if self._booked_train(visit) != train.index:
                self._plan_aboard(visit.shipment, train, cut.block)
            visit.outbound = train.index
        if held_s or assembly.ready_s > train.departure_s or assembly.start_s >= train.departure_s:
            self._railway.hold(train.row, assembly.ready_s, _HOLD)
        self._send(train, Loading([visit.shipment for visit in visits], assembly.ready_s, held_s))
        return missed

    def _plan_aboard(self, shipment: Shipment, train: FreightTrain, block: str) -> None:
        """The hump chose this train for its block. With no way on, it goes that far."""
        trip = self._planner.plan_aboard(shipment, train)
        self._planner.book(shipment, trip or (next(r for r in train.rides if r.station == block),))

    def _note_misses(self, train: FreightTrain, left: Iterable[LeftBehind]) -> list[str]:
        missed = []
        for each in left:
            if self._booked_train(visit := self._visiting[each.cut]) == train.index:
                visit.reason = visit.reason or each.reason
                missed.append(each.cut)
        return missed

    def _replan(self, names: Iterable[str]) -> None:
        """The classification policy, not the order of booking, now gives out room at this yard."""
        for name in names:
            if visit := self._visiting.get(name):
                onward = self._planner.plan_from(
                    visit.shipment,
                    self.name,
                    max(self._railway.now_s, self.yard.ready_s(name)),
                    takes=partial(self._would_take, name),
                )
                self._book(visit, onward)
                if onward:
                    self.yard.rebook(name, self._planner.trains[onward[0].train].name)

    def _would_take(self, shipment: str, train: FreightTrain) -> bool:
        return self.yard.would_connect(shipment, train.name)

    def _inward(self, visit: YardVisit) -> Trip:
        """The ride here, for as long as the shipment is on it."""
        trip = self._planner.trip(visit.shipment)
        return trip[:1] if trip[:1] == (visit.ride,) else ()

    def _onward(self, visit: YardVisit) -> Trip:
        return self._planner.trip(visit.shipment)[len(self._inward(visit)) :]

    def _book(self, visit: YardVisit, onward: Trip) -> None:
        self._planner.book(visit.shipment, self._inward(visit) + onward)

    def _booked_train(self, visit: YardVisit) -> int | None:
        return next((ride.train for ride in self._onward(visit)), None)

    def _due_s(self, ride: Ride) -> int:
        return self._railway.forecast.arrival_s(ride.row) or ride.arrival_s

    def _is_cancelled(self, train: int) -> bool:
        return self._railway.forecast.departure_s(self._planner.trains[train].row) is None

    def _why_gone(self, train: int) -> Reason:
        return Reason.CANCELLED if self._is_cancelled(train) else Reason.ARRIVED_LATE

    def _set_alarm(self) -> None:
        if (due_s := self.yard.next_event_s) is not None and due_s != self._alarm_s:
            self._alarm_s = due_s
            self._railway.at(due_s, self._wake)

    def _wake(self) -> None:
        self._alarm_s = None if self._alarm_s == self._railway.now_s else self._alarm_s
        self._work()
