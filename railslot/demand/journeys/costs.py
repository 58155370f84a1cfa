"""What a day's travel cost one passenger on each itinerary."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railslot.demand.journeys.crowd import Crowd
from railslot.network.kernels.state import NONE

Floats = NDArray[np.float64]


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
    """By itinerary, those who are still on a platform, or who never had a train to come for."""
    state = crowd.state
    parcels = state.parcels[: state.rules["parcels"][0]]
    is_left = parcels["alight"] == NONE
    shares = np.bincount(parcels["itinerary"], parcels["share"] * is_left, len(state.people))
    return np.asarray(shares, float)


def costs_of(crowd: Crowd) -> Costs:
    met, values = crowd.state.experiences, crowd.demand.by_itinerary
    settings = crowd.demand.scenario.settings.passengers
    felt_s = met["waiting_s"] + met["moving_s"] + settings.change_penalty_s * met["changes"]
    early, late = (
        values[f"{side}_value_per_hour"] * met[f"{side}_s"] for side in ("early", "late")
    )
    return Costs(
        travel_cost=values["time_value_per_hour"] * felt_s / 3600,
        schedule_cost=(early + late) / 3600,
        crowding_cost=values["crowding_value_per_hour"] * met["crowded_s"] / 3600,
        stranding_cost=settings.stranded_cost * stranded_shares(crowd),
        fares=met["fare"],
    )
