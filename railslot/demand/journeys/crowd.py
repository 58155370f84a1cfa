"""One day's passengers, moved at each train's arrivals and departures, and what the day cost."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railslot.demand.journeys import guide
from railslot.demand.journeys.demand import Demand
from railslot.demand.journeys.kernels import riding
from railslot.demand.journeys.kernels.state import EXPERIENCE, PARCEL, PLATFORM, TRAIN, CrowdState
from railslot.network.kernels.state import NONE, Records
from railslot.scenario.amending import Change

_UNLIMITED_CAPACITY = 1e18

Floats = NDArray[np.float64]


class Crowd:
    """The passengers of one day. `people` set out on each itinerary; a `row` is the timetable's."""

    def __init__(self, demand: Demand, people: NDArray[np.float64]) -> None:
        self.demand = demand
        parcels, platforms = _first_parcels(demand)
        trains = np.zeros(len(demand.capacities), TRAIN)
        trains["first"], trains["capacity"] = NONE, demand.capacities
        self.state = CrowdState(
            calls=demand.guide.calls.copy(),
            routes=demand.guide.routes,
            rules=demand.guide.rules.copy(),
            groups=demand.groups,
            itineraries=demand.itineraries,
            people=people,
            experiences=np.zeros(len(people), EXPERIENCE),
            parcels=parcels,
            platforms=platforms,
            trains=trains,
        )
        self.state.rules["parcels"] = len(parcels)

    @classmethod
    def as_timetabled(cls, demand: Demand, people: NDArray[np.float64]) -> "Crowd":
        """The whole day, if every train were on time and had room for all."""
        crowd, calls = cls(demand, people), demand.guide.calls
        crowd.state.trains["capacity"] = _UNLIMITED_CAPACITY
        events = np.flatnonzero(np.column_stack([calls["sets_down"], calls["picks_up"]]))
        times_s = np.column_stack([calls["arrival_s"], calls["departure_s"]]).ravel()
        events, done = events[np.argsort(times_s[events], kind="stable")], 0
        while (done := riding.follow_timetable(crowd.state, events, done)) < len(events):
            crowd._make_room()
        return crowd

    def arrive(self, row: int, now_s: int) -> None:
        riding.arrive(self.state, row, now_s)

    def dwell_needed_s(self, row: int, now_s: int) -> int:
        """The dwell that boarding and alighting need. Ask once, on arrival."""
        return riding.dwell_needed_s(self.state, row, now_s)

    def depart(self, row: int, now_s: int) -> None:
        while not riding.depart(self.state, row, now_s):
            self._make_room()

    def waiting_for(self, row: int, now_s: int) -> float:
        return riding.count_waiting(self.state, row, float(now_s))

    def missed_connections(self) -> NDArray[np.float64]:
        """Each itinerary's share that missed a connection, with or without a later train."""
        parcels = self.state.parcels[: self.state.rules["parcels"].item()]
        is_changing = (parcels["boarded"] != NONE) & (parcels["alight"] == NONE)
        left = parcels[is_changing & (parcels["wanted"] != NONE)]
        missed: NDArray[np.float64] = self.state.experiences["missed"]
        return missed + np.bincount(left["itinerary"], left["share"], len(missed))

    def hear_of(self, changes: Sequence[Change]) -> None:
        """Route everybody from now on around trains that are cancelled or turned short."""
        calls, rules = self.state.calls, self.state.rules
        guide.cut(calls, changes)
        routes = guide.guide_to(self.demand.destinations, calls, rules).routes
        self.state = self.state._replace(routes=routes)

    def _make_room(self) -> None:
        parcels = self.state.parcels
        self.state = self.state._replace(parcels=np.concatenate([parcels, parcels], dtype=PARCEL))


def _first_parcels(demand: Demand) -> tuple[Records, Records]:
    """A parcel for each itinerary, by station and time, and each station's range of them."""
    board, columns = demand.itineraries["board"], demand.by_itinerary
    due_s = np.where(board == NONE, np.inf, demand.guide.calls["departure_s"][board])
    from_s, to_s = np.fmin(columns["start_s"], due_s), np.fmin(columns["end_s"], due_s)
    origins = demand.groups["origin"][demand.itineraries["group"]]
    order = np.lexsort((from_s, origins))
    parcels = np.zeros(len(order), PARCEL)
    parcels["itinerary"], parcels["wanted"] = order, board[order]
    parcels["from_s"], parcels["to_s"] = from_s[order], to_s[order]
    parcels["share"], parcels["boarded"], parcels["alight"] = 1, NONE, NONE
    bounds = origins[order].searchsorted(np.arange(len(demand.scenario.stations) + 1))
    platforms = np.zeros(len(bounds) - 1, PLATFORM)
    platforms["first"], platforms["coming"], platforms["end"] = NONE, bounds[:-1], bounds[1:]
    return parcels, platforms


class Costs(NamedTuple):
    travel_cost: Floats
    schedule_cost: Floats
    crowding_cost: Floats
    stranding_cost: Floats
    fares: Floats

    @property
    def user_cost(self) -> Floats:
        return np.asarray(sum(self))


def stranded_shares(crowd: Crowd) -> Floats:
    """Each itinerary's share that is still on a platform, or never had a train to come for."""
    state = crowd.state
    parcels = state.parcels[: state.rules["parcels"][0]]
    is_left = parcels["alight"] == NONE
    shares = np.bincount(parcels["itinerary"], parcels["share"] * is_left, len(state.people))
    return np.asarray(shares, float)


def costs_of(crowd: Crowd) -> Costs:
    experienced, values = crowd.state.experiences, crowd.demand.by_itinerary
    settings = crowd.demand.scenario.settings.passengers
    felt_s = (
        experienced["waiting_s"]
        + experienced["moving_s"]
        + settings.change_penalty_s * experienced["changes"]
    )
    early, late = (
        values[f"{side}_value_per_hour"] * experienced[f"{side}_s"] for side in ("early", "late")
    )
    return Costs(
        travel_cost=values["time_value_per_hour"] * felt_s / 3600,
        schedule_cost=(early + late) / 3600,
        crowding_cost=values["crowding_value_per_hour"] * experienced["crowded_s"] / 3600,
        stranding_cost=settings.stranded_cost * stranded_shares(crowd),
        fares=experienced["fare"],
    )
