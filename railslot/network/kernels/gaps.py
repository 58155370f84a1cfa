"""Where a train can go in a resource's order without deadlock. A gap is named by the hold behind.

A deadlock is a path that makes its train wait, through others, for itself. The rest of the plan
has no cycle, and times never fall along its arcs. So a chain of waits can only lead from an event
to one that is no earlier, and the test's walk stops at a horizon.
"""

from railslot.compiled import inline, routine, view
from railslot.network.kernels.queries import (
    ending,
    freed_s,
    has_begun,
    holder,
    holds_of,
    next_serial,
    rival_after,
)
from railslot.network.kernels.state import NEVER, NONE, Record, Records, State


@view
def gaps_of(state: State, label: Record) -> Records:
    """For each resource of the label's operation, the hold that the train goes ahead of."""
    count = len(holds_of(state, label.operation))
    return state.gaps[label.first_gap : label.first_gap + count]


@inline
def _splits_a_stay(state: State, gap: int) -> bool:
    """Whether one train keeps the resource from the hold before the gap into the one after."""
    return bool(holder(state, state.holds[gap].before).next == state.holds[gap].operation)


@inline
def _later_gap(state: State, gap: int) -> int:
    gap = state.holds[gap].after
    while _splits_a_stay(state, gap):
        gap = state.holds[gap].after
    return int(gap)


@inline
def _earlier_gap(state: State, gap: int, train: int) -> int:
    """The gap before this one, or NONE if that is in the past or the train's own way."""
    gap = state.holds[gap].before
    if holder(state, gap).train == NONE or holder(state, gap).train == train:
        return NONE
    while _splits_a_stay(state, gap):
        gap = state.holds[gap].before
    return NONE if has_begun(state, state.holds[gap].operation) else gap


@inline
def _gap_at(state: State, resource: int, time_s: int) -> int:
    """The gap after every train that enters the resource by this time."""
    gap = state.cursors[resource]
    while holder(state, gap).start_s > time_s:
        gap = state.holds[gap].before
    while holder(state, gap).start_s <= time_s or _splits_a_stay(state, gap):
        gap = state.holds[gap].after
    state.cursors[resource] = gap
    return int(gap)


@inline
def inherited_gap(state: State, parent: Record, resource: int) -> int:
    """The train's gap on a resource that it already holds at `parent`, else NONE."""
    first_hold = state.operations[parent.operation].first_hold
    for hold in holds_of(state, parent.operation):
        if state.holds[hold].resource == resource:
            return int(state.gaps[parent.first_gap + hold - first_hold])
    return NONE


@routine
def draft_first_gaps(state: State, parent: Record, operation: int, ready_s: int) -> bool:
    """Draft the last gaps that do not hold the train up, or earlier ones if those deadlock."""
    train = state.operations[operation].train
    slot = state.counters[0].gaps
    for hold in holds_of(state, operation):
        resource = state.holds[hold].resource
        gap = inherited_gap(state, parent, resource)
        if gap == NONE:
            gap = _gap_at(state, resource, min(ready_s, NEVER - 1))
            while freed_s(state, state.holds[gap].before) > ready_s:
                earlier = _earlier_gap(state, gap, train)
                if earlier == NONE:
                    break
                gap = earlier
            while _blocks_its_way_out(state, parent, state.holds[gap].before):
                gap = _earlier_gap(state, gap, train)
                if gap == NONE:
                    return False
        state.gaps[slot] = gap
        slot += 1
    return True


@routine
def draft_next_gaps(state: State, label: Record) -> int:
    """Draft the label's gaps with one more train let by. Returns that train, or NONE."""
    parent = state.labels[label.parent]
    first = NONE
    for gap in gaps_of(state, label):
        is_free_to_move = inherited_gap(state, parent, state.holds[gap].resource) == NONE
        if is_free_to_move and (
            first == NONE or holder(state, gap).start_s < holder(state, first).start_s
        ):
            first = gap
    if first == NONE or holder(state, first).train == NONE:
        return NONE
    slot = state.counters[0].gaps
    for gap in gaps_of(state, label):
        state.gaps[slot] = gap
        if (
            holder(state, gap).train == holder(state, first).train
            and holder(state, gap).start_s <= freed_s(state, first)
            and inherited_gap(state, parent, state.holds[gap].resource) == NONE
        ):
            state.gaps[slot] = _later_gap(state, gap)
        slot += 1
    return int(holder(state, first).train)


@routine
def cannot_get_by(state: State, label: Record) -> bool:
    """Whether the train that the label lets by is itself waiting for the train under search.

    This is asked only of labels that are taken up. On a quiet track the next train may be days
    away, and the test would walk through all those days for a label that is far too late to win.
    """
    if label.lets_by != NONE:
        for gap in gaps_of(state, label):
            ahead = state.holds[gap].before
            is_let_by = holder(state, ahead).train == label.lets_by
            if is_let_by and _blocks_its_way_out(state, state.labels[label.parent], ahead):
                return True
    return False


@inline
def _first_overtaken_s(state: State, label: Record, horizon_s: int) -> int:
    first_s = horizon_s + 1
    for gap in gaps_of(state, label):
        first_s = min(first_s, holder(state, gap).start_s)
    return first_s


@inline
def _blocks_its_way_out(state: State, label: Record, ahead: int) -> bool:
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
