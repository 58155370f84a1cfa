"""The two edits that a plan knows: take a train's route out, and thread a new one in."""

from railslot.compiled import inline, routine
from railslot.network.kernels.journal import edit_hold, edit_operation
from railslot.network.kernels.reading import holds_of, soonest_s
from railslot.network.kernels.search import find_path
from railslot.network.kernels.state import NONE, OFF_ROUTE, Record, State
from railslot.network.kernels.timing import propagate, queue, queue_trains_behind


@inline
def _unlink(state: State, hold: int) -> None:
    link = edit_hold(state, hold)
    edit_hold(state, link.before).after = link.after
    edit_hold(state, link.after).before = link.before
    queue(state, state.holds[link.after].operation)
    state.fingers[link.resource] = link.after
    link.before = link.after = NONE


@inline
def link(state: State, hold: int, gap: int) -> None:
    """Put a hold into its resource's order, just ahead of the hold `gap`."""
    record = edit_hold(state, hold)
    record.before, record.after = state.holds[gap].before, gap
    edit_hold(state, record.before).after = hold
    edit_hold(state, gap).before = hold


@inline
def append(state: State, last: int, operation: int) -> None:
    """Lengthen a route by an operation whose holds are already linked."""
    edit_operation(state, last).next = operation
    record = edit_operation(state, operation)
    record.previous = last
    record.start_s = soonest_s(state, operation)
    queue_trains_behind(state, last)


@routine
def withdraw(state: State, root: int) -> None:
    """Take a train's route after `root` out of the plan. It still holds what `root` holds."""
    operation = state.operations[root].next
    edit_operation(state, root).next = NONE
    while operation != NONE:
        for hold in holds_of(state, operation):
            _unlink(state, hold)
        record = edit_operation(state, operation)
        operation = record.next
        record.start_s, record.next, record.previous = OFF_ROUTE, NONE, NONE
    queue_trains_behind(state, root)


@routine
def thread(state: State, rules: Record, root: int) -> bool:
    """Complete a route from `root` to the destination, and retime the plan around it."""
    propagate(state)
    index = find_path(state, rules, root)
    if index == NONE:
        return False
    steps = 0
    while index != 0:
        state.stack[steps] = index
        steps += 1
        index = state.labels[index].parent
    last = root
    for step in range(steps - 1, -1, -1):
        label = state.labels[state.stack[step]]
        for slot, hold in enumerate(holds_of(state, label.operation)):
            link(state, hold, state.gaps[label.first_gap + slot])
        append(state, last, label.operation)
        last = label.operation
    propagate(state)
    return True
