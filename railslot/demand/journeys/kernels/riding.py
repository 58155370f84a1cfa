"""Boarding and alighting: who wants a train, who fits in, how long they take, and who changes.

People are a fluid. An itinerary that nobody has chosen is still travelled, by a parcel that takes
up no room, so that its cost is known too.
"""

from railslot.compiled import inline, kernel, routine
from railslot.demand.journeys.kernels.search import is_suitable
from railslot.demand.journeys.kernels.state import CrowdState, Rows
from railslot.network.kernels.state import NONE, Record

_NO_ROOM = 1e-6
_HALVINGS = 50
_DWELL_ROUNDS = 4


@inline
def _people_in(state: CrowdState, parcel: Record) -> float:
    return float(parcel.share * state.people[parcel.itinerary])


@inline
def _group_of(state: CrowdState, parcel: Record) -> Record:
    return state.groups[state.itineraries[parcel.itinerary].group]


@inline
def _accrue_crowding(train: Record, now_s: int) -> None:
    """Bring a train's crowded time up to date, before its load changes."""
    train.crowded_s += (now_s - train.since_s) * train.load / train.capacity
    train.since_s = now_s


@inline
def _share_arrived(parcel: Record, time_s: float) -> float:
    """A parcel's share on the platform. A batch is spread over a second, so that it can split."""
    span_s = parcel.to_s - parcel.from_s if parcel.to_s > parcel.from_s else 1.0
    return float(min(1.0, max(0.0, 1 - (parcel.to_s - time_s) / span_s)))


@inline
def _wants_train(state: CrowdState, parcel: Record, row: int, time_s: float) -> bool:
    """Whether people would board: they wait for their own train unless it is gone, cut or late."""
    goal = _group_of(state, parcel).goal
    if parcel.wanted != NONE:
        wanted = state.calls[parcel.wanted]
        leads_there = state.routes[goal, parcel.wanted].alight != NONE
        if wanted.picks_up and leads_there and not wanted.has_left:
            if parcel.wanted == row:
                return True
            if time_s <= wanted.departure_s + state.rules[0].patience_s:
                return False
    return is_suitable(state.calls, state.routes, goal, row)


@routine
def _mark_boarders(state: CrowdState, row: int, time_s: float) -> int:
    """Mark those on the platform by this time who want this train. Returns how many parcels."""
    platform = state.platforms[state.calls[row].station]
    while platform.coming < platform.end and state.parcels[platform.coming].from_s <= time_s:
        state.parcels[platform.coming].next, platform.first = platform.first, platform.coming
        platform.coming += 1
    count, index = 0, platform.first
    while index != NONE:
        parcel = state.parcels[index]
        parcel.wants_train = parcel.from_s <= time_s and _wants_train(state, parcel, row, time_s)
        count += parcel.wants_train
        index = parcel.next
    return count


@routine
def _boarders_by(state: CrowdState, row: int, time_s: float) -> float:
    people, index = 0.0, state.platforms[state.calls[row].station].first
    while index != NONE:
        parcel = state.parcels[index]
        if parcel.wants_train:
            people += _people_in(state, parcel) * _share_arrived(parcel, time_s)
        index = parcel.next
    return people


@kernel
def count_waiting(state: CrowdState, row: int, time_s: float) -> float:
    """The people on the platform by this time who would take this call."""
    if state.calls[row].has_left or not state.calls[row].picks_up:
        return 0.0
    _mark_boarders(state, row, time_s)
    return _boarders_by(state, row, time_s)


@kernel
def dwell_needed_s(state: CrowdState, row: int, now_s: int) -> int:
    """The dwell of a train that has just set down, with those who come during the stop.

    What rounding takes from one stop is given to the next, so that a trip's time follows its load.
    """
    call, rules = state.calls[row], state.rules[0]
    train = state.trains[call.train]
    emptied_s = rules.door_s + rules.alighting_s * call.alighting + rules.riding_s * train.load
    dwell_s = emptied_s
    for _ in range(_DWELL_ROUNDS):
        waiting = count_waiting(state, row, float(max(now_s + dwell_s, call.departure_s)))
        shorter_s = dwell_s
        dwell_s = emptied_s + rules.boarding_s * min(waiting, train.capacity - train.load)
        if dwell_s - shorter_s < 0.1 or now_s + dwell_s <= call.departure_s:
            break
    whole_s: int = round(dwell_s + train.owed_s)
    train.owed_s += dwell_s - whole_s
    return whole_s


@inline
def _last_admitted_s(state: CrowdState, row: int, now_s: int, room: float) -> float:
    """First come, first served: when the last person for whom there is room came."""
    fits_s, overflows_s = -2.0, float(now_s)
    for _ in range(_HALVINGS):
        middle_s = (fits_s + overflows_s) / 2
        if _boarders_by(state, row, middle_s) <= room:
            fits_s = middle_s
        else:
            overflows_s = middle_s
    return fits_s


@inline
def _split_off(state: CrowdState, index: int, share: float, until_s: float) -> int:
    """A new parcel of those of an old one who came first."""
    new: int = state.rules[0].parcels
    state.rules[0].parcels += 1
    state.parcels[new] = state.parcels[index]
    first, rest = state.parcels[new], state.parcels[index]
    first.share = share * rest.share
    rest.share -= first.share
    if rest.to_s > rest.from_s:
        first.to_s = rest.from_s = until_s
    return new


@inline
def _seat(state: CrowdState, index: int, row: int, now_s: int) -> None:
    """Board a parcel. A carrier's fixed fare is not paid again on changing between its trains."""
    parcel, call = state.parcels[index], state.calls[row]
    train, experience = state.trains[call.train], state.experiences[parcel.itinerary]
    group, people = _group_of(state, parcel), _people_in(state, parcel)
    itinerary, is_first = state.itineraries[parcel.itinerary], parcel.boarded == NONE
    fare = call.surcharge if is_first else 0.0
    if is_first or state.calls[parcel.boarded].carrier != call.carrier:
        fare += call.boarding_fare
    experience.fare += parcel.share * fare
    if not is_first:
        experience.changes += parcel.share
        experience.missed += parcel.share * (parcel.wanted != NONE and parcel.wanted != row)
    experience.waiting_s += parcel.share * (now_s - (parcel.from_s + parcel.to_s) / 2)
    is_as_planned = is_first and row == itinerary.board
    parcel.alight = itinerary.alight if is_as_planned else state.routes[group.goal, row].alight
    parcel.boarded, parcel.from_s, parcel.crowded_s = row, now_s, train.crowded_s
    parcel.next, train.first = train.first, index
    train.load += people
    train.revenue += people * fare
    train.riders += people
    call.boarding += people
    state.calls[parcel.alight].value_alighting += people * group.value_per_hour


@inline
def _take_on(state: CrowdState, row: int, now_s: int, until_s: float) -> None:
    platform = state.platforms[state.calls[row].station]
    index, platform.first = platform.first, NONE
    while index != NONE:
        parcel = state.parcels[index]
        following = parcel.next
        share = _share_arrived(parcel, until_s) if parcel.wants_train else 0.0
        if share == 1:
            _seat(state, index, row, now_s)
        else:
            parcel.next, platform.first = platform.first, index
            if share > 0:
                _seat(state, _split_off(state, index, share, until_s), row, now_s)
        index = following


@kernel
def depart(state: CrowdState, row: int, now_s: int) -> bool:
    """Board all who have come by now and fit. False, with nothing done, if parcels may run out."""
    call = state.calls[row]
    train = state.trains[call.train]
    if call.picks_up:
        if state.rules[0].parcels + _mark_boarders(state, row, float(now_s)) > len(state.parcels):
            return False
        waiting, room = _boarders_by(state, row, float(now_s)), train.capacity - train.load
        _accrue_crowding(train, now_s)
        if room > _NO_ROOM:
            until_s = now_s if waiting <= room else _last_admitted_s(state, row, now_s, room)
            _take_on(state, row, now_s, until_s)
        call.left_behind = max(0.0, waiting - room)
    call.load, call.has_left = train.load, True
    return True


@inline
def _end_ride(state: CrowdState, parcel: Record, row: int, now_s: int) -> None:
    call, boarded = state.calls[row], state.calls[parcel.boarded]
    train, experience = state.trains[call.train], state.experiences[parcel.itinerary]
    people, ridden_km = _people_in(state, parcel), call.km - boarded.km
    experience.moving_s += parcel.share * (now_s - parcel.from_s)
    experience.crowded_s += parcel.share * (train.crowded_s - parcel.crowded_s)
    experience.fare += parcel.share * boarded.fare_per_km * ridden_km
    train.revenue += people * boarded.fare_per_km * ridden_km
    train.passenger_km += people * ridden_km
    call.alighting += people
    state.calls[parcel.alight].value_alighting -= people * _group_of(state, parcel).value_per_hour


@inline
def _deliver(state: CrowdState, parcel: Record, now_s: int) -> None:
    group, experience = _group_of(state, parcel), state.experiences[parcel.itinerary]
    experience.delivered += parcel.share
    if not group.turns_up:
        experience.early_s += parcel.share * max(0.0, group.desired_s - now_s)
        experience.late_s += parcel.share * max(0.0, now_s - group.desired_s)


@inline
def _change(state: CrowdState, index: int, row: int, now_s: int) -> None:
    parcel, platform = state.parcels[index], state.platforms[state.calls[row].station]
    itinerary, change_s = state.itineraries[parcel.itinerary], state.rules[0].change_s
    state.experiences[parcel.itinerary].moving_s += parcel.share * change_s
    parcel.wanted = itinerary.onward if row == itinerary.alight else NONE
    parcel.from_s = parcel.to_s = now_s + change_s
    parcel.alight = NONE
    parcel.next, platform.first = platform.first, index


@kernel
def arrive(state: CrowdState, row: int, now_s: int) -> None:
    """Set down those who ride to here, or everybody if the train ends here."""
    call = state.calls[row]
    train = state.trains[call.train]
    _accrue_crowding(train, now_s)
    index, train.first, train.load = train.first, NONE, 0.0
    while index != NONE:
        parcel = state.parcels[index]
        following = parcel.next
        if call.goes_on and parcel.alight != row:
            parcel.next, train.first = train.first, index
            train.load += _people_in(state, parcel)
        else:
            _end_ride(state, parcel, row, now_s)
            if call.station == _group_of(state, parcel).destination:
                _deliver(state, parcel, now_s)
            else:
                _change(state, index, row, now_s)
        index = following


@kernel
def follow_timetable(state: CrowdState, events: Rows, first: int) -> int:
    """Run events on time: twice a row for its arrival, plus one for its departure.

    Returns how many are done, which is fewer than all if parcels may run out.
    """
    for done in range(first, len(events)):
        row, is_departure = divmod(events[done], 2)
        if not is_departure:
            arrive(state, row, state.calls[row].arrival_s)
        elif not depart(state, row, state.calls[row].departure_s):
            return done
    return len(events)
