"""Fitting the diagram's three models to measured flow and density (section 3.3)."""

from itertools import product

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from railslot.demand.macroscopic.edie import require_columns
from railslot.demand.macroscopic.fields import Floats
from railslot.demand.macroscopic.line import UniformLine
from railslot.errors import InputError, Mistake

_COLUMNS = ["trains_per_km", "trains_per_hour", "passengers_per_hour"]
_DWELL = ["min_dwell_s", "dwell_per_passenger_s", "free_passengers"]
_MODELS = {"A": _DWELL[:1], "B": _DWELL[:2], "C": _DWELL}
_CONGESTION = ["min_headway_s", "min_spacing_km"]


def calibrate(
    observed: pd.DataFrame, line: UniformLine, *, congested: bool = False
) -> pd.DataFrame:
    """A row for each of models A, B and C: the dwell that fits best, its `rmse` and its `aic`.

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
    require_columns("observed", observed, _COLUMNS)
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
