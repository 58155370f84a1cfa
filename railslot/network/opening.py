"""Finding a first plan, where trains that begin on the line may block one another."""

import time

import numpy as np
from numpy.typing import NDArray

from railslot.compiled import preload
from railslot.errors import NoPlanError
from railslot.network.kernels.opening import place_on_line, thread_in_turn
from railslot.network.kernels.state import NONE, State
from railslot.network.layout import lay_out
from railslot.network.problem import Indices, Problem

_ATTEMPTS = 400
_SHUFFLE_EVERY = 20


def open_plan(problem: Problem) -> tuple[State, float]:
    """Thread the trains in order of departure. One that finds no path goes first next time.

    Returns the plan and the seconds spent on threading.
    """
    order = np.argsort(_departures_s(problem), kind="stable")
    rng, spent_s = np.random.default_rng(0), 0.0
    for attempt in range(1, _ATTEMPTS + 1):
        state = lay_out(problem)
        stuck = place_on_line(state, _fixed_entries(problem, order))
        if stuck == NONE:
            preload(thread_in_turn, state, order)
            started = time.perf_counter()
            stuck = thread_in_turn(state, order)
            spent_s += time.perf_counter() - started
        elif problem.operations.duration_s[problem.origins[stuck] + 1]:
            raise NoPlanError("No plan exists: two trains must start on one resource at once.")
        if stuck == NONE:
            return state, spent_s
        before = order[: np.flatnonzero(order == stuck)[0]]
        if attempt % _SHUFFLE_EVERY == 0:
            rng.shuffle(before)
        order = np.concatenate([[stuck], before, order[len(before) + 1 :]])
        if not len(before):  # It went first already, so it may have to follow another.
            rng.shuffle(order)
    raise NoPlanError(
        f"No plan was found in {_ATTEMPTS} attempts: train {stuck} could not reach its destination."
    )


def _fixed_entries(problem: Problem, order: NDArray[np.intp]) -> Indices:
    """First operations that must start at one given second, soonest and shortest first.

    Several that take no time can use one resource in one second. They do so in the trains' `order`.
    """
    operations, entries = problem.operations, problem.origins[order] + 1
    entries = entries[operations.latest_s[entries] <= operations.earliest_s[entries]]
    entries = entries[~np.isin(entries + 1, problem.origins)]  # a destination is searched for
    return entries[np.lexsort((operations.duration_s[entries], operations.earliest_s[entries]))]


def _departures_s(problem: Problem) -> Indices:
    """When each train is first due on a resource."""
    operations = problem.operations
    due_s = np.where(operations.is_block, operations.scheduled_s, np.iinfo(np.int32).max)
    return np.asarray(np.minimum.reduceat(due_s, problem.origins[:-1]))
