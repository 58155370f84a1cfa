"""Leaving a train: at the destination, to change, or because it goes no further."""

from railslot.compiled import inline, kernel
from railslot.demand.journeys.kernels.boarding import depart, feel_crowding, group_of, people_in
from railslot.demand.journeys.kernels.state import CrowdState, Rows
from railslot.network.kernels.state import NONE, Record


@inline
def _end_ride(state: CrowdState, parcel: Record, row: int, now_s: int) -> None:
    call, boarded = state.calls[row], state.calls[parcel.boarded]
    train, experience = state.trains[call.train], state.experiences[parcel.itinerary]
    people, ridden_km = people_in(state, parcel), call.km - boarded.km
    experience.moving_s += parcel.share * (now_s - parcel.from_s)
    experience.crowded_s += parcel.share * (train.crowded_s - parcel.crowded_s)
    experience.fare += parcel.share * boarded.fare_per_km * ridden_km
    train.revenue += people * boarded.fare_per_km * ridden_km
    train.passenger_km += people * ridden_km
    call.alighting += people
    state.calls[parcel.alight].value_alighting -= people * group_of(state, parcel).value_per_hour


@inline
def _deliver(state: CrowdState, parcel: Record, now_s: int) -> None:
    group, experience = group_of(state, parcel), state.experiences[parcel.itinerary]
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
    feel_crowding(train, now_s)
    index, train.first, train.load = train.first, NONE, 0.0
    while index != NONE:
        parcel = state.parcels[index]
        following = parcel.next
        if call.goes_on and parcel.alight != row:
            parcel.next, train.first = train.first, index
            train.load += people_in(state, parcel)
        else:
            _end_ride(state, parcel, row, now_s)
            if call.station == group_of(state, parcel).destination:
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
