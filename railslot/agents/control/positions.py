"""Where a line's trains are, from the moves that they have made and the timetable alone.

The plan's forecast is never read for a time still to come, as it knows when a blockage will end.
"""

from collections.abc import Collection
from dataclasses import dataclass

from railslot.agents.control.line import TimetabledLine
from railslot.network.railway import Railway


@dataclass(frozen=True)
class Working:
    """A trip, with the vehicle's next if the forecast follows it round the terminal."""

    trips: tuple[int, ...]
    rows: tuple[int, ...]
    """All their calls, to the first platform that would come twice."""
    ahead: tuple[int, ...]
    """Those that it has yet to leave."""


class Positions:
    """The position and lateness of each of a line's trains, at one moment."""

    def __init__(self, railway: Railway, line: TimetabledLine) -> None:
        self._railway, self._line = railway, line
        self.left_s: dict[int, int] = {}
        """For each call that has been left, when."""
        self._to_leave: dict[int, list[int]] = {}
        for trip in line.trips:
            rows = line.departures(trip)
            for row in filter(railway.has_left, rows):
                if (left_s := railway.forecast.departure_s(row)) is not None:
                    self.left_s[row] = left_s
            is_cancelled = all(railway.forecast.departure_s(row) is None for row in rows)
            self._to_leave[trip] = [r for r in rows if not (is_cancelled or railway.has_left(r))]

    def arrival_s(self, row: int) -> int:
        """When a train came to the next call that it will leave, or is due there."""
        line, railway = self._line, self._railway
        if line.is_origin(row):
            earlier = line.previous_trips.get(line.traffic.train_of(row))
            if earlier is None:
                return line.departure_s[row]
            if to_leave := self._to_leave[earlier]:
                end = line.traffic.rows_of(earlier)[-1]
                return line.arrival_s[end] + self.lateness_s(to_leave[0])
            row = line.traffic.rows_of(earlier)[-1]
        if railway.has_arrived(row):
            return railway.forecast.arrival_s(row) or railway.now_s
        run_s = line.arrival_s[row] - line.departure_s[row - 1]
        return max(self.left_s.get(row - 1, 0) + run_s, railway.now_s)

    def lateness_s(self, row: int) -> int:
        """How late a train is at the next call that it leaves. One turned short may be early."""
        line, now_s = self._line, self._railway.now_s
        if line.is_origin(row):
            return max(now_s - line.departure_s[row], 0)
        return max(self.arrival_s(row) - line.arrival_s[row], now_s - line.departure_s[row])

    def workings(self, direction: int, until_s: int, turning: Collection[int]) -> list[Working]:
        """The trains that are running or are soon to start, less the next trips of `turning` ones.

        Those going in this direction are followed into their next trips if they all end at one
        station. Otherwise they would not come back in the order in which they went.
        """
        line = self._line
        unfinished = [trip for trip, rows in self._to_leave.items() if rows]
        running = {trip for trip in unfinished if self._is_under_way(trip, until_s)}
        outward = [trip for trip in running if line.direction_of(trip) == direction]
        ends = {line.station[line.traffic.rows_of(trip)[-1]] for trip in outward}
        onward = {
            trip: later
            for trip in outward
            if len(ends) == 1
            and (later := line.next_trip(trip)) is not None
            and line.direction_of(later) != direction
        }
        # Without every trip that starts back before these do, there would seem to be a gap.
        last_s = max((line.departure_s[line.departures(t)[0]] for t in onward.values()), default=0)
        trips = [
            trip
            for trip in unfinished
            if trip in running
            or (line.direction_of(trip) != direction and self._has_a_vehicle(trip, last_s))
        ]
        taken = {*onward.values(), *map(line.next_trip, turning)}
        found = [self._working(trip, onward.get(trip)) for trip in trips if trip not in taken]
        found = [each for each in found if each.ahead]
        return [each for each in found if not self._starts_behind(each, found)]

    def _is_under_way(self, trip: int, until_s: int) -> bool:
        """Whether it is running, or is due to start by then."""
        row = self._to_leave[trip][0]
        return not self._line.is_origin(row) or self._line.departure_s[row] <= until_s

    def _has_a_vehicle(self, trip: int, until_s: int) -> bool:
        """Whether a trip's vehicle is waiting for it, or is to come from a depot by then."""
        earlier = self._line.previous_trips.get(trip)
        return self._is_under_way(trip, until_s) if earlier is None else not self._to_leave[earlier]

    def _working(self, trip: int, later: int | None) -> Working:
        trips = (trip,) if later is None else (trip, later)
        rows: dict[str, int] = {}
        for row in (row for each in trips for row in self._line.departures(each)):
            if rows.setdefault(self._line.platform[row], row) != row:
                break
        to_leave = {row for each in trips for row in self._to_leave[each]}
        ahead = tuple(row for row in rows.values() if row in to_leave)
        return Working(trips, tuple(rows.values()), ahead)

    def _starts_behind(self, working: Working, others: Collection[Working]) -> bool:
        """Whether it starts after a train that has yet to come, which the method cannot express."""
        line, start = self._line, working.ahead[0]
        return line.is_origin(start) and any(
            line.platform[row] == line.platform[start]
            and line.departure_s[row] < line.departure_s[start]
            for other in others
            for row in other.ahead[1:]
        )
