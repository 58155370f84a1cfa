"""The signaller of a terminal with two tail tracks (Jiang et al. 2015)."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import mesa

from railslot.agents.base import RailwayAgent
from railslot.agents.control.records import TailTurn
from railslot.lines.terminal import Terminal, Turn, Unit, plan_turns
from railslot.network.railway import Railway

_CAUSE = "terminal"
_LOOK_AHEAD = 3  # units that have yet to arrive
_MOST_LOOKS = 10  # before one move, so that no unit waits for ever on one that is waiting for it


class _Booking(NamedTuple):
    """The rows of one vehicle's turn: the platform that it comes to, a tail, and the other."""

    arrival: int
    tail: int
    departure: int


class TerminalSignaller(RailwayAgent):
    """Holds units so that they keep the terminal's gaps, with the least delay.

    Every unit is booked on the same tail. It may use the other if the signaller may `swap`.
    """

    def __init__(
        self, model: mesa.Model, railway: Railway, station: str, terminal: Terminal, *, swap: bool
    ) -> None:
        super().__init__(model)
        self._railway, self._station, self._terminal, self._swap = railway, station, terminal, swap
        timetable = railway.traffic.scenario.timetable
        self._arrival_s = timetable["arrival_s"].tolist()
        self._departure_s = timetable["departure_s"].tolist()
        self._open = list(self._bookings())
        self._turns: dict[_Booking, Turn] = {}
        self._held_s: dict[int, int] = {}
        self._looks: Counter[int] = Counter()
        railway.on_arrival([each.arrival for each in self._open], lambda _: self.plan())
        railway.on_departure([row for each in self._open for row in each], lambda _: self.plan())

    def plan(self) -> None:
        """Plan again for the units that are here or near, and hold each until its next move."""
        now_s = self._railway.now_s
        self._open = [each for each in self._open if not self._is_over(each)]
        self._open.sort(key=lambda each: self._railway.forecast.departure_s(each.tail) or 0)
        bookings = self._in_turn()
        units = [self._unit(each) for each in bookings]
        plan = plan_turns(self._terminal, units, swap=self._swap, now_s=now_s)
        for booking, turn in zip(bookings, plan.turns, strict=True):
            self._turns[booking] = turn
            if 0 < (made := len(turn.unit.moves_s)) <= len(booking):
                self._hold(booking[made - 1], turn.moves_s[made])

    def record(self) -> Iterator[TailTurn]:
        for booking, turn in self._turns.items():
            if len(moves_s := self._moves_s(booking)) > len(booking):
                yield TailTurn(self._station, turn.unit.name, turn.tail, *moves_s)

    def _bookings(self) -> Iterator[_Booking]:
        traffic = self._railway.traffic
        for trip, later in enumerate(traffic.next_trips.tolist()):
            end = traffic.rows_of(trip)[-1]
            if later >= 0 and traffic.call_of(end)[1] == self._station:
                inward, outward = traffic.rows_of(trip), traffic.rows_of(later)
                if len(inward) > 2 and len(outward) > 2:
                    yield _Booking(inward[-2], outward[0], outward[1])

    def _is_over(self, booking: _Booking) -> bool:
        """Whether the unit has left and cleared every track, or was turned short of here."""
        if self._railway.forecast.departure_s(booking.tail) is None:
            return True
        moves_s = self._moves_s(booking)
        cleared_s = self._railway.now_s - self._terminal.longest_gap_s
        return len(moves_s) > len(booking) and moves_s[-1] < cleared_s

    def _in_turn(self) -> list[_Booking]:
        """The units in the dispatcher's order of departure, less any that came out of turn.

        Such a unit, as one that was turned short, is stabled on the spare tail until it is due.
        """
        railway = self._railway
        here = [each for each in self._open if railway.has_arrived(each.arrival)]
        coming = [each for each in self._open if each not in here][:_LOOK_AHEAD]
        listed: list[_Booking] = []
        for booking in (each for each in self._open if each in here or each in coming):
            if listed and len(self._moves_s(booking)) > len(self._moves_s(listed[-1])):
                for row in booking:
                    self._hold(row, 0)
            else:
                listed.append(booking)
        return listed

    def _moves_s(self, booking: _Booking) -> tuple[int, ...]:
        railway = self._railway
        if not railway.has_arrived(booking.arrival):
            return ()
        left_s = map(railway.forecast.departure_s, filter(railway.has_left, booking))
        times_s = railway.forecast.arrival_s(booking.arrival), *left_s
        return tuple(time_s for time_s in times_s if time_s is not None)

    def _unit(self, booking: _Booking) -> Unit:
        name, _ = self._railway.traffic.call_of(booking.tail)
        arrival_s, departure_s = self._arrival_s[booking.arrival], self._departure_s[booking[-1]]
        moves_s = self._moves_s(booking)
        has_chosen = len(moves_s) > 1 and booking in self._turns
        tail = self._turns[booking].tail if has_chosen else "G"
        delay_s = 0 if moves_s else self._lateness_s(booking.arrival)
        return Unit(name, arrival_s, departure_s, tail, delay_s, moves_s)

    def _lateness_s(self, row: int) -> int:
        """How late a unit left the last station that it has passed."""
        railway = self._railway
        first = railway.traffic.rows_of(railway.traffic.train_of(row))[0]
        for passed in filter(railway.has_left, range(row - 1, first - 1, -1)):
            return max((railway.forecast.departure_s(passed) or 0) - self._departure_s[passed], 0)
        return 0

    def _hold(self, row: int, until_s: int) -> None:
        """A unit ahead may yet be slower than planned, so look again before this one moves."""
        now_s = self._railway.now_s
        if max(until_s, now_s) != max(self._held_s.get(row, 0), now_s):
            self._held_s[row] = until_s
            self._railway.hold(row, until_s, _CAUSE)
            self._railway.at(until_s, partial(self._look_again, row, until_s))

    def _look_again(self, row: int, until_s: int) -> None:
        if self._held_s[row] == until_s:
            self._looks[row] += 1
            if self._looks[row] <= _MOST_LOOKS:
                self.plan()
