"""Re-planning one train without a contest: into free slots, or after a delay, hold or diversion.

`absorb` and `divert` leave their change open as a trial, for `end_trial` to keep or drop.
"""

from railslot.compiled import inline, kernel, routine
from railslot.network.kernels.journal import changed, extra_cost, misses_a_deadline, shift_s, undo
from railslot.network.kernels.pricing import new_rules
from railslot.network.kernels.queries import is_firm, soonest_s
from railslot.network.kernels.routing import insert_route, withdraw
from railslot.network.kernels.running import adopt, schedule
from railslot.network.kernels.state import NONE, Records, State
from railslot.network.kernels.timing import propagate, queue

PRICE_OF_PUSHING = 1e-4
"""A request is for the earliest slots: pushing only decides between paths that are as early."""


@routine
def _seek_earliest_slots(state: State, train: int, may_obstruct: bool) -> bool:
    """Re-plan a train without passing anyone who would be delayed by it."""
    rules = new_rules(state, PRICE_OF_PUSHING)
    rules.keeps_order, rules.may_obstruct = True, may_obstruct
    withdraw(state, state.trains[train].firm_until)
    return insert_route(state, rules, state.trains[train].firm_until)


@routine
def take_free_slots(state: State, train: int) -> None:
    """Give up slots that the train cannot use, and take free ones that it can."""
    if _seek_earliest_slots(state, train, False) and not misses_a_deadline(state):
        adopt(state)
    else:
        undo(state)


@inline
def _queue_mistimed(state: State, train: int) -> int:
    """Queue what a train's new limits move. Returns the first operation that they delay."""
    first_delayed = NONE
    operation = state.operations[state.trains[train].at].next
    while operation != NONE:
        shift = soonest_s(state, operation) - state.operations[operation].start_s
        if shift != 0:
            queue(state, operation)
        if shift > 0 and first_delayed == NONE:
            first_delayed = operation
        operation = state.operations[operation].next
    return first_delayed


@kernel
def absorb(state: State, train: int) -> None:
    """Fit the plan to new earliest starts or durations. If they delay its firm slots, those go."""
    first_delayed = _queue_mistimed(state, train)
    if first_delayed != NONE:
        if is_firm(state, first_delayed):
            state.trains[train].firm_until = state.trains[train].at
        if not _seek_earliest_slots(state, train, True):
            undo(state)
            _queue_mistimed(state, train)  # the order as it stands always has room for a delay
    propagate(state)


@kernel
def divert(state: State, train: int) -> bool:
    """Route a train over its new branches. It may push any slot but a firm one."""
    root = state.trains[train].firm_until = state.trains[train].at
    withdraw(state, root)
    return insert_route(state, new_rules(state, PRICE_OF_PUSHING), root) and not misses_a_deadline(
        state
    )


@kernel
def list_shifts(state: State, shifts: Records) -> int:
    """Fill in a SHIFT for each operation that the open trial moves. Returns how many there are."""
    count = 0
    for operation in changed(state):
        record, shift = state.operations[operation], shifts[count]
        if record.start_s != record.kept_start_s:
            shift.operation, shift.train = operation, record.train
            shift.extra_cost = extra_cost(state, operation)
            count += 1
    return count


@kernel
def end_trial(state: State, train: int, keep: bool) -> None:
    """Keep or drop the trial. If it is kept, trains that it obstructs lose their firm slots."""
    if not keep:
        undo(state)
        return
    state.trains[train].blocks_pending = 0
    for operation in changed(state):
        record = state.operations[operation]
        if shift_s(record) > 0 and is_firm(state, operation):
            state.trains[record.train].firm_until = state.trains[record.train].at
            schedule(state, record.train)
    adopt(state)
    schedule(state, train)
