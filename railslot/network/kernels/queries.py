"""Queries of the plan as it stands. None changes a route, an order or a time.

Each resource's order runs between two sentinel holds, which belong to no train and start at
-NEVER and NEVER.
"""

from railslot.compiled import inline, routine
from railslot.network.kernels.state import NEVER, NONE, OFF_ROUTE, Record, State


@inline
def next_serial(state: State) -> int:
    """A number never given out before."""
    state.counters[0].serial += 1
    return int(state.counters[0].serial)


@inline
def holder(state: State, hold: int) -> Record:
    """The operation that a hold belongs to."""
    return state.operations[state.holds[hold].operation]


@inline
def holds_of(state: State, operation: int) -> range:
    return range(state.operations[operation].first_hold, state.operations[operation].end_hold)


@inline
def has_begun(state: State, operation: int) -> bool:
    train = state.operations[operation].train
    return bool(train != NONE and operation <= state.trains[train].at)


@inline
def is_firm(state: State, operation: int) -> bool:
    return bool(operation <= state.trains[state.operations[operation].train].firm_until)


@inline
def deadline_s(state: State, operation: int) -> int:
    """The latest that a trial may start this operation: a firm slot cannot move back."""
    record = state.operations[operation]
    return int(record.kept_start_s if is_firm(state, operation) else record.latest_s)


@inline
def is_rival(state: State, hold: int, train: int) -> bool:
    """Whether a hold is another train's, and so neither this train's nor a sentinel."""
    owner = holder(state, hold).train
    return bool(owner != NONE and owner != train)


@inline
def rival_after(state: State, hold: int) -> int:
    """The next hold on the same resource that is not this train's own."""
    train = holder(state, hold).train
    while holder(state, hold).train == train:
        hold = state.holds[hold].after
    return hold


@inline
def neighbours(state: State, hold: int) -> tuple[tuple[int, int, int], tuple[int, int, int]]:
    """For each of a hold's two neighbours: the hold ahead, the hold behind, and the neighbour."""
    # Adding 0 widens them to 64 bits, as Numba loops only over tuples of one type.
    before, after = state.holds[hold].before + 0, state.holds[hold].after + 0
    return (before, hold, before), (hold, after, after)


@inline
def ending(state: State, hold: int) -> int:
    """The operation whose start ends this hold; where the route stops short, the holder."""
    following = holder(state, hold).next
    return int(state.holds[hold].operation if following == NONE else following)


@inline
def _end_s(state: State, operation: Record) -> int:
    """When the train moves on; where its route stops short, the soonest that it could."""
    if operation.next != NONE:
        return int(state.operations[operation.next].start_s)
    earliest_s = NEVER  # a destination has no branch, and never frees what it holds
    for branch in range(operation.first_branch, operation.end_branch):
        earliest_s = min(earliest_s, state.operations[state.branches[branch]].earliest_s)
    return int(max(earliest_s, operation.start_s + operation.duration_s))


@inline
def freed_s(state: State, hold: int) -> int:
    """When the next train may have the resource. A train's earlier release times still run."""
    train = holder(state, hold).train
    free_s = -NEVER
    while train != NONE and holder(state, hold).train == train:
        free_s = max(free_s, _end_s(state, holder(state, hold)) + state.holds[hold].release_s)
        hold = state.holds[hold].before
    return free_s


@inline
def ready_s(state: State, operation: int) -> int:
    """When the train could start this operation if no other train were in the way."""
    record = state.operations[operation]
    previous = state.operations[record.previous]
    return int(max(record.earliest_s, previous.start_s + previous.duration_s))


@inline
def keeps_waiting(state: State, ahead: int, behind: int) -> bool:
    """Whether one hold keeps another train's hold, next in the order, waiting."""
    leader, follower = holder(state, ahead).train, holder(state, behind).train
    if min(leader, follower) == NONE or leader == follower:
        return False
    wanted_s = max(ready_s(state, state.holds[behind].operation), state.counters[0].now_s)
    return bool(freed_s(state, ahead) > wanted_s)


@inline
def end_of_stretch(state: State, operation: int) -> int:
    """The last operation before the train can next stand aside."""
    while not state.operations[operation].is_passing_place:
        following = state.operations[operation].next
        if following == NONE or state.operations[following].is_passing_place:
            break
        operation = following
    return operation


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
def soonest_s(state: State, operation: int) -> int:
    """When the train can start this operation, given the trains planned ahead of it."""
    start_s = max(ready_s(state, operation), state.counters[0].now_s)
    for hold in holds_of(state, operation):
        before = state.holds[hold].before
        if holder(state, before).train != state.operations[operation].train:
            start_s = max(start_s, freed_s(state, before))
    return int(min(start_s, NEVER))


@inline
def cost_at(state: State, operation: int, start_s: int) -> float:
    """The delay cost of starting this operation at this time."""
    cost = 0.0
    if start_s != OFF_ROUTE:
        record = state.operations[operation]
        for index in range(record.first_term, record.end_term):
            term = state.terms[index]
            if start_s >= term.threshold_s:
                cost += term.increment + term.per_second * (start_s - term.threshold_s)
    return cost
