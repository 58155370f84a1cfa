"""The hump: which cars go over it next, and to which track each is sent.

A plan is advice. Every move is checked against the tracks and trains as they really are, and a
cut that the plan cannot place is sorted by the plain rule, so no car is lost and nothing overfills.
"""

from collections.abc import Iterator

from railslot.scenario.schema.yard import YardSettings
from railslot.yards.arrivals import Arrivals, HumpJob
from railslot.yards.bookings import Bookings
from railslot.yards.bowl import Bowl, Spots
from railslot.yards.log import Humping, Log, Stay
from railslot.yards.priority.planning import HumpPlan, HumpPlanner
from railslot.yards.traffic import Cut, Outbound, Reason


class Hump:
    def __init__(
        self, settings: YardSettings, arrivals: Arrivals, bookings: Bookings, bowl: Bowl, log: Log
    ) -> None:
        self.free_s = 0
        self._settings = settings
        self._arrivals = arrivals
        self._bookings = bookings
        self._bowl = bowl
        self._log = log
        self._rehump_due_s = settings.rehump_after(-1)
        self._waits_until_s = 0
        self._plan: HumpPlan | None = None
        self._plan_is_stale = False

    def next_decision_s(self) -> int | None:
        ready_s = [job.ready_s for job in self._arrivals.jobs.values() if job.is_here]
        if self._bookings.trains:
            ready_s.append(self._rehump_due_s)
        return max(min(ready_s), self.free_s, self._waits_until_s) if ready_s else None

    def replan(self) -> None:
        """Plan afresh before the next cars are humped."""
        self._plan_is_stale, self._waits_until_s = True, 0

    def note_inbound(self, train: str, *, has_new_cuts: bool) -> None:
        """A plan outlasts small shifts, and news of trains beyond its horizon."""
        self._waits_until_s = 0
        if self._plan is None:
            return
        job, planned = self._arrivals.jobs.get(train), self._plan.jobs.get(train)
        if job and planned:
            shift_s = abs(job.ready_s - planned.ready_s)
            self._plan_is_stale |= has_new_cuts or shift_s > self._settings.replan_shift_s
        elif planned or (job and job.ready_s < self._plan.record.time_s + self._settings.horizon_s):
            self._plan_is_stale = True

    def queue(self, now_s: int, until_s: int) -> list[HumpJob]:
        """The jobs due by `until_s`, in order of arrival. An overdue train may yet come at once."""
        jobs = [*self._arrivals.jobs.values(), *self._rehumps(now_s, until_s)]
        due = (job for job in jobs if job.ready_s <= until_s)
        return sorted(due, key=lambda job: job.ready_s if job.is_here else max(job.ready_s, now_s))

    def job_of(self, cut: Cut, now_s: int) -> HumpJob:
        """The job in which a cut that is not yet sorted next goes over the hump."""
        if inbound := self._arrivals.train_of.get(cut.id):
            return self._arrivals.jobs[inbound]
        return next(self._rehumps(now_s, self._rehump_due_s))

    def decide(self, now_s: int) -> None:
        """Hump the next job, or wait for it if the plan says so and it is not overdue."""
        waiting = [job for job in self.queue(now_s, now_s) if job.is_here]
        if self._settings.policy == "priority" and any(job.cars for job in waiting):
            job = self._next_in_plan(now_s, waiting)
        else:
            job = waiting[0]
        if job.ready_s > now_s:
            self._waits_until_s = job.ready_s
        else:
            self._hump(job, now_s)

    def why_missed(self, cut: Cut, train: Outbound) -> Reason:
        """Why a cut that was meant for this train is not sorted for it."""
        if inbound := self._arrivals.train_of.get(cut.id):
            return self._why_late(self._arrivals.jobs[inbound], train)
        return self._bookings.miss_reasons[train.id].get(cut.id, Reason.NO_TRACK)

    def _rehumps(self, now_s: int, until_s: int) -> Iterator[HumpJob]:
        """The next event takes the cars that have a train to go to. Later ones have none yet."""
        if (due_s := self._rehump_due_s) > until_s:
            return
        aside = [self._bookings.cuts[cut] for cut in self._bowl.rehump_track]
        cuts = [cut for cut in aside if self._bookings.first_with_room(cut, max(due_s, now_s))]
        yield HumpJob(due_s, due_s, tuple(cut.id for cut in cuts), sum(c.cars for c in cuts), True)
        while (due_s := self._settings.rehump_after(max(due_s, now_s))) <= until_s:
            yield HumpJob(due_s, due_s, (), 0, True)

    def _next_in_plan(self, now_s: int, waiting: list[HumpJob]) -> HumpJob:
        settings, plan = self._settings, self._plan
        jobs = self.queue(now_s, now_s + settings.horizon_s)
        if (
            plan is None
            or self._plan_is_stale
            or now_s >= plan.record.time_s + settings.replan_every_s
            or any(job.id not in plan.jobs for job in waiting)
        ):
            plan = self._plan = HumpPlanner(
                settings, self._bookings, self._bowl, jobs, now_s
            ).plan()
            self._plan_is_stale = False
            self._log.plannings.append(plan.record)
        current = {job.id: job for job in jobs}
        planned = (current[name] for name in plan.jobs if name in current)
        return next(job for job in planned if (job.cars if job.ready_s > now_s else job.is_here))

    def _hump(self, job: HumpJob, now_s: int) -> None:
        if isinstance(job.id, str):
            self._arrivals.take(job.id)
        else:
            self._rehump_due_s = self._settings.rehump_after(now_s)
            for name in job.cuts:
                self._bowl.take_for_rehump(name, now_s)
        if not job.cars:
            return
        end_s = now_s + self._settings.hump_s(job.cars)
        self.free_s = end_s + self._settings.hump_interval_s
        inbound = job.id if isinstance(job.id, str) else None
        self._log.humpings.append(Humping(inbound, now_s, end_s, job.cuts, job.cars))
        cuts = [self._bookings.cuts[name] for name in job.cuts]
        if self._plan:
            cuts.sort(key=lambda cut: cut.promised_s)
        for cut in cuts:
            self._sort(cut, job, now_s, end_s)

    def _sort(self, cut: Cut, job: HumpJob, now_s: int, end_s: int) -> None:
        train = self._train_for(cut, end_s)
        own = self._bookings.own_train(cut)
        if own and train is not own:
            reason = self._why_late(job, own) if end_s > own.close_out_s else Reason.TRAIN_FULL
            self._bookings.miss_reasons[own.id][cut.id] = reason
        if train and (spots := self._spots(cut, train)):
            self._bookings.book(cut.id, train.id)
            self._bowl.sort(cut, train.id, spots, now_s, end_s)
            if not own:
                self._bookings.assign(cut.id, train.id)
        else:
            self._bowl.set_aside(cut, now_s, end_s)

    def _train_for(self, cut: Cut, ready_s: int) -> Outbound | None:
        """The first with room, but a diverted cut leaves room for more urgent ones to come."""
        if self._plan and cut.id in self._plan.connections.diverted:
            if not (planned := self._plan.connections.trains.get(cut.id)):
                return None
            ready_s = max(ready_s, planned.close_out_s)
        return self._bookings.first_with_room(cut, ready_s)

    def _spots(self, cut: Cut, train: Outbound) -> Spots:
        if self._plan and (placement := self._plan.placements.get(cut.id)):
            if self._plan.connections.trains[cut.id].id == train.id:
                if isinstance(placement.job, int) and placement.job >= self._rehump_due_s:
                    return []
                if self._bowl.has_room(placement.spots):
                    return placement.spots
            self._plan_is_stale = True
        return self._bowl.find_spots(cut, train.id, self._is_closed)

    def _is_closed(self, last: Stay) -> bool:
        """Whether the block at the hump end of a track can expect no more cars."""
        train = self._bookings.trains[str(last.train)]
        return not self._bookings.room[train.id] or not any(
            self._bookings.cuts[cut].block == last.block
            for job in self._arrivals.jobs.values()
            if job.ready_s < train.close_out_s
            for cut in job.cuts
        )

    def _why_late(self, job: HumpJob, train: Outbound) -> Reason:
        if job.is_rehump:
            return Reason.NO_TRACK
        in_time = job.is_here and job.ready_s + self._settings.hump_s(job.cars) <= train.close_out_s
        return Reason.HUMP_BUSY if in_time else Reason.ARRIVED_LATE
