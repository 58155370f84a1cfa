"""A hump yard that is told of trains as news comes, and is run from event to event."""

import math
from dataclasses import replace

from railslot.scenario.schema.yard import YardSettings
from railslot.yards.arrivals import Arrivals
from railslot.yards.bookings import Bookings
from railslot.yards.bowl import Bowl
from railslot.yards.hump import Hump
from railslot.yards.log import Log
from railslot.yards.traffic import Assembly, Cut, Inbound, LeftBehind, Outbound, Reason


class Yard:
    """A hump yard, from inspection to assembly of outbound trains (Arcot 2007, chapter 2).

    News takes effect at `now_s`, so run the yard up to a time before telling it what happened
    then. The same news at the same times gives the same result, however the running is divided.
    Only `run_until` ever solves a program. An unknown train or cut raises KeyError.

    Examples:
        >>> yard = Yard(YardSettings(inspection_s=600, hump_cars_per_min=2))
        >>> yard.schedule(Outbound("X", close_out_s=3600, departure_s=7200, capacity=50))
        >>> yard.arrive(Inbound("A", 0, (Cut("grain", cars=20, block="port", train="X"),)))
        >>> yard.ready_s("grain")
        1200
        >>> [(train.train, train.cuts[0].id, train.end_s) for train in yard.run_until(7200)]
        [('X', 'grain', 4200)]
    """

    def __init__(self, settings: YardSettings) -> None:
        self.settings = settings
        self.now_s = 0
        self.log = Log()
        self._bookings = Bookings()
        self._arrivals = Arrivals(self._bookings, settings.inspection_s)
        self._bowl = Bowl(settings.track_lengths, self.log.stays)
        self._hump = Hump(settings, self._arrivals, self._bookings, self._bowl, self.log)
        self._engines_free_s = [0] * settings.pull_engines

    def schedule(self, train: Outbound) -> None:
        """Add an outbound train. Do so before the cuts that are meant for it are humped."""
        if train.id in self._bookings.trains:
            raise ValueError(f"train {train.id!r} is already scheduled")
        self._bookings.open(train)
        self._hump.replan()

    def expect(self, train: Inbound) -> None:
        """Announce an inbound train, or revise its time or its cuts. No cuts withdraws it."""
        self._hump.note_inbound(
            train.id, has_new_cuts=self._arrivals.announce(train, is_here=False)
        )

    def arrive(self, train: Inbound) -> None:
        """Report that a train is in, whether or not it was expected."""
        self._hump.note_inbound(train.id, has_new_cuts=self._arrivals.announce(train, is_here=True))

    def hold(self, train: str, close_out_s: int) -> None:
        """Postpone a train's close-out, and its departure by as much."""
        held = self._bookings.trains[train]
        if (by_s := close_out_s - held.close_out_s) < 0:
            raise ValueError(f"train {train!r} cannot be held to an earlier time")
        departure_s = held.departure_s + by_s
        self._bookings.open(replace(held, close_out_s=close_out_s, departure_s=departure_s))
        self._hump.replan()

    def cancel(self, train: str) -> tuple[LeftBehind, ...]:
        """Cancel an outbound train. Its cuts take the next that carries their block."""
        bookings = self._bookings
        bookings.close(train)
        cuts = [
            cut
            for cut in bookings.cuts.values()
            if train in (cut.train, bookings.sorted_for.get(cut.id))
        ]
        for cut in sorted(cuts, key=self._rank):
            if bookings.sorted_for.get(cut.id) == train:
                self._move(cut)
        self._hump.replan()
        return tuple(self._leave(cut, train, Reason.CANCELLED) for cut in cuts)

    def rebook(self, cut: str, train: str) -> None:
        """Assign a cut to another train, wherever the cut is."""
        self._bookings.assign(cut, self._bookings.trains[train].id)
        if self._bookings.sorted_for.get(cut, train) != train:
            self._move(self._bookings.cuts[cut])
        self._hump.replan()

    @property
    def next_event_s(self) -> int | None:
        """When the yard next has something to do, unless news comes first."""
        assembly_s = self._assembly_due_s(train) if (train := self._next_to_close()) else None
        due = [
            time_s for time_s in (assembly_s, self._hump.next_decision_s()) if time_s is not None
        ]
        return max(min(due), self.now_s) if due else None

    def run_until(self, time_s: int) -> list[Assembly]:
        """Do all that is due up to and at this time, and return the trains whose assembly began."""
        assemblies = []
        while (event_s := self.next_event_s) is not None and event_s <= time_s:
            self.now_s = event_s
            if (train := self._next_to_close()) and self._assembly_due_s(train) <= event_s:
                assemblies.append(self._assemble(train))
            else:
                self._hump.decide(event_s)
        self.now_s = max(self.now_s, time_s)
        return assemblies

    def knows(self, cut: str) -> bool:
        """Whether a cut is expected or in the yard."""
        return cut in self._bookings.cuts

    def ready_s(self, cut: str, arrival_s: int | None = None) -> int:
        """When a cut would be sorted if its train came at `arrival_s`, or else as expected.

        This is Arcot's eq. 1: trains go over the hump in order of arrival, and tracks are free.
        """
        if cut in self._bookings.sorted_for:
            return self._bowl.ready_s(cut)
        settings, free_s = self.settings, max(self.now_s, self._hump.free_s)
        job = self._hump.job_of(self._bookings.cuts[cut], self.now_s)
        ready_s = job.ready_s
        if not job.is_here:
            ready_s = ready_s if arrival_s is None else arrival_s + settings.inspection_s
            ready_s = max(ready_s, self.now_s + settings.inspection_s)
        for ahead in self._hump.queue(self.now_s, ready_s):
            if ahead.id == job.id and job.is_here:
                break
            if ahead.id != job.id and ahead.cars:
                free_s = max(free_s, ahead.ready_s) + settings.hump_s(ahead.cars)
                free_s += settings.hump_interval_s
        return max(free_s, ready_s) + settings.hump_s(job.cars)

    def would_connect(self, cut: str, train: str, arrival_s: int | None = None) -> bool:
        """Whether a cut would be sorted in time for a train, and find room after those before it.

        It is False for a train that has been assembled or cancelled.
        """
        bookings, own = self._bookings, self._bookings.cuts[cut]
        if bookings.sorted_for.get(cut) == train:
            return True
        if train not in bookings.trains:
            return False
        close_out_s = bookings.trains[train].close_out_s
        if (ready_s := self.ready_s(cut, arrival_s)) > close_out_s:
            return False
        room = bookings.room[train] - own.cars
        rivals = [c for c in bookings.meant_for(train) if c.id not in bookings.sorted_for]
        if sum(rival.cars for rival in rivals) > room:
            for rival in (rival for rival in rivals if rival.id != cut):
                rival_s = self.ready_s(rival.id)
                is_ahead = (self._rank(rival), rival_s) < (self._rank(own), ready_s)
                if is_ahead and rival_s <= close_out_s:
                    room -= rival.cars
        return room >= 0

    def _rank(self, cut: Cut) -> float:
        return cut.promised_s if self.settings.policy == "priority" else math.inf

    def _next_to_close(self) -> Outbound | None:
        return min(self._bookings.trains.values(), key=lambda t: t.close_out_s, default=None)

    def _assembly_due_s(self, train: Outbound) -> int:
        return max(train.close_out_s, min(self._engines_free_s))

    def _assemble(self, train: Outbound) -> Assembly:
        bookings, engines = self._bookings, self._engines_free_s
        pulls = self._bowl.pulls(train.id)
        end_s = self.now_s + self.settings.assembly_s(pulls)
        engines[engines.index(min(engines))] = end_s
        cuts = []
        for name in self._bowl.remove(lambda stay: stay.train == train.id, self.now_s):
            bookings.release(name)
            cuts.append(bookings.cuts.pop(name))
        left = tuple(
            self._leave(cut, train.id, self._hump.why_missed(cut, train))
            for cut in bookings.meant_for(train.id)
        )
        bookings.close(train.id)
        ready_s = end_s + self.settings.departure_inspection_s if cuts else end_s
        return Assembly(train.id, self.now_s, end_s, ready_s, pulls, tuple(cuts), left)

    def _leave(self, cut: Cut, train: str, reason: Reason) -> LeftBehind:
        next_train = self._bookings.sorted_for.get(cut.id)
        if cut.train == train:
            self._bookings.assign(cut.id, next_train)
        return LeftBehind(cut.id, reason, next_train)

    def _move(self, cut: Cut) -> None:
        """A sorted cut stays where it is if another train has room, or else is set aside."""
        ready_s = max(self.now_s, self._bowl.ready_s(cut.id))
        self._bookings.release(cut.id)
        train = self._bookings.first_with_room(cut, ready_s)
        if (own := self._bookings.own_train(cut)) and train is not own:
            reason = Reason.HUMP_BUSY if ready_s > own.close_out_s else Reason.TRAIN_FULL
            self._bookings.miss_reasons[own.id][cut.id] = reason
        if train:
            self._bookings.book(cut.id, train.id)
            self._bowl.relabel(cut.id, train.id, self.now_s)
        else:
            self._bowl.remove(lambda stay: stay.cut == cut.id, self.now_s)
            self._bowl.set_aside(cut, self.now_s, ready_s)
