"""The one bundle of arrays that every kernel works on.

A field named `kept_x` is `x` as last committed. The two differ only during a trial change.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from railslot.compiled import record

Records: TypeAlias = Any
"""A NumPy array of one of the record types below, whose items Numba treats as structs."""
Record: TypeAlias = Any

NONE = -1
NEVER = 1 << 30
OFF_ROUTE = -NEVER
"""The start of an operation that is not on its train's route."""

OPERATION = record(
    train=np.int32,
    start_s=np.int32,
    next=np.int32,  # along the route
    previous=np.int32,
    earliest_s=np.int32,
    duration_s=np.int32,
    first_hold=np.int32,
    end_hold=np.int32,
    is_queued=np.bool_,  # for retiming
    is_changed=np.bool_,  # by the open trial
    is_block=np.bool_,  # counts towards the N of a request
    is_passing_place=np.bool_,  # here the train can stand aside for another
    is_booked=np.bool_,  # the timetable's own choice of track
    is_border=np.bool_,
    is_watched=np.bool_,  # the model is told when it begins
    kept_start_s=np.int32,
    kept_next=np.int32,
    kept_previous=np.int32,
    latest_s=np.int32,
    scheduled_s=np.int32,
    first_branch=np.int32,
    end_branch=np.int32,
    first_term=np.int32,
    end_term=np.int32,
    slack_s=np.int32,  # delay that the train can absorb from here, when last measured
    mark=np.int64,
)

HOLD = record(  # one operation's use of one resource: a link in that resource's order
    operation=np.int32,
    resource=np.int32,
    release_s=np.int32,
    before=np.int32,
    after=np.int32,
    kept_before=np.int32,
    kept_after=np.int32,
    is_changed=np.bool_,
)

TERM = record(threshold_s=np.int64, per_second=np.float64, increment=np.float64)

TRAIN = record(
    origin=np.int32,  # its first operation, which holds nothing
    destination=np.int32,
    at=np.int32,  # the last operation begun
    firm_until=np.int32,  # the last operation whose slot is firm
    blocks_pending=np.int32,  # of a settled request, to be made firm when this second ends
    wake_s=np.int32,
    ticket=np.int64,  # names its live entry in the agenda
    per_second=np.float64,  # what one more second costs it, once late
    slack_measured_in=np.int64,
    met_in=np.int64,  # the last request that contested a slot with it,
    met_until=np.int64,  # and the requester's operation up to which that is settled
)

SHIFT = record(operation=np.int32, train=np.int32, extra_cost=np.float64)  # in the open trial

HEAP_ENTRY = record(key=np.float64, member=np.int64)

RULES = record(  # the objective and constraints of one search
    push=np.float64,  # the price of pushing another train by a second; arriving a second later is 1
    noise=np.float64,  # added to the price of some tracks, chosen by chance
    by_cost=np.bool_,  # weigh delay costs and other trains' slack, not seconds alone
    may_obstruct=np.bool_,  # push firm slots as a last resort
    last_in_line=np.bool_,  # go after every train in the plan
    keeps_order=np.bool_,  # push only trains that it was ahead of
    yield_to=np.int32,  # never push this train,
    yield_from=np.int32,  # from this operation on
    avoid=np.int32,  # keep off this resource
)

LABEL = record(  # one way for the train under search to reach one operation
    operation=np.int32,
    parent=np.int32,
    start_s=np.int32,
    planned_s=np.int32,  # when the train was planned to get this far
    horizon_s=np.int32,  # the time of the latest event that it has waited for
    first_gap=np.int32,
    lets_by=np.int32,  # the train that it waits for and the label before it did not
    last_push=np.int32,
    next_settled=np.int32,
    cost=np.float64,
)

PUSH = record(train=np.int32, earlier=np.int32, price=np.float64)

BOUND = record(  # the search's lower bounds, from one operation on
    remaining_s=np.int64,
    finish_s=np.int64,
    first_settled=np.int64,
)

COUNTERS = record(
    now_s=np.int64,
    arrived=np.int64,
    serial=np.int64,  # the source of marks and tickets
    random=np.uint64,
    changed_operations=np.int64,
    changed_holds=np.int64,
    search=np.int64,
    labels=np.int64,
    gaps=np.int64,
    pushes=np.int64,
    request=np.int64,
)


class State(NamedTuple):
    """The problem, the plan, the journal of the open trial, and work arrays."""

    operations: Records
    holds: Records
    trains: Records
    branches: Records
    terms: Records
    cursors: Records  # for each resource, a hold near the time last looked at
    counters: Records  # a single COUNTERS
    changed_operations: Records
    changed_holds: Records
    retiming: Records
    agenda: Records
    stack: Records
    rules: Records  # a single RULES
    labels: Records
    frontier: Records
    gaps: Records
    pushes: Records
    bounds: Records
    group: Records  # the trains of one annealing move


WORK_ARRAYS = frozenset(State._fields[State._fields.index("changed_operations") :]) - {"agenda"}
"""The arrays that hold nothing from one change to the next."""
