"""What a set of holds costs passengers, found by running the trains past the platforms."""

from collections.abc import Sequence
from dataclasses import dataclass

from railslot.lines.recovery.line import DelayedLine


@dataclass(frozen=True)
class PassengerTime:
    """Passenger-seconds, and the passengers that each train leaves behind."""

    waiting_s: float
    riding_s: float
    left_behind: tuple[float, ...]


def passenger_time(line: DelayedLine, holds_s: Sequence[float]) -> PassengerTime:
    """Furth's eq. 3 and 4, and a further wait for those who cannot board.

    As printed, eq. 4 shortens the gap before a held train, where a hold lengthens it.
    """
    queues = [0.0] * len(line.stations)
    leader_late_s = [0.0] * len(line.stations)
    waiting_s, left_behind = 0.0, []
    for train, place, hold_s in zip(line.trains, line.places, holds_s, strict=True):
        load = train.load
        for number, station in enumerate(line.stations[place:], start=place):
            gap_s = train.headway_s + hold_s - leader_late_s[number]
            arrivals = station.boardings_per_s * gap_s
            waiting_s += (queues[number] + arrivals / 2) * gap_s
            if number > place:
                load *= 1 - station.alighting_share
            boarding = min(queues[number] + arrivals, max(train.capacity - load, 0))
            load += boarding
            queues[number] = queues[number] + arrivals - boarding
            leader_late_s[number] = hold_s
        left_behind.append(sum(queues))
    # Whoever the last train leaves waits for one more, at the same headway.
    waiting_s += sum(queues) * line.trains[-1].headway_s
    riding_s = sum(train.load * hold_s for train, hold_s in zip(line.trains, holds_s, strict=True))
    return PassengerTime(waiting_s, riding_s, tuple(left_behind))
