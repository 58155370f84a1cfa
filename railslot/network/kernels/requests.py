"""A request for N blocks: how far it reaches, and the best slots to be had without a contest."""

from railslot.compiled import routine
from railslot.network.kernels.journal import breaks_a_promise, undo
from railslot.network.kernels.pricing import new_rules
from railslot.network.kernels.routing import thread, withdraw
from railslot.network.kernels.running import adopt, schedule
from railslot.network.kernels.state import NONE, State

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


@routine
def seek_earliest_slots(state: State, train: int, may_obstruct: bool) -> bool:
    """Re-plan a train without passing anyone who would be delayed by it."""
    rules = new_rules(state, PRICE_OF_PUSHING)
    rules.keeps_order, rules.may_obstruct = True, may_obstruct
    withdraw(state, state.trains[train].firm_until)
    return thread(state, rules, state.trains[train].firm_until)


@routine
def tidy(state: State, train: int) -> None:
    """Give up slots that the train cannot use, and take free ones that it can."""
    if seek_earliest_slots(state, train, False) and not breaks_a_promise(state):
        adopt(state)
    else:
        undo(state)


@routine
def make_firm(state: State, train: int, blocks: int) -> None:
    state.trains[train].firm_until = last_requested(state, train, blocks)
    schedule(state, train)
