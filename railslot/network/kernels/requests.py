"""The best slots that a request can have without a contest."""

from railslot.compiled import routine
from railslot.network.kernels.journal import breaks_a_promise, undo
from railslot.network.kernels.pricing import new_rules
from railslot.network.kernels.routing import thread, withdraw
from railslot.network.kernels.running import adopt
from railslot.network.kernels.state import State

PRICE_OF_PUSHING = 1e-4
"""A request is for the earliest slots: pushing only decides between paths that are as early."""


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
