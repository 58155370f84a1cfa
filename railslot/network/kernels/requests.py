"""A request for N blocks, and what becomes of a train's slots when it is delayed anew."""

from railslot.compiled import inline, kernel, routine
from railslot.network.kernels.journal import breaks_a_promise, changed, shift_s, undo
from railslot.network.kernels.pricing import new_rules
from railslot.network.kernels.reading import is_firm, soonest_s
from railslot.network.kernels.routing import thread, withdraw
from railslot.network.kernels.running import adopt, schedule
from railslot.network.kernels.state import NONE, State
from railslot.network.kernels.timing import propagate, queue

PRICE_OF_PUSHING = 1e-4
"""A request is for the earliest slots: pushing only decides between paths that are as early."""


@routine
def last_requested(state: State, train: int, blocks: int) -> int:
    """Where a request ends: at a border, or with the station track after its last block."""
    last: int = state.trains[train].at
    while state.operations[last].next != NONE:
        upcoming = state.operations[state.operations[last].next]
        blocks -= upcoming.is_block
        if blocks < 0:
            break
        last = state.operations[last].next
        if upcoming.is_border:
            break
    return last


@inline
def _seek_earliest_slots(state: State, train: int, blocks: int, may_obstruct: bool) -> bool:
    """Re-plan a train without passing anyone who would be delayed by it."""
    rules = new_rules(state, PRICE_OF_PUSHING)
    rules.keep_order_until, rules.may_obstruct = last_requested(state, train, blocks), may_obstruct
    withdraw(state, state.trains[train].firm_until)
    return thread(state, rules, state.trains[train].firm_until)


@routine
def tidy(state: State, train: int, blocks: int) -> None:
    """Give up slots that the train cannot use, and take free ones that it can."""
    if _seek_earliest_slots(state, train, blocks, False) and not breaks_a_promise(state):
        adopt(state)
    else:
        undo(state)


@routine
def make_firm(state: State, train: int, blocks: int) -> None:
    state.trains[train].firm_until = last_requested(state, train, blocks)
    schedule(state, train)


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
def absorb(state: State, train: int, blocks: int) -> None:
    """Re-plan a train whose earliest starts or durations have just been changed.

    If that delays its firm slots, it loses them. So does any train that it now obstructs.
    """
    first_delayed = _queue_mistimed(state, train)
    if first_delayed != NONE:
        if is_firm(state, first_delayed):
            state.trains[train].firm_until = state.trains[train].at
        if not _seek_earliest_slots(state, train, blocks, True):
            undo(state)
            _queue_mistimed(state, train)  # the order as it stands always has room for a delay
    propagate(state)
    for operation in changed(state):
        record = state.operations[operation]
        if shift_s(record) > 0 and is_firm(state, operation):
            state.trains[record.train].firm_until = state.trains[record.train].at
            schedule(state, record.train)
    adopt(state)
    schedule(state, train)
