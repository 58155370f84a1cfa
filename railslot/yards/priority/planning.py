"""One plan for the hours ahead, by the feedback loop of Arcot 2007, figure 3."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from railslot.scenario.schema.yard import YardSettings
from railslot.solver import Status
from railslot.yards.arrivals import HumpJob, JobId
from railslot.yards.bookings import Bookings
from railslot.yards.bowl import Bowl
from railslot.yards.log import Outcome, Planning
from railslot.yards.priority.assignment import assign_tracks
from railslot.yards.priority.blocks import PAST, Connections, Lot, Matrix, TrainBlock, connect
from railslot.yards.priority.rehumping import Rehump, plan_rehumps
from railslot.yards.priority.sequencing import Target, Task, sequence_hump, start_times


@dataclass(frozen=True)
class Placement:
    """Where a cut is to stand. Until the `job` that sorts it, it goes to the rehump track."""

    job: JobId
    spots: list[tuple[int, int]] = field(default_factory=list)


@dataclass(frozen=True)
class HumpPlan:
    """The jobs in their order at the hump, and where cuts go. The fallback has no `placements`."""

    jobs: Mapping[JobId, HumpJob]
    connections: Connections
    placements: Mapping[str, Placement]
    record: Planning


class _Schedule(NamedTuple):
    """The jobs by their hump times, and what follows from those."""

    jobs: dict[int, HumpJob]
    connections: Connections
    matrix: Matrix
    rehumps: list[Rehump]


@dataclass(frozen=True)
class HumpPlanner:
    """Plans for `jobs`, given in order of arrival, on a hump that is free from `now_s`."""

    settings: YardSettings
    bookings: Bookings
    bowl: Bowl
    jobs: Sequence[HumpJob]
    now_s: int

    def plan(self) -> HumpPlan:
        """The best plan that has tracks, or as a fallback the best sequence with none assigned."""
        tasks = [self._task(job) for job in self.jobs]
        sequence = sequence_hump(tasks, self._targets(tasks), self.settings.lateness_scale_s)
        best = self._schedule(tasks, sequence.order)
        for outcome, schedule, blocks in self._attempts(tasks, sequence.order, best):
            rehumps = plan_rehumps(blocks, schedule.rehumps, self.settings.tracks)
            if rehumps.blocks is None:
                continue
            tracks = assign_tracks(rehumps.blocks, self.settings.track_lengths)
            if tracks.tracks is None:
                continue
            optimal = sequence.is_optimal and rehumps.status is tracks.status is Status.OPTIMAL
            diverted = self._diverted_cars(schedule)
            record = Planning(self.now_s, outcome, optimal, diverted, rehumps.cars, tracks.penalty)
            return _plan(schedule, _placements(schedule, rehumps.blocks, tracks.tracks), record)
        record = Planning(self.now_s, "fallback", False, self._diverted_cars(best), None, None)
        return _plan(best, {}, record)

    def _attempts(
        self, tasks: Sequence[Task], order: Sequence[int], best: _Schedule
    ) -> Iterator[tuple[Outcome, _Schedule, list[TrainBlock]]]:
        """Blocks that fit the longest track, then shorter ones, then both in order of arrival."""
        lengths = self.settings.track_lengths
        whole = best.matrix.blocks(max(lengths))
        yield "planned", best, whole
        shorter = min(*lengths, (max(lengths) + 1) // 2)
        if (split := best.matrix.blocks(shorter)) != whole:
            yield "blocks split", best, split
        if list(order) != sorted(order):
            other = self._schedule(tasks, sorted(order))
            yield "sequence changed", other, (whole := other.matrix.blocks(max(lengths)))
            if (split := other.matrix.blocks(shorter)) != whole:
                yield "sequence changed", other, split

    def _task(self, job: HumpJob) -> Task:
        # A rehump event with no cars yet takes a second, so that no two hump times are the same.
        rest_s = self.settings.hump_interval_s if job.cars else 1
        return Task(max(job.ready_s, self.now_s), self.settings.hump_s(job.cars), rest_s)

    def _targets(self, tasks: Sequence[Task]) -> list[Target]:
        """The connections that could be made if no job had to wait for the hump.

        A train weighs one, and one more for each car to come whose promise depends on it.
        """
        position = {cut: at for at, job in enumerate(self.jobs) for cut in job.cuts}
        ready_s = {cut: tasks[at].ready_s + tasks[at].hump_s for cut, at in position.items()}
        feeders: dict[str, set[int]] = defaultdict(set)
        weights: dict[str, int] = defaultdict(lambda: 1)
        for name, train in connect(self.bookings, ready_s).trains.items():
            feeders[train.id].add(position[name])
            cut = self.bookings.cuts[name]
            following = next(self.bookings.reachable(cut, train.close_out_s + 1), None)
            otherwise_s = following.departure_s if following else math.inf
            if train.departure_s <= cut.promised_s < otherwise_s:
                weights[train.id] += cut.cars
        return [
            Target(self.bookings.trains[train].close_out_s, weights[train], sorted(jobs))
            for train, jobs in feeders.items()
        ]

    def _schedule(self, tasks: Sequence[Task], order: Sequence[int]) -> _Schedule:
        settings, bookings = self.settings, self.bookings
        jobs = dict(zip(start_times(tasks, order), (self.jobs[at] for at in order), strict=True))
        ready_s = {
            cut: t + settings.hump_s(job.cars) for t, job in jobs.items() for cut in job.cuts
        }
        connections = connect(bookings, ready_s)
        trim_s = {name: max(each.close_out_s, self.now_s) for name, each in bookings.trains.items()}
        matrix = Matrix(self.bowl.tracks, settings.track_lengths, trim_s)
        for time_s, job in jobs.items():
            for cut in (bookings.cuts[name] for name in job.cuts if name in connections.trains):
                matrix.add(connections.trains[cut.id].id, cut.block, Lot(time_s, cut.cars, cut.id))
        # The cars that a rehump event will gain are not known yet: allow for a track full.
        rehumps = [
            Rehump(time_s, time_s + settings.hump_s(job.cars + max(settings.track_cars)))
            for time_s, job in jobs.items()
            if job.is_rehump
        ]
        return _Schedule(jobs, connections, matrix, rehumps)

    def _diverted_cars(self, schedule: _Schedule) -> int:
        return sum(self.bookings.cuts[cut].cars for cut in schedule.connections.diverted)


def _placements(
    schedule: _Schedule, blocks: Sequence[TrainBlock], tracks: Sequence[int]
) -> dict[str, Placement]:
    """A cut that is divided among blocks waits for the last of them."""
    placed = [(lot, track) for on, track in zip(blocks, tracks, strict=True) for lot in on.lots]
    placements: dict[str, Placement] = {}
    for lot, track in sorted(placed, key=lambda pair: -pair[0].time_s):
        if lot.time_s != PAST:
            placement = placements.setdefault(lot.cut, Placement(schedule.jobs[lot.time_s].id))
            placement.spots.append((track, lot.cars))
    return placements


def _plan(schedule: _Schedule, placements: Mapping[str, Placement], record: Planning) -> HumpPlan:
    jobs = {job.id: job for job in schedule.jobs.values()}
    return HumpPlan(jobs, schedule.connections, placements, record)
