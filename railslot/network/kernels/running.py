"""Running the plan: trains begin their operations in time order, until one needs an agent."""

from railslot.compiled import inline, kernel, routine
from railslot.network.kernels import heap
from railslot.network.kernels.journal import changed, commit
from railslot.network.kernels.queries import (
    end_of_stretch,
    has_begun,
    holder,
    holds_of,
    is_rival,
    keeps_waiting,
    last_requested,
    next_serial,
    ready_s,
    rival_after,
)
from railslot.network.kernels.state import NONE, Record, State

PAUSED, WANTS_SLOTS, BEGAN_WATCHED = range(3)
_END_OF_SECOND = 0.5


@inline
def _wants_slots(state: State, train: Record) -> bool:
    """A train that is late, or about to be held, must request slots once its firm ones are used."""
    upcoming = state.operations[state.operations[train.at].next]
    return bool(train.firm_until == train.at and upcoming.start_s > upcoming.scheduled_s)


@inline
def _next_decision_s(state: State, train: Record) -> int:
    if train.blocks_pending:
        return int(state.counters[0].now_s)
    current = state.operations[train.at]
    upcoming = state.operations[current.next]
    if not _wants_slots(state, train):
        return int(upcoming.start_s)
    decision_s = ready_s(state, current.next)
    if not current.is_block:  # a standing train is late as soon as its departure time has passed
        decision_s = min(decision_s, upcoming.scheduled_s)
    return int(max(decision_s, state.counters[0].now_s))


@inline
def _enter(state: State, index: int, due_s: float) -> None:
    heap.push(state.agenda, due_s, state.trains[index].ticket * len(state.trains) + index)


@routine
def schedule(state: State, index: int) -> None:
    """Put a train on the agenda, after all others due in the same second."""
    train = state.trains[index]
    if train.at == train.destination:
        return
    if heap.size(state.agenda) + 1 == len(state.agenda):  # full of superseded entries
        heap.clear(state.agenda)
        for other in range(len(state.trains)):
            if state.trains[other].at != state.trains[other].destination:
                _enter(state, other, float(state.trains[other].wake_s))
    train.wake_s = _next_decision_s(state, train)
    train.ticket = next_serial(state)
    _enter(state, index, float(train.wake_s))


@routine
def adopt(state: State) -> None:
    """Commit the open trial, and reschedule the trains whose next move it changes."""
    for operation in changed(state):
        record = state.operations[operation]
        if record.previous == state.trains[record.train].at:
            schedule(state, record.train)
    commit(state)


@inline
def _way_is_clear(state: State, operation: int) -> bool:
    """Within one second, the train ahead must be seen to leave before this one enters."""
    for hold in holds_of(state, operation):
        ahead, train = state.holds[hold].before, state.operations[operation].train
        if is_rival(state, ahead, train) and not has_begun(state, holder(state, ahead).next):
            return False
    return True


@routine
def _keeps_a_due_train_waiting(state: State, first: int, last: int, request: int) -> bool:
    """Whether the queue behind these operations has a train that is due to act in this second.

    One that has already had its contest in this `request` does not count.
    """
    operation, own = first, state.operations[first].train
    while operation != NONE and operation <= last:
        for hold in holds_of(state, operation):
            ahead, behind = hold, rival_after(state, hold)
            while is_rival(state, behind, own):
                rival = state.trains[holder(state, behind).train]
                is_due = rival.wake_s == state.counters[0].now_s
                if is_due and rival.met_in != request and keeps_waiting(state, hold, behind):
                    return True
                if not (is_due or keeps_waiting(state, ahead, behind)):
                    break
                ahead, behind = behind, rival_after(state, behind)
        operation = state.operations[operation].next
    return False


@routine
def grant(state: State, index: int, blocks: int) -> None:
    """Make a request's slots firm: now, or once others have had their turn in this second."""
    train, last = state.trains[index], last_requested(state, index, blocks)
    first, request = state.operations[train.at].next, state.counters[0].request
    if _keeps_a_due_train_waiting(state, first, end_of_stretch(state, last), request):
        train.blocks_pending = blocks
    else:
        train.firm_until = last
    schedule(state, index)


@inline
def _must_move_last(state: State, train: Record) -> bool:
    """Whether a train is about to make slots firm that another may contest in this second."""
    if train.blocks_pending:
        return True
    current = state.operations[train.at]
    if train.firm_until > train.at or _wants_slots(state, train):
        return False
    last = end_of_stretch(state, current.next) if current.is_passing_place else current.next
    return _keeps_a_due_train_waiting(state, current.next, last, NONE)


@inline
def _defer(state: State, index: int) -> None:
    """Put a train that was just due back on the agenda, for the end of the same second."""
    train = state.trains[index]
    train.ticket = next_serial(state)
    _enter(state, index, train.wake_s + _END_OF_SECOND)


@kernel
def open_agenda(state: State) -> None:
    for train in range(len(state.trains)):
        schedule(state, train)


@kernel
def advance(state: State, until_s: int) -> tuple[int, int]:
    """Run every event before `until_s`, or stop early. Returns why it stopped, and for whom.

    A train that would take a slot from another moves last in its second. The other, if it is due
    in the same second, has then had its turn to contest the slot.
    """
    while heap.size(state.agenda) > 0 and state.agenda[1].key < until_s:
        due_s = state.agenda[1].key
        ticket, index = divmod(heap.pop(state.agenda), len(state.trains))
        train = state.trains[index]
        if ticket != train.ticket:
            continue
        state.counters[0].now_s = train.wake_s
        upcoming = state.operations[train.at].next
        if due_s == train.wake_s and _must_move_last(state, train):
            _defer(state, index)
        elif train.blocks_pending:
            train.firm_until = last_requested(state, index, train.blocks_pending)
            train.blocks_pending = 0
            schedule(state, index)
        elif _wants_slots(state, train):
            return WANTS_SLOTS, index
        elif not _way_is_clear(state, upcoming):
            _defer(state, index)
        else:
            train.at, train.firm_until = upcoming, max(upcoming, train.firm_until)
            state.operations[upcoming].mark = next_serial(state)  # the order of events
            state.counters[0].arrived += upcoming == train.destination
            schedule(state, index)
            if state.operations[upcoming].is_watched:
                return BEGAN_WATCHED, index
    return PAUSED, NONE
