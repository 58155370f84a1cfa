"""The connection matrix of a hump sequence: who takes which train, and the blocks that result."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from railslot.yards.bookings import Bookings
from railslot.yards.log import Stay
from railslot.yards.priority.blocks import PAST, Lot, TrainBlock, standing
from railslot.yards.traffic import Outbound


@dataclass(frozen=True)
class Connections:
    """Each cut's train. A cut is `diverted` if it could reach an earlier one, which is full."""

    trains: dict[str, Outbound]
    diverted: set[str]


def connect(bookings: Bookings, ready_s: Mapping[str, int]) -> Connections:
    """Give out the trains' room by promised time, so that it is the least urgent who overflow."""
    room, connections = dict(bookings.room), Connections({}, set())
    cuts = [bookings.cuts[cut] for cut in ready_s]
    for cut in sorted(cuts, key=lambda cut: (cut.promised_s, ready_s[cut.id])):
        train = bookings.first_with_room(cut, ready_s[cut.id], room)
        if train is not next(bookings.reachable(cut, ready_s[cut.id]), None):
            connections.diverted.add(cut.id)
        if train:
            connections.trains[cut.id] = train
            room[train.id] -= cut.cars
    return connections


class Matrix:
    """The cars that stand on the tracks, and the lots that are still to come."""

    def __init__(
        self,
        tracks: Sequence[Sequence[Stay]],
        lengths: Sequence[int],
        trim_s: Mapping[str, int],
    ) -> None:
        self._standing = [list(_blocks_on(j, on, trim_s)) for j, on in enumerate(tracks)]
        self._lengths = lengths
        self._trim_s = trim_s
        self._lots: dict[tuple[str, str], list[Lot]] = defaultdict(list)

    def add(self, train: str, block: str, lot: Lot) -> None:
        """Lots come in order of time. Only one that no track could hold is divided."""
        longest = max(self._lengths)
        for before in range(0, lot.cars, longest):
            self._lots[train, block].append(lot._replace(cars=min(longest, lot.cars - before)))

    def blocks(self, most_cars: int) -> list[TrainBlock]:
        """A block at the hump end of a track grows while it fits. New ones are split to size."""
        coming = {key: list(lots) for key, lots in self._lots.items()}
        blocks = []
        for on, length in zip(self._standing, self._lengths, strict=True):
            if on:
                *ahead, last = on
                lots, cars = coming.get((last.train, last.block), []), last.cars
                while lots and cars + lots[0].cars + standing(ahead, lots[0].time_s) <= length:
                    cars += lots[0].cars
                    last = replace(last, lots=(*last.lots, lots.pop(0)))
                blocks += [*ahead, last]
        for (train, block), lots in coming.items():
            blocks += TrainBlock(train, block, self._trim_s[train], tuple(lots)).split(most_cars)
        return blocks


def _blocks_on(track: int, on: Sequence[Stay], trim_s: Mapping[str, int]) -> Iterator[TrainBlock]:
    for (train, block), stays in groupby(on, lambda stay: (str(stay.train), stay.block)):
        lot = Lot(PAST, sum(stay.cars for stay in stays))
        yield TrainBlock(train, block, trim_s[train], (lot,), track)
