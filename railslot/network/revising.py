"""Changes to one train's own limits, after each of which the plan is fitted to them again."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from numpy.typing import ArrayLike

from railslot.errors import NoPlanError
from railslot.network.kernels import revisions
from railslot.network.plan import Plan


def revise(plan: Plan, operations: range, **fields: ArrayLike) -> None:
    """Set `earliest_s` or `duration_s` of operations that their train has not yet finished."""
    train = plan.train_of(operations.start)
    _set(plan, operations, fields)
    revisions.absorb(plan.state, train)
    revisions.conclude(plan.state, train, True)


@contextmanager
def trying(plan: Plan, operations: range, **fields: ArrayLike) -> Iterator[tuple[float, float]]:
    """As `revise`, but only as a trial. Gives its extra cost to the train, and to all others."""
    train = plan.train_of(operations.start)
    kept = {name: plan.column(name)[operations.start : operations.stop].copy() for name in fields}
    firm_until = plan.firm_until[train]
    _set(plan, operations, fields)
    revisions.absorb(plan.state, train)
    try:
        shifts = plan.shifts()
        is_own = shifts["train"] == train
        yield math.fsum(shifts["extra_cost"][is_own]), math.fsum(shifts["extra_cost"][~is_own])
    finally:
        revisions.conclude(plan.state, train, False)
        _set(plan, operations, kept)
        plan.firm_until[train] = firm_until


@contextmanager
def diverting(plan: Plan, here: range, there: range, duration_s: int) -> Iterator[None]:
    """Send a train from the alternatives `here` straight on to the alternatives `there`.

    The block may change the train's later limits and costs. Raises NoPlanError, with all of that
    put back, if the train then finds no path. A timetable's `branches` number its operations.
    """
    state, train = plan.state, plan.train_of(here.start)
    own = slice(*plan.problem.origins[train : train + 2])
    kept = state.operations[own].copy(), state.terms.copy(), plan.firm_until[train]
    onward = {"first_branch": there.start, "end_branch": there.stop, "duration_s": duration_s}
    _set(plan, here, onward)
    yield
    is_found = revisions.divert(state, train)
    revisions.conclude(state, train, is_found)
    if not is_found:
        state.operations[own], state.terms[:], plan.firm_until[train] = kept
        raise NoPlanError("The diversion would end in deadlock, or delay a firm slot.")


def _set(plan: Plan, operations: range, fields: Mapping[str, ArrayLike]) -> None:
    for name, values in fields.items():
        plan.state.operations[name][operations.start : operations.stop] = values
