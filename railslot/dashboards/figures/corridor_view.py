"""What a time-distance diagram shows: the traffic along one corridor, and its busiest hours."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from railslot.dashboards.figures.movements import movements
from railslot.dashboards.figures.routes import sections_along
from railslot.results import Results

_SHORTEST_KM = 0.01
_HOUR_S = 3600
_WINDOWS_S = tuple(hours * _HOUR_S for hours in (6, 4, 3, 2, 1))
_WINDOW_STEP_S = 900
_LEGIBLE_TRAINS = 24
"""How many lines may cross the busiest section before the window is too long to read."""
_CONTEST_LOAD = 5
"""A contest's tooltip takes about as many bytes as this many legs."""


@dataclass(frozen=True, eq=False)
class CorridorView:
    """Rows of the run's `Movements`, placed by their distance along the corridor."""

    stations: pd.DataFrame
    """In order, with km."""
    legs: pd.DataFrame
    """With start_km and end_km."""
    contests: pd.DataFrame
    """With km."""
    window_s: tuple[int, int]
    """The few hours in which most happens."""

    @property
    def span_s(self) -> tuple[int, int]:
        return _span_s(self.legs)

    @property
    def legs_in_window(self) -> pd.DataFrame:
        start_s, end_s = self.window_s
        return self.legs[(self.legs["end_s"] >= start_s) & (self.legs["start_s"] <= end_s)]

    @property
    def load(self) -> int:
        """How much there is to draw, counted in legs."""
        return len(self.legs) + _CONTEST_LOAD * len(self.contests)

    def thinned(self, load: int) -> "CorridorView":
        """Only as much as `load` allows, nearest in time to the window."""
        if self.load <= load:
            return self
        contests = self.contests["leg"].value_counts().reindex(self.legs.index, fill_value=0)
        apart_s = (self.legs["start_s"] - sum(self.window_s) / 2).abs()
        nearest = apart_s.sort_values(kind="stable").index
        loads = (1 + _CONTEST_LOAD * contests[nearest]).cumsum()
        legs = self.legs.loc[nearest[: max(1, (loads <= load).sum())].sort_values()]
        contested = self.contests["leg"].isin(legs.index)
        return replace(self, legs=legs, contests=self.contests[contested])


def corridor_view(
    results: Results, stations: Sequence[str], window_s: tuple[int, int] | None = None
) -> CorridorView:
    """By default, its window is on the busiest hours. Raises InputError for no corridor."""
    moves = movements(results)
    sections, backward = sections_along(results, stations)
    lengths_km = moves.sections["length_km"].to_numpy()[sections].clip(_SHORTEST_KM)
    km = np.concatenate([[0], lengths_km.cumsum()])
    step = pd.Index(sections).get_indexer(pd.Index(moves.legs["section"]))
    legs, step = moves.legs[step >= 0], step[step >= 0]
    is_against = legs["backward"].to_numpy() != backward[step]
    legs = legs.assign(start_km=km[step + is_against], end_km=km[step + ~is_against])
    contests = moves.contests.join(legs[["start_km", "end_km"]], on="leg", how="inner")
    along_km = contests["along"] * (contests["end_km"] - contests["start_km"])
    return CorridorView(
        moves.stations.set_index("station").loc[list(stations)].assign(km=km),
        legs,
        contests.assign(km=contests["start_km"] + along_km),
        window_s or _window_s(legs, contests),
    )


def _span_s(legs: pd.DataFrame) -> tuple[int, int]:
    if legs.empty:
        return 0, _HOUR_S
    last_s = max(legs["end_s"].max(), legs["planned_end_s"].max())
    return int(legs["planned_start_s"].min()), int(last_s)


def _window_s(legs: pd.DataFrame, contests: pd.DataFrame) -> tuple[int, int]:
    """The longest window that stays legible, put where contests and delay are thickest."""
    first_s, last_s = _span_s(legs)
    for length_s in _WINDOWS_S:
        start_s = _busiest_start_s(legs, contests, length_s)
        shown = legs["section"][legs["start_s"].between(start_s, start_s + length_s)]
        if np.bincount(shown, minlength=1).max() <= _LEGIBLE_TRAINS:
            break
    start_s = max(first_s, min(start_s, last_s - length_s))
    return start_s, min(last_s, start_s + length_s)


def _busiest_start_s(legs: pd.DataFrame, contests: pd.DataFrame, length_s: int) -> int:
    first_s, last_s = _span_s(legs)
    edges_s = np.arange(first_s // _WINDOW_STEP_S, last_s // _WINDOW_STEP_S + 2) * _WINDOW_STEP_S

    def shares(times_s: "pd.Series[int]", weights: "pd.Series[int] | None" = None) -> np.ndarray:
        totals = np.histogram(times_s, edges_s, weights=weights)[0]
        return np.asarray(totals / max(totals.sum(), 1))

    gained_s = legs["gained_standing_s"] + legs["gained_running_s"]
    events = shares(contests["passed_s"]) + shares(legs["start_s"], gained_s)
    # Favouring the middle keeps the events clear of the window's edges.
    steps = length_s // _WINDOW_STEP_S
    scores = np.convolve(events + shares(legs["start_s"]) / 10, 1 + np.hanning(steps))
    return int(edges_s[0] + (scores.argmax() - steps + 1) * _WINDOW_STEP_S)
