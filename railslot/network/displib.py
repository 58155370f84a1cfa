"""Between DISPLIB's documents and railslot's problem and plan.

Each train gains an origin ahead of its entry, so DISPLIB's operation i is the train's i + 1.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railslot.network.kernels.state import NEVER
from railslot.network.plan import Plan
from railslot.network.problem import Holds, Indices, Operations, Problem, Terms
from railslot.network.traffic import Place, Train
from railslot.scenario.displib import DisplibProblem, DisplibSolution, Event, Operation

_MANAGER = "network"
_ORIGIN = Operation(min_duration=0, successors=(0,))


class _Row(NamedTuple):
    earliest_s: int
    latest_s: int
    duration_s: int
    scheduled_s: int
    is_block: bool
    is_passing_place: bool


class DisplibTraffic:
    """A DISPLIB problem as traffic for the slot market. Each train is its own carrier."""

    def __init__(self, document: DisplibProblem) -> None:
        self.document = document
        self.problem = _compile(document)
        value_per_hour = [0.0] * len(document.trains)
        for term in document.objective:
            value_per_hour[term.train] += 3600 * term.coeff
        self.trains = [
            Train(str(index), str(index), str(index), "train", 0, value)
            for index, value in enumerate(value_per_hour)
        ]
        self.managers = [_MANAGER]

    def train_at(self, operation: int, *, leaving: bool = False) -> int:
        return int(self.trains_at(np.asarray(operation)))

    def trains_at(self, operations: NDArray[np.integer]) -> NDArray[np.intp]:
        return self.problem.origins.searchsorted(operations, side="right") - 1

    def destination_of(self, train: int) -> range:
        return range(self.problem.origins[train + 1] - 1, self.problem.origins[train + 1])

    def place_of(self, operation: int) -> Place:
        train = self.train_at(operation)
        steps = (_ORIGIN, *self.document.trains[train])
        uses = steps[operation - self.problem.origins[train]].resources
        return Place(uses[0].resource if uses else "", _MANAGER)


def _compile(document: DisplibProblem) -> Problem:
    """A train counts as late once it is behind the run that it could make alone."""
    rows: list[_Row] = []
    origins, branches, branch_bounds = [0], [], [0]
    holds: list[tuple[int, int, int]] = []
    resources: dict[str, int] = {}
    for train in document.trains:
        entry = len(rows) + 1
        for index, operation in enumerate((_ORIGIN, *train), start=len(rows)):
            branches += [entry + successor for successor in dict.fromkeys(operation.successors)]
            branch_bounds.append(len(branches))
            for name, release_s in _longest_releases(operation).items():
                holds.append((index, resources.setdefault(name, len(resources)), release_s))
        rows += _rows(train)
        origins.append(len(rows))

    table = np.array(rows, np.int32).reshape(-1, len(_Row._fields)).T
    nowhere = np.zeros(len(rows), np.bool_)
    operations = Operations(
        earliest_s=table[0],
        latest_s=table[1],
        duration_s=table[2],
        scheduled_s=table[3],
        first_branch=_indices(branch_bounds[:-1]),
        end_branch=_indices(branch_bounds[1:]),
        is_block=table[4].astype(np.bool_),
        is_passing_place=table[5].astype(np.bool_),
        is_booked=~nowhere,
        is_border=nowhere,
    )
    return Problem(
        operations=operations,
        branches=_indices(branches),
        holds=Holds(*np.array(holds, np.int32).reshape(-1, 3).T),
        terms=_terms(document, origins),
        origins=_indices(origins),
    )


def solution_of(document: DisplibProblem, plan: Plan) -> DisplibSolution:
    """The plan as a list of events. Its cost is summed in whole numbers, as DISPLIB does."""
    origins = plan.problem.origins
    order = plan.running_order()
    trains = np.searchsorted(origins, order, side="right") - 1
    columns = plan.start_s[order].tolist(), trains.tolist(), (order - origins[trains] - 1).tolist()
    events = [Event(time=t, train=train, operation=i) for t, train, i in zip(*columns, strict=True)]
    starts = {(event.train, event.operation): event.time for event in events}
    cost = sum(
        term.increment + term.coeff * (start - term.threshold)
        for term in document.objective
        if (start := starts.get((term.train, term.operation), -1)) >= term.threshold
    )
    return DisplibSolution(objective_value=cost, events=tuple(events))


def _indices(values: list[int]) -> Indices:
    return np.array(values, np.int32)


def _longest_releases(operation: Operation) -> dict[str, int]:
    releases: dict[str, int] = {}
    for use in operation.resources:
        releases[use.resource] = max(use.release_time, releases.get(use.resource, 0))
    return releases


def _rows(train: tuple[Operation, ...]) -> list[_Row]:
    reached_s = [0] + [NEVER - 1] * (len(train) - 1)
    has_alternative = [False] * len(train)
    rows = [_Row(0, 0, 0, 0, is_block=False, is_passing_place=True)]
    for index, operation in enumerate(train):
        alone_s = max(reached_s[index], operation.start_lb)
        for successor in operation.successors:
            reached_s[successor] = min(reached_s[successor], alone_s + operation.min_duration)
            has_alternative[successor] |= len(operation.successors) > 1
        rows.append(
            _Row(
                earliest_s=operation.start_lb,
                latest_s=min(
                    NEVER - 1, NEVER if operation.start_ub is None else operation.start_ub
                ),
                duration_s=operation.min_duration,
                scheduled_s=alone_s,
                is_block=bool(operation.resources),
                is_passing_place=has_alternative[index] or not operation.resources,
            )
        )
    return rows


def _terms(document: DisplibProblem, origins: list[int]) -> Terms:
    priced = sorted(
        (origins[term.train] + 1 + term.operation, term.threshold, term.coeff, term.increment)
        for term in document.objective
    )
    operation, threshold_s, per_second, increment = np.array(priced, np.float64).reshape(-1, 4).T
    return Terms(operation.astype(np.int32), threshold_s.astype(np.int32), per_second, increment)
