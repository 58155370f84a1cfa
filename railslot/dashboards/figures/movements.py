"""A run's movements, tabulated once for all the figures that draw them."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from railslot.results import Results
from railslot.scenario.labels import section_names
from railslot.scenario.legs import train_ends

_KNOWN: "WeakKeyDictionary[Results, Movements]" = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Movements:
    """Trains, stations and sections are positions in the scenario's tables."""

    legs: pd.DataFrame
    """Each train's run over each section, in running order, with the delay that it gained."""
    stations: pd.DataFrame
    """station, name, lat, lon, departures and gained_s."""
    sections: pd.DataFrame
    """origin, end, name, length_km, trains and gained_s."""
    contests: pd.DataFrame
    """The negotiations, with the winner's `leg` through the place, and when it passed there."""


def movements(results: Results) -> Movements:
    if results not in _KNOWN:
        legs = _legs(results)
        stations = _stations(results, legs)
        sections, contests = _sections(results, legs, stations), _contests(results, legs)
        _KNOWN[results] = Movements(legs, stations, sections, contests)
    return _KNOWN[results]


def _positions(names: "pd.Series[str]", wanted: "pd.Series[str]") -> "np.typing.NDArray[np.intp]":
    return pd.Index(names).get_indexer(pd.Index(wanted))


def _legs(results: Results) -> pd.DataFrame:
    """Delay is gained where a train's lateness grows. Running early counts as on time."""
    scenario, stops = results.as_run, results.stops
    row = scenario.legs["row"].to_numpy()
    station = _positions(scenario.stations["station"], stops["station"])
    late_in_s = (stops["arrival_s"] - stops["scheduled_arrival_s"]).to_numpy().clip(0)
    late_out_s = (stops["departure_s"] - stops["scheduled_departure_s"]).to_numpy().clip(0)
    late_in_s[train_ends(stops)[0]] = 0
    return scenario.legs.assign(
        train=_positions(scenario.trains["train"], stops["train"])[row],
        origin=station[row],
        end=station[row + 1],
        planned_start_s=stops["scheduled_departure_s"].to_numpy()[row],
        planned_end_s=stops["scheduled_arrival_s"].to_numpy()[row + 1],
        start_s=stops["departure_s"].to_numpy()[row],
        end_s=stops["arrival_s"].to_numpy()[row + 1],
        gained_standing_s=(late_out_s[row] - late_in_s[row]).clip(0),
        gained_running_s=(late_in_s[row + 1] - late_out_s[row]).clip(0),
    )


def _stations(results: Results, legs: pd.DataFrame) -> pd.DataFrame:
    stations = results.scenario.stations[["station", "name", "lat", "lon"]]
    return stations.assign(
        departures=np.bincount(legs["origin"], minlength=len(stations)),
        gained_s=np.bincount(legs["origin"], legs["gained_standing_s"], len(stations)),
    )


def _sections(results: Results, legs: pd.DataFrame, stations: pd.DataFrame) -> pd.DataFrame:
    sections = results.scenario.sections
    origin, end = (_positions(stations["station"], sections[side]) for side in ("from", "to"))
    return sections[["length_km"]].assign(
        origin=origin,
        end=end,
        name=section_names(stations, sections),
        trains=np.bincount(legs["section"], minlength=len(sections)),
        gained_s=np.bincount(legs["section"], legs["gained_running_s"], len(sections)),
    )


def _contests(results: Results, legs: pd.DataFrame) -> pd.DataFrame:
    """A contest is settled ahead of time, so look for the winner's next pass through its place.

    `along` is the share of that leg at which the place lies: 0.5 for its section, or 0 or 1 for a
    station. `leg` is -1 if the winner never passes.
    """
    scenario, log = results.as_run, results.negotiations
    log = log.assign(train=_positions(scenario.trains["train"], log["winner"]))
    legs = legs[legs["train"].isin(log["train"])].reset_index(names="leg")
    stations = scenario.stations["station"].to_numpy(object)
    sections = (scenario.sections["from"] + "-" + scenario.sections["to"]).to_numpy(object)
    places = {
        0.0: stations[legs["origin"]],
        0.5: sections[legs["section"]],
        1.0: stations[legs["end"]],
    }
    passes = pd.concat(
        legs[["train", "leg"]].assign(
            resource=pd.Series(resource, dtype=log["resource"].dtype),
            along=along,
            passed_s=legs["start_s"] + along * (legs["end_s"] - legs["start_s"]),
            left_s=legs["end_s" if along else "start_s"],
        )
        for along, resource in places.items()
    )
    found = log[["train", "resource", "time_s"]].reset_index(names="contest").merge(passes)
    found = found.assign(is_past=found["left_s"] < found["time_s"])
    found = found.assign(wait_s=(found["left_s"] - found["time_s"]).abs())
    nearest = found.sort_values(["is_past", "wait_s"]).drop_duplicates("contest")
    located = log.join(nearest.set_index("contest")[["leg", "along", "passed_s"]])
    return located.assign(leg=located["leg"].fillna(-1).astype(int))
