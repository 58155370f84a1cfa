"""Which cut goes on which outbound train, within the trains' capacities."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from railslot.yards.traffic import Cut, Outbound, Reason


class Bookings:
    """The cuts that are expected or in the yard, and the trains that are still to be assembled.

    A cut takes up `room` on a train from the time that it is sorted for it. A train's
    `miss_reasons` say why cuts that were meant for it have been sent elsewhere.
    """

    def __init__(self) -> None:
        self.cuts: dict[str, Cut] = {}
        self.trains: dict[str, Outbound] = {}
        self.room: dict[str, int] = {}
        self.sorted_for: dict[str, str] = {}
        self.miss_reasons: dict[str, dict[str, Reason]] = {}
        self._carrying: dict[str, list[Outbound]] = {}

    def open(self, train: Outbound) -> None:
        self.trains[train.id] = train
        self.room.setdefault(train.id, train.capacity)
        self.miss_reasons.setdefault(train.id, {})
        self._carrying.clear()

    def close(self, train: str) -> None:
        del self.trains[train], self.room[train], self.miss_reasons[train]
        self._carrying.clear()

    def book(self, cut: str, train: str) -> None:
        self.sorted_for[cut] = train
        self.room[train] -= self.cuts[cut].cars

    def release(self, cut: str) -> None:
        if (train := self.sorted_for.pop(cut)) in self.room:
            self.room[train] += self.cuts[cut].cars

    def assign(self, cut: str, train: str | None) -> None:
        self.cuts[cut] = replace(self.cuts[cut], train=train)

    def own_train(self, cut: Cut) -> Outbound | None:
        return None if cut.train is None else self.trains.get(cut.train)

    def meant_for(self, train: str) -> list[Cut]:
        return [cut for cut in self.cuts.values() if cut.train == train]

    def reachable(self, cut: Cut, ready_s: int) -> Iterator[Outbound]:
        """The trains that a cut sorted by `ready_s` may take: its own, then the later ones."""
        own = self.own_train(cut)
        if own and own.close_out_s >= ready_s:
            yield own
            ready_s = own.close_out_s
        for train in self._trains_of(cut.block):
            if train.close_out_s >= ready_s and train is not own:
                yield train

    def first_with_room(
        self, cut: Cut, ready_s: int, room: Mapping[str, int] | None = None
    ) -> Outbound | None:
        room = self.room if room is None else room
        return next((t for t in self.reachable(cut, ready_s) if room[t.id] >= cut.cars), None)

    def _trains_of(self, block: str) -> list[Outbound]:
        if block not in self._carrying:
            trains = (train for train in self.trains.values() if block in train.blocks)
            self._carrying[block] = sorted(trains, key=lambda train: train.close_out_s)
        return self._carrying[block]
