"""The bulk arrival queue: the trains that are expected, and those that wait for the hump."""

from dataclasses import dataclass, replace

from railslot.yards.bookings import Bookings
from railslot.yards.traffic import Inbound

JobId = str | int
"""An inbound train's id, or the time at which a rehump event is due."""


@dataclass(frozen=True)
class HumpJob:
    """Cars that go over the hump together, no sooner than `ready_s`."""

    id: JobId
    ready_s: int
    cuts: tuple[str, ...]
    cars: int
    is_here: bool

    @property
    def is_rehump(self) -> bool:
        return isinstance(self.id, int)


class Arrivals:
    def __init__(self, bookings: Bookings, inspection_s: int) -> None:
        self.jobs: dict[str, HumpJob] = {}
        self.train_of: dict[str, str] = {}
        self._announced: dict[str, Inbound] = {}
        self._bookings = bookings
        self._inspection_s = inspection_s

    def announce(self, train: Inbound, *, is_here: bool) -> bool:
        """Record a train, and say whether its cuts are news.

        A cut that was expected on another train moves to this one. One that is announced as
        before keeps the outbound train that it has been given since.
        """
        self._check(train)
        earlier = self._announced.get(train.id)
        before = {cut.id: cut for cut in earlier.cuts} if earlier else {}
        for gone in before.keys() - {cut.id for cut in train.cuts}:
            del self.train_of[gone], self._bookings.cuts[gone]
        for cut in train.cuts:
            if (other := self.train_of.get(cut.id, train.id)) != train.id:
                self._unload(self._announced[other], cut.id)
            self.train_of[cut.id] = train.id
            if before.get(cut.id) != cut:
                self._bookings.cuts[cut.id] = cut
        self._record(train, is_here=is_here)
        return train.cuts != tuple(before.values())

    def take(self, train: str) -> None:
        """The train goes over the hump."""
        del self._announced[train]
        for cut in self.jobs.pop(train).cuts:
            del self.train_of[cut]

    def _unload(self, train: Inbound, cut: str) -> None:
        rest = tuple(each for each in train.cuts if each.id != cut)
        self._record(replace(train, cuts=rest), is_here=False)

    def _record(self, train: Inbound, *, is_here: bool) -> None:
        self._announced[train.id] = train
        cuts, ready_s = tuple(cut.id for cut in train.cuts), train.arrival_s + self._inspection_s
        self.jobs[train.id] = HumpJob(train.id, ready_s, cuts, train.cars, is_here)
        if not cuts:
            self.take(train.id)

    def _check(self, train: Inbound) -> None:
        if train.id in self.jobs and self.jobs[train.id].is_here:
            raise ValueError(f"train {train.id!r} has already arrived")
        if len({cut.id for cut in train.cuts}) < len(train.cuts):
            raise ValueError(f"two cuts on train {train.id!r} have the same id")
        for cut in train.cuts:
            on = self.train_of.get(cut.id)
            if cut.id in self._bookings.cuts and (on is None or self.jobs[on].is_here):
                raise ValueError(f"cut {cut.id!r} is already in the yard")
