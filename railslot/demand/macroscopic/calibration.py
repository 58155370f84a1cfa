"""Measuring flow and density from trains' times, and fitting the diagram's three models to them.

The measures are Edie's (eq. 3.1), and the fit is that of section 3.3.
"""

from collections.abc import Hashable, Sequence
from itertools import pairwise, product

import networkx as nx
import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from railslot.demand.macroscopic.fields import HOUR_S, Floats
from railslot.demand.macroscopic.line import UniformLine
from railslot.errors import InputError, Mistake
from railslot.wording import quoted, suggestion

_COLUMNS = ["trains_per_km", "trains_per_hour", "passengers_per_hour"]
_DWELL = ["min_dwell_s", "dwell_per_passenger_s", "free_passengers"]
_MODELS = {"A": _DWELL[:1], "B": _DWELL[:2], "C": _DWELL}
_CONGESTION = ["min_headway_s", "min_spacing_km"]

_INSTANT_S = 1e-3


def flow_and_density(
    stops: pd.DataFrame,
    sections: pd.DataFrame,
    route: Sequence[Hashable] | None = None,
    period_s: float = 600,
) -> pd.DataFrame:
    """Measure `trains_per_hour` and `trains_per_km` in each period from its `start_s`, one way.

    They are the distance run and the time spent by all trains, over the length times the period.
    `stops` and `sections` are those of a run and its scenario. `route` lists stations in order,
    joined by the shortest way. Without it, the result is the mean over every section, both ways.
    A dwell counts with the section that leads to it.
    """
    _require_columns("stops", stops, ["train", "station", "arrival_s", "departure_s"])
    _require_columns("sections", sections, ["from", "to", "length_km"])
    if not 1 <= period_s < np.inf:
        raise InputError(Mistake("period_s", f"it cannot be {period_s}", "Give 1 s or more"))
    ways = _ways(sections, route)
    legs = _legs(stops).merge(ways, on=["from", "to"])
    if legs.empty:
        cure = "Check the route's direction, and that the tables are of the same railway"
        raise InputError(Mistake("stops", "no train runs on these sections", cure))
    left_s, reached_s, cleared_s, length_km = (
        legs[["left_s", "reached_s", "cleared_s", "length_km"]].to_numpy(float).T
    )
    first, last = left_s.min() // period_s, (cleared_s.max() + _INSTANT_S) // period_s
    edges_s = period_s * np.arange(first, last + 2)
    area = ways["length_km"].sum() * period_s
    return pd.DataFrame(
        {
            "start_s": edges_s[:-1],
            "trains_per_hour": HOUR_S * _by_period(length_km, left_s, reached_s, edges_s) / area,
            "trains_per_km": _by_period(cleared_s - left_s, left_s, cleared_s, edges_s) / area,
        }
    )


def calibrate(
    observed: pd.DataFrame, line: UniformLine, *, congested: bool = False
) -> pd.DataFrame:
    """Fit dwell models A, B and C to observed flow and density. Each gets an `rmse` and `aic`.

    `observed` has trains_per_km, trains_per_hour and passengers_per_hour (at each stop), from
    steady periods. `line` gives the spacing of stops and the speed: in free flow only the sum of
    running time and least dwell shows, so the thesis's fit of both cannot separate them. With
    `congested`, the least headway and spacing are fitted too, which needs congested periods.
    """
    extra = _CONGESTION if congested else []
    states = _states(observed, least=len(_DWELL) + len(extra) + 1)
    rows = {}
    for model, names in _MODELS.items():
        fitted, rmse = _fit(states, line, names + extra)
        values = {name: getattr(fitted, name) for name in _DWELL + extra}
        rows[model] = values | {"rmse": rmse, "aic": aic(rmse, len(states), len(names + extra))}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("model")


def aic(rmse: float, observations: int, parameters: int) -> float:
    """Akaike's criterion for normal errors (eq. 3.20). Lower is better."""
    variance = max(rmse, 1e-6) ** 2  # Closer fits differ only by rounding.
    return float(observations * (np.log(2 * np.pi * variance) + 1) + 2 * parameters)


def _states(observed: pd.DataFrame, least: int) -> Floats:
    _require_columns("observed", observed, _COLUMNS)
    states = observed[_COLUMNS].apply(pd.to_numeric, errors="coerce").to_numpy(float)
    if (faulty := ~(np.isfinite(states) & (states >= 0))).any():
        row, column = np.argwhere(faulty)[0]
        what = f"row {observed.index[row]} is blank, negative or not a number"
        raise InputError(Mistake("observed", what, "Mend or drop it", column=_COLUMNS[column]))
    states = states[states[:, 1] > 0]
    if len(states) < least:
        what = f"trains run in only {len(states)} periods"
        raise InputError(Mistake("observed", what, f"Give at least {least}"))
    return np.asarray(states)


def _fit(states: Floats, line: UniformLine, names: list[str]) -> tuple[UniformLine, float]:
    """Least squares from several starts, because the diagram's corners make local minima."""
    density, flow, people = states.T
    loads, spacing_km = people / flow, line.stop_spacing_km
    starts = {
        "min_dwell_s": [10, 60],
        "dwell_per_passenger_s": [0.02, 0.2],
        "free_passengers": np.quantile(loads, [0, 0.3, 0.6]) * 0.9,
        "min_headway_s": [30, 120],
        "min_spacing_km": [spacing_km / 6, spacing_km / 2],
    }
    limits = {"min_headway_s": (1, np.inf), "min_spacing_km": (0.001, 0.99 * spacing_km)}
    bounds = np.transpose([limits.get(name, (0, np.inf)) for name in names])

    def line_of(values: Floats) -> UniformLine:
        given = dict(zip(names, values.tolist(), strict=True))
        return line.model_copy(update=dict.fromkeys(_DWELL, 0.0) | given)

    def errors(values: Floats) -> Floats:
        return np.asarray(line_of(values).trains_per_hour(density, people) - flow)

    fits = [
        least_squares(errors, np.clip(start, *bounds), bounds=bounds, x_scale="jac")
        for start in product(*(starts[name] for name in names))
    ]
    best = min(fits, key=lambda fit: fit.cost)
    return line_of(best.x), float(np.sqrt(np.mean(best.fun**2)))


def _require_columns(name: str, table: pd.DataFrame, columns: Sequence[str]) -> None:
    if missing := [column for column in columns if column not in table]:
        what = f"the table has no {' or '.join(missing)}"
        raise InputError(Mistake(name, what, f"Give it the columns {', '.join(columns)}"))


def _ways(sections: pd.DataFrame, route: Sequence[Hashable] | None) -> pd.DataFrame:
    """The sections to measure, once for each direction in which they count."""
    forward = sections[["from", "to", "length_km"]]
    ways = pd.concat([forward, forward.rename(columns={"from": "to", "to": "from"})])
    ways = ways.drop_duplicates(["from", "to"])
    if route is None:
        return ways
    railway = nx.from_pandas_edgelist(forward, "from", "to", "length_km")
    for station in route:
        if station not in railway:
            cure = suggestion(str(station), list(map(str, railway)))
            raise InputError(Mistake("route", f"no section reaches {quoted(station)}", cure))
    try:
        paths = [nx.shortest_path(railway, *ends, "length_km") for ends in pairwise(route)]
    except nx.NetworkXNoPath:
        what, cure = "no track joins these stations", "List stations of one line"
        raise InputError(Mistake("route", what, cure)) from None
    steps = {step for path in paths for step in pairwise(path)}
    return ways[[step in steps for step in zip(ways["from"], ways["to"], strict=True)]]


def _legs(stops: pd.DataFrame) -> pd.DataFrame:
    """Each run between two stations, with the dwell that ends it."""
    before = stops.groupby("train", sort=False).shift()
    legs = pd.DataFrame(
        {
            "from": before["station"],
            "to": stops["station"],
            "left_s": before["departure_s"],
            "reached_s": stops["arrival_s"],
            "cleared_s": stops["departure_s"].fillna(stops["arrival_s"]),
        }
    )[stops["train"].duplicated()]
    if not ((legs["left_s"] <= legs["reached_s"]) & (legs["reached_s"] <= legs["cleared_s"])).all():
        cure = "List each train's stations in running order, with their times"
        raise InputError(Mistake("stops", "a time is missing, or runs backward", cure))
    return legs


def _by_period(amount: Floats, start_s: Floats, end_s: Floats, edges_s: Floats) -> Floats:
    """Amounts that each accrue evenly from their start to their end, summed in each period."""
    end_s = np.maximum(end_s, start_s + _INSTANT_S)
    first = np.searchsorted(edges_s, start_s, "right") - 1
    spanned = np.searchsorted(edges_s, end_s) - first
    owner = np.repeat(np.arange(len(amount)), spanned)
    period = first[owner] + np.arange(len(owner)) - (np.cumsum(spanned) - spanned)[owner]
    within_s = np.minimum(end_s[owner], edges_s[period + 1]) - np.maximum(
        start_s[owner], edges_s[period]
    )
    shares = (amount / (end_s - start_s))[owner] * within_s
    return np.bincount(period, shares, len(edges_s) - 1).astype(float)
