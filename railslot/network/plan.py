"""The plan: each train's route, and the order of trains on each resource."""

import copy
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from railslot.compiled import preload
from railslot.network.kernels import contests, requests, running
from railslot.network.kernels.contests import Side
from railslot.network.kernels.state import NEVER, NONE, OFF_ROUTE, State
from railslot.network.opening import open_plan
from railslot.network.problem import Flags, Indices, Problem


class Call(NamedTuple):
    """Why the plan has stopped running: a train wants slots, or began a watched operation."""

    train: int
    wants_slots: bool


class Waits(NamedTuple):
    """One row for each operation that starts late because another train is in the way."""

    operation: NDArray[np.intp]
    train_ahead: Indices  # on the operation's first resource
    ready_s: Indices
    wait_s: Indices


class Plan:
    """A complete path for every train, free of deadlock, whose times follow by longest path.

    Trains and operations are numbered as in the problem. `opening_s` is how long the first plan
    took to find. Raises NoPlanError if there was none.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.state, self.opening_s = open_plan(problem)

    def copy(self) -> "Plan":
        twin = copy.copy(self)
        twin.state = State(*(array.copy() for array in self.state))
        return twin

    @property
    def now_s(self) -> int:
        return int(self.state.tallies["now_s"][0])

    @property
    def first_move_s(self) -> int:
        """When the first train is scheduled to hold a block."""
        operations = self.problem.operations
        return int(operations.scheduled_s.min(where=operations.is_block, initial=NEVER - 1))

    @property
    def start_s(self) -> Indices:
        """When each operation starts; meaningless for those that are not `on_route`."""
        return self._column("start_s")

    @property
    def on_route(self) -> Flags:
        return np.asarray(self.start_s != OFF_ROUTE)

    @property
    def positions(self) -> Indices:
        """The operation that each train has last begun."""
        return np.asarray(self.state.trains["at"])

    @property
    def firm_until(self) -> Indices:
        """Each train's last operation whose slot is firm."""
        return np.asarray(self.state.trains["firm_until"])

    @property
    def arrived(self) -> int:
        return int(self.state.tallies["arrived"][0])

    @property
    def cost(self) -> float:
        """The delay cost of the whole plan."""
        terms = self.problem.terms
        late_s = self.start_s[terms.operation].astype(np.int64) - terms.threshold_s
        return float(np.sum((terms.increment + terms.per_second * late_s)[late_s >= 0]))

    def begin(self) -> None:
        """Put every train on the agenda, ready for `advance`."""
        for kernel, arguments in (
            (running.advance, (0,)),
            (requests.absorb, (0, 0)),
            (contests.negotiate, (0, 0, 0)),
        ):
            preload(kernel, self.state, *arguments)
        running.open_agenda(self.state)

    def advance(self, until_s: int) -> Call | None:
        """Run everything before `until_s`, unless a train needs attention first."""
        reason, train = running.advance(self.state, until_s)
        return None if reason == running.PAUSED else Call(train, reason == running.WANTS_SLOTS)

    def request(self, train: int, blocks: int, swaps: Callable[[Side, Side], bool]) -> None:
        """Make a train's next blocks firm.

        `swaps` settles each contest on the way. It is given the sides of the train that is planned
        first and of the one planned second, and says whether they are to change places.
        """
        move = contests.OPEN
        while True:
            leader, follower = contests.negotiate(self.state, train, blocks, move)
            if leader.operation == NONE:
                return
            move = contests.SWAP if swaps(leader, follower) else contests.KEEP_PLAN

    def train_of(self, operation: int) -> int:
        return int(self.state.operations["train"][operation])

    def has_reached(self, operation: int) -> bool:
        return bool(self.positions[self.train_of(operation)] >= operation)

    def arrival_delays_s(self, train: int) -> tuple[int, int]:
        """A train's delay at its destination: as planned, and in the contest being settled."""
        arrival = self.state.operations[self.problem.origins[train + 1] - 1]
        scheduled_s = int(arrival["scheduled_s"])
        kept_s, trial_s = int(arrival["kept_start_s"]), int(arrival["start_s"])
        return max(0, kept_s - scheduled_s), max(0, trial_s - scheduled_s)

    def pass_time(self, now_s: int) -> None:
        """Move the clock to a moment up to which `advance` has run."""
        self.state.tallies["now_s"] = now_s

    def hold_until(self, operations: range, earliest_s: int, blocks: int) -> None:
        """Let none of these alternatives start before a time. Their train must not be past them."""
        limits = self._column("earliest_s")[operations.start : operations.stop]
        np.maximum(limits, earliest_s, out=limits)
        requests.absorb(self.state, self.train_of(operations.start), blocks)

    def set_durations(self, operations: range, duration_s: ArrayLike, blocks: int) -> None:
        """Change the least durations of operations that their train has not yet finished."""
        self._column("duration_s")[operations.start : operations.stop] = duration_s
        requests.absorb(self.state, self.train_of(operations.start), blocks)

    def keep_on_its_side(self, operations: range, start_s: int, end_s: int) -> None:
        """Bind alternatives to start before a period, or after it, if the one taken does."""
        span = slice(operations.start, operations.stop)
        taken_s = self.start_s[span].max()
        if taken_s < start_s:
            self._column("latest_s")[span] = np.minimum(self._column("latest_s")[span], start_s - 1)
        elif taken_s >= end_s:
            self._column("earliest_s")[span] = np.maximum(self._column("earliest_s")[span], end_s)

    def waits(self) -> Waits:
        """Wherever a train is planned to wait for another."""
        operations, holds = self.state.operations, self.state.holds
        held = np.flatnonzero(self._column("previous") != NONE)
        previous = operations["previous"][held]
        done_s = operations["start_s"][previous] + operations["duration_s"][previous]
        ready_s = np.maximum(done_s, operations["earliest_s"][held])
        is_waiting = operations["start_s"][held] > ready_s
        held, ready_s = held[is_waiting], ready_s[is_waiting]
        ahead = holds["operation"][holds["before"][operations["first_hold"][held]]]
        return Waits(held, operations["train"][ahead], ready_s, self.start_s[held] - ready_s)

    def unhindered_arrivals_s(self) -> NDArray[np.int64]:
        """When each train would arrive on its route, with its own delays but no other train."""
        route = np.flatnonzero(self.on_route)
        elapsed_s = np.cumsum(self._column("duration_s")[route], dtype=np.int64)
        elapsed_s -= self._column("duration_s")[route]
        firsts = np.searchsorted(route, self.problem.origins)
        setting_out_s = np.maximum.reduceat(
            self._column("earliest_s")[route] - elapsed_s, firsts[:-1]
        )
        return np.asarray(setting_out_s + elapsed_s[firsts[1:] - 1])

    def running_order(self) -> NDArray[np.intp]:
        """All operations but origins, in an order that keeps every wait, even within a second."""
        replay = self.copy()
        replay.rewind()
        replay.state.trains["firm_until"] = replay.state.trains["destination"]
        replay.state.operations["is_watched"] = False
        running.open_agenda(replay.state)
        running.advance(replay.state, NEVER)
        route = np.flatnonzero(self._column("previous") != NONE)
        return route[np.argsort(replay.state.operations["mark"][route])]

    def rewind(self) -> None:
        """Go back to before the first departure, keeping the plan and all delays met so far."""
        self.pass_time(0)
        self.state.tallies["arrived"] = self.state.agenda["item"][0] = 0
        self.state.trains["at"] = self.state.trains["firm_until"] = self.state.trains["origin"]

    def _column(self, name: str) -> Indices:
        return np.asarray(self.state.operations[name][: self.problem.origins[-1]])
