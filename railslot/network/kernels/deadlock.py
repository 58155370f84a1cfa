"""The deadlock test: would a new path make its train wait, through others, for itself?

The rest of the plan has no cycle, and times never fall along its arcs. So a chain of waits can
only lead from an event to one that is no earlier, and the walk stops at a horizon.
"""

from railslot.compiled import inline, routine, view
from railslot.network.kernels.queries import ending, holder, holds_of, next_serial, rival_after
from railslot.network.kernels.state import NONE, Record, Records, State


@view
def gaps_of(state: State, label: Record) -> Records:
    """For each resource of the label's operation, the hold that the train goes ahead of."""
    count = len(holds_of(state, label.operation))
    return state.gaps[label.first_gap : label.first_gap + count]


@inline
def _first_overtaken_s(state: State, label: Record, horizon_s: int) -> int:
    first_s = horizon_s + 1
    for gap in gaps_of(state, label):
        first_s = min(first_s, holder(state, gap).start_s)
    return first_s


@inline
def blocks_its_way_out(state: State, label: Record, ahead: int) -> bool:
    """Whether the hold `ahead` cannot end until the train has left the label's operation."""
    event = ending(state, ahead)
    horizon_s = state.operations[event].start_s
    if _first_overtaken_s(state, label, horizon_s) > horizon_s:
        return False
    target = next_serial(state)
    state.operations[event].mark = target
    return _reaches(state, label, target, horizon_s)


@inline
def overtakes_what_it_awaited(state: State, label: Record) -> bool:
    """Whether the label goes ahead of a train on which its own path so far depends."""
    first_s = _first_overtaken_s(state, label, label.horizon_s)
    if first_s > label.horizon_s:
        return False
    target = next_serial(state)
    step = label
    while step.parent != NONE and step.horizon_s >= first_s:
        for gap in gaps_of(state, step):
            ahead = state.holds[gap].before
            state.operations[ending(state, ahead)].mark = target
        step = state.labels[step.parent]
    state.operations[state.labels[0].operation].mark = target
    return _reaches(state, label, target, label.horizon_s)


@inline
def _visit(state: State, depth: int, event: int, visited: int, horizon_s: int) -> int:
    """Stack an event and return the new depth. A target keeps its mark, to be found by it."""
    record = state.operations[event]
    if record.start_s > horizon_s or record.mark == visited:
        return depth
    target = visited - 1  # the serial given out just before
    if record.mark != target:
        record.mark = visited
    state.stack[depth] = event
    return depth + 1


@routine
def _reaches(state: State, label: Record, target: int, horizon_s: int) -> bool:
    """Whether an event marked `target`, the newest serial, waits for a train behind the label."""
    visited = next_serial(state)
    depth = 0
    for gap in gaps_of(state, label):
        depth = _visit(state, depth, state.holds[gap].operation, visited, horizon_s)
    while depth > 0:
        depth -= 1
        event = state.stack[depth]
        record = state.operations[event]
        if record.mark == target:
            return True
        for hold in holds_of(state, record.previous):
            behind = state.holds[rival_after(state, hold)].operation
            depth = _visit(state, depth, behind, visited, horizon_s)
        if record.next != NONE:
            depth = _visit(state, depth, record.next, visited, horizon_s)
            continue
        for hold in holds_of(state, event):
            behind = state.holds[rival_after(state, hold)].operation
            depth = _visit(state, depth, behind, visited, horizon_s)
    return False
