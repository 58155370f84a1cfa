"""The first plan: trains are threaded in one after another."""

from railslot.compiled import kernel
from railslot.network.kernels.journal import breaks_a_promise, commit, undo
from railslot.network.kernels.pricing import new_rules
from railslot.network.kernels.reading import holder, holds_of
from railslot.network.kernels.routing import append, link, thread
from railslot.network.kernels.state import NONE, Records, State

# Dearer than waiting, so that a train keeps its timetabled path unless a small push saves much.
_PRICE_OF_PUSHING = 2.0


@kernel
def place_on_line(state: State, entries: Records) -> int:
    """Put trains that begin on the line where they stand. Returns one with no room, or NONE."""
    for entry in entries:
        train = state.trains[state.operations[entry].train]
        for hold in holds_of(state, entry):
            gap = state.fingers[state.holds[hold].resource]
            while holder(state, gap).start_s < state.operations[entry].latest_s + 1:
                gap = state.holds[gap].after
            link(state, hold, gap)
        append(state, train.origin, entry)
        if breaks_a_promise(state):
            return int(state.operations[entry].train)
        commit(state)
        train.firm_until = entry
    return NONE


@kernel
def thread_in_turn(state: State, trains: Records) -> int:
    """Give each train a complete path. Returns the first that finds none, or NONE."""
    for train in trains:
        for attempt in range(2):
            rules = new_rules(state, _PRICE_OF_PUSHING)
            rules.last_in_line = attempt > 0
            if thread(state, rules, state.trains[train].firm_until) and not breaks_a_promise(state):
                commit(state)
                break
            undo(state)
        else:
            return int(train)
    return NONE
