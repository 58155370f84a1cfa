"""Trial changes: every edit is noted, and then all are either committed or undone."""

from railslot.compiled import inline, routine, view
from railslot.network.kernels.queries import cost_at, deadline_s
from railslot.network.kernels.state import NONE, OFF_ROUTE, Record, Records, State


@inline
def edit_operation(state: State, operation: int) -> Record:
    record, counters = state.operations[operation], state.counters[0]
    if not record.is_changed:
        record.is_changed = True
        state.changed_operations[counters.changed_operations] = operation
        counters.changed_operations += 1
    return record


@inline
def edit_hold(state: State, hold: int) -> Record:
    record, counters = state.holds[hold], state.counters[0]
    if not record.is_changed:
        record.is_changed = True
        state.changed_holds[counters.changed_holds] = hold
        counters.changed_holds += 1
    return record


@view
def changed(state: State) -> Records:
    """The operations that the open trial has touched."""
    return state.changed_operations[: state.counters[0].changed_operations]


@inline
def shift_s(operation: Record) -> int:
    """How much later the open trial starts an operation; 0 if either plan leaves it out."""
    if operation.start_s == OFF_ROUTE or operation.kept_start_s == OFF_ROUTE:
        return 0
    return int(operation.start_s - operation.kept_start_s)


@inline
def extra_cost(state: State, operation: int) -> float:
    record = state.operations[operation]
    trial_cost = cost_at(state, operation, record.start_s)
    return trial_cost - cost_at(state, operation, record.kept_start_s)


@routine
def misses_a_deadline(state: State) -> bool:
    """Whether the open trial delays a firm slot, or misses an operation's latest start."""
    for operation in changed(state):
        if state.operations[operation].start_s > deadline_s(state, operation):
            return True
    return False


@routine
def commit(state: State) -> None:
    counters = state.counters[0]
    for operation in changed(state):
        record = state.operations[operation]
        record.kept_start_s = record.start_s
        record.kept_next, record.kept_previous = record.next, record.previous
        record.is_changed = False
    for hold in state.changed_holds[: counters.changed_holds]:
        link = state.holds[hold]
        link.kept_before, link.kept_after = link.before, link.after
        link.is_changed = False
    counters.changed_operations = counters.changed_holds = 0


@routine
def undo(state: State) -> None:
    counters = state.counters[0]
    for operation in changed(state):
        record = state.operations[operation]
        record.start_s = record.kept_start_s
        record.next, record.previous = record.kept_next, record.kept_previous
        record.is_changed = False
    for hold in state.changed_holds[: counters.changed_holds]:
        link = state.holds[hold]
        link.before, link.after = link.kept_before, link.kept_after
        link.is_changed = False
        if link.after != NONE:  # the cursor may have been left on a hold that is now unlinked
            state.cursors[link.resource] = hold
    counters.changed_operations = counters.changed_holds = 0
