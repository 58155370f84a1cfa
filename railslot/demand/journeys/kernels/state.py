"""The records that passengers' kernels work on. A `row` is an index of the timetable."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from railslot.compiled import record
from railslot.network.kernels.state import Records

Rows: TypeAlias = np.ndarray[Any, np.dtype[np.intp]]

CALL = record(  # one row of the timetable
    station=np.int32,
    train=np.int32,
    carrier=np.int32,
    arrival_s=np.int32,
    departure_s=np.int32,
    later=np.int32,  # the next row at which people can board at this station
    connection=np.int32,  # the first such row that those who alight here can catch
    sets_down=np.bool_,
    picks_up=np.bool_,
    goes_on=np.bool_,
    has_left=np.bool_,
    km=np.float64,  # from any fixed point before the train's origin
    boarding_fare=np.float64,
    fare_per_km=np.float64,
    surcharge=np.float64,
    boarding=np.float64,
    alighting=np.float64,
    load=np.float64,  # on leaving
    left_behind=np.float64,
    value_alighting=np.float64,  # an hour of the time of those now on board who are to alight here
)

ROUTE = record(  # the quickest way to one destination, for someone who leaves on one row
    reach_s=np.int32,  # the arrival there, plus a penalty for each change
    alight=np.int32,
)

GROUP = record(
    origin=np.int32,
    destination=np.int32,
    goal=np.int32,  # the destination's index among the routes
    turns_up=np.bool_,
    desired_s=np.float64,
    value_per_hour=np.float64,
)

ITINERARY = record(  # for a group that turns up, or that no train serves, the rows are NONE
    group=np.int32,
    board=np.int32,
    alight=np.int32,
    onward=np.int32,  # the row to board at the first change
)

EXPERIENCE = record(  # the mean over those who set out on one itinerary
    waiting_s=np.float64,
    moving_s=np.float64,  # on board, or between two platforms
    crowded_s=np.float64,  # time on board, weighted by the share of places taken
    early_s=np.float64,
    late_s=np.float64,
    fare=np.float64,
    changes=np.float64,
    missed=np.float64,
    delivered=np.float64,
)

PARCEL = record(  # people of one itinerary with the same journey so far
    itinerary=np.int32,
    next=np.int32,  # on the same platform or train
    wanted=np.int32,  # the row that they mean to board
    boarded=np.int32,  # the row at which they last did
    alight=np.int32,  # NONE until they board, and again while they change
    wants_train=np.bool_,  # the one now being asked about
    share=np.float64,  # of the itinerary's people
    from_s=np.float64,  # they reach the platform evenly from this time
    to_s=np.float64,
    crowded_s=np.float64,  # their train's, when they boarded
)

PLATFORM = record(
    first=np.int32,  # of the parcels on it
    coming=np.int32,  # the next of the parcels that set out from here,
    end=np.int32,  # and where those end
)

TRAIN = record(
    first=np.int32,  # of the parcels on it
    capacity=np.float64,
    load=np.float64,
    since_s=np.float64,  # when its load last changed
    crowded_s=np.float64,
    owed_s=np.float64,  # dwell lost in rounding to whole seconds
    riders=np.float64,
    passenger_km=np.float64,
    revenue=np.float64,
)

RULES = record(
    change_s=np.int64,
    change_penalty_s=np.int64,
    patience_s=np.int64,
    window_s=np.int64,
    door_s=np.float64,
    boarding_s=np.float64,
    alighting_s=np.float64,
    riding_s=np.float64,
    parcels=np.int64,  # in use
)


class Guide(NamedTuple):
    """What passengers know of the timetable."""

    calls: Records
    routes: Records  # by goal and row
    rules: Records  # a single RULES


class CrowdState(NamedTuple):
    """Where all passengers are, and their times and costs so far."""

    calls: Records
    routes: Records
    rules: Records
    groups: Records
    itineraries: Records
    people: Records  # on each itinerary
    experiences: Records
    parcels: Records
    platforms: Records
    trains: Records
