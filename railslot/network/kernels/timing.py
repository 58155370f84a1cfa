"""Delay propagation: longest paths, redone only as far as times move (Arcot 2007, ch. 3)."""

from railslot.compiled import inline, routine
from railslot.network.kernels import heap
from railslot.network.kernels.journal import edit_operation
from railslot.network.kernels.queries import holds_of, rival_after, soonest_s
from railslot.network.kernels.state import NONE, OFF_ROUTE, State


@inline
def queue(state: State, operation: int) -> None:
    """Have an operation retimed. Old times give the order, since they follow the old arcs."""
    record = state.operations[operation]
    if not record.is_queued:  # the sentinels always are
        record.is_queued = True
        heap.push(state.retiming, float(record.start_s), operation)


@inline
def queue_trains_behind(state: State, operation: int) -> None:
    for hold in holds_of(state, operation):
        queue(state, state.holds[rival_after(state, hold)].operation)


@routine
def propagate(state: State) -> None:
    """Retime what is queued, and whatever that moves in turn, earlier or later."""
    while heap.size(state.retiming) > 0:
        operation = heap.pop(state.retiming)
        record = state.operations[operation]
        record.is_queued = False
        if record.start_s == OFF_ROUTE:
            continue
        start_s = soonest_s(state, operation)
        if start_s == record.start_s:
            continue
        edit_operation(state, operation).start_s = start_s
        queue_trains_behind(state, record.previous)
        if record.next == NONE:
            queue_trains_behind(state, operation)
        else:
            queue(state, record.next)
