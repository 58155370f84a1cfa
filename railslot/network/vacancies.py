"""When a plan leaves room for one more train, second by second."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railslot.network import tabulating
from railslot.network.plan import Plan
from railslot.network.problem import Flags
from railslot.network.timetable import TimetableTraffic

# Two trains that swapped tracks within one second would each be waiting for the other.
_LEAST_HEADWAY_S = 1


class Use(NamedTuple):
    """A new train's use of one resource, if it starts at the first second of its window."""

    resource: int
    enter_s: int
    leave_s: int


class Vacancies:
    """A `shift` is a number of seconds by which the new train runs later than its `Use` says."""

    def __init__(self, traffic: TimetableTraffic, plan: Plan) -> None:
        self._traffic = traffic
        holds = plan.problem.holds
        held = np.flatnonzero(plan.on_route[holds.operation])
        held = held[np.argsort(holds.resource[held], kind="stable")]
        self._resource, self._operation = holds.resource[held], holds.operation[held]
        self._headway_s = np.maximum(holds.release_s[held], _LEAST_HEADWAY_S)
        self._enter_s = plan.start_s[self._operation]
        self._leave_s = plan.start_s[plan.column("next")[self._operation]]

    def clashes(self, uses: list[Use], shifts: int) -> NDArray[np.int64]:
        """How many other trains' occupations are in the way at each shift."""
        steps = np.zeros(shifts + 1, np.int64)
        for _, first, end in self._clashing(uses, shifts):
            np.add.at(steps, first, 1)
            np.add.at(steps, end, -1)
        return np.cumsum(steps[:-1])

    def in_the_way(self, uses: list[Use], is_wanted: Flags) -> list[str]:
        """The trains that rule out any of the wanted shifts, those that rule out most first."""
        wanted_before = np.concatenate([[0], np.cumsum(is_wanted)])
        ruled_out: Counter[str] = Counter()
        for operations, first, end in self._clashing(uses, len(is_wanted)):
            names = tabulating.train_names(self._traffic, operations)
            for name, count in zip(names, wanted_before[end] - wanted_before[first], strict=True):
                ruled_out[name] += count
        return [name for name, count in ruled_out.most_common() if count]

    def _clashing(self, uses: list[Use], shifts: int) -> Iterator[tuple[NDArray[np.int32], ...]]:
        """For each use, the operations on its resource and the range of shifts that each bars."""
        for use in uses:
            there = slice(*self._resource.searchsorted([use.resource, use.resource + 1]))
            first = self._enter_s[there] - self._headway_s[there] - use.leave_s + 1
            end = self._leave_s[there] + self._headway_s[there] - use.enter_s
            yield self._operation[there], first.clip(0, shifts), end.clip(0, shifts)
