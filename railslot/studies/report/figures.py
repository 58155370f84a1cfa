"""Differences from the baseline, each as a dot with its interval."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from railslot.dashboards.figures import style
from railslot.dashboards.figures.colours import BLUE, INK, MUTED, carrier_colours
from railslot.dashboards.figures.style import Trace, amount_axis, label
from railslot.scenario.labels import period
from railslot.studies.report import phrases
from railslot.studies.report.findings import for_whom
from railslot.studies.report.phrases import CLEAR, CONFIDENCE, NO_RESPONSE, capital, title
from railslot.studies.results import StudyResults
from railslot.wording import count, shortened

MOST_ROWS = 30

_SYMBOLS = {"Clear": "circle", "Tentative": "diamond", "Unclear, or none": "circle-open"}


def variant_differences(study: StudyResults, measure: str = "delay_cost") -> go.Figure:
    """A figure of how each variant changes a measure of the whole railway, with intervals."""
    rows = _chosen(study.comparison, measure=measure)
    shown = largest(rows)
    return _dots(_summary(rows, study.baseline), shown, "variant", [BLUE] * len(shown), study)


def carrier_differences(
    study: StudyResults, variant: str, measure: str = "delay_cost"
) -> go.Figure:
    """A figure of how one variant changes a measure for each carrier, with intervals."""
    rows = _chosen(study.carrier_comparison, variant=variant, measure=measure)
    shown, colours = largest(rows), carrier_colours(study.scenario)
    own = [colours.get(name, INK) for name in shown["carrier"]]
    finding = for_whom(rows, period(study.scenario)).removesuffix(".")
    return _dots(finding, shown, "carrier", own, study)


def largest(rows: pd.DataFrame) -> pd.DataFrame:
    """As many rows as a figure holds: those with the largest differences, in their own order."""
    return rows.loc[rows["difference"].abs().fillna(0).nlargest(MOST_ROWS).index.sort_values()]


def _chosen(rows: pd.DataFrame, **wanted: str) -> pd.DataFrame:
    for column, value in wanted.items():
        known, rows = rows[column].unique(), rows[rows[column] == value]
        if rows.empty:
            raise KeyError(f"No {column} {value!r} is compared. Use one of: {', '.join(known)}")
    return rows


def _summary(rows: pd.DataFrame, baseline: str) -> str:
    name, verdicts = title(rows["measure"].iloc[0]), rows["verdict"].value_counts()
    clauses = [f"{CLEAR[v]} in {count(verdicts[v], 'variant')}" for v in CLEAR if v in verdicts]
    fixed = (rows["assumption"] != "").sum()
    inert = [f"{NO_RESPONSE} to {count(fixed, 'variant')} in this model"] if fixed else []
    if not clauses and fixed < len(rows):
        return ", and it ".join([f"No variant is shown to change {name}", *inert])
    clauses += inert
    return f"Against {shortened(baseline, 60)}, {name} {' and '.join(clauses)}"


def _dots(
    finding: str, rows: pd.DataFrame, names: str, colours: Sequence[str], study: StudyResults
) -> go.Figure:
    measure, span = rows["measure"].iloc[0], period(study.scenario)
    unit = phrases.unit_of(measure, rows[["baseline_mean", "variant_mean"]].abs().max().max())
    in_unit = f", {unit.of_difference.strip()}" if unit.of_difference else ""
    versus = f"difference from {shortened(study.baseline, 40)}{in_unit}"
    spread = f", with its {CONFIDENCE} interval" * bool((rows["ci_low"] < rows["ci_high"]).any())
    axis = f"{capital(title(measure))}{phrases.per(measure, span)}: {versus}{spread}"
    labels = [label(name, 70) for name in rows[names]]
    layout = {
        "height": 200 + 30 * len(rows),
        "xaxis": amount_axis(label(axis, 140)) | {"zeroline": True, "zerolinecolor": INK},
        "yaxis": style.row_axis(labels, fixedrange=True),
        **style.FIXED_LEGEND,
    }
    listed = phrases.each_row(rows)
    dots = [_dot(row, y, colours[y], unit.scale, span) for y, row in enumerate(listed) if row.pairs]
    keys = [
        style.legend_key(name, mode="markers", marker={"symbol": symbol, "color": MUTED, "size": 9})
        for name, symbol in _SYMBOLS.items()
    ]
    return style.figure(finding, [*dots, *keys], layout)


def _dot(row: Any, y: int, colour: str, scale: float, period: str) -> Trace:
    if row.assumption:
        return {
            "x": [0],
            "y": [y],
            "mode": "text",
            "text": f"  {NO_RESPONSE}",
            "textposition": "middle right",
            "textfont_color": MUTED,
            "hovertext": style.wrapped(row.assumption),
            "cliponaxis": False,
            "showlegend": False,
        }
    clear, tentative, unclear = _SYMBOLS.values()
    symbol = tentative if phrases.is_tentative(row) else clear if row.verdict in CLEAR else unclear
    margin = (row.ci_high - row.difference) * scale if phrases.interval(row) else 0
    words = f"{capital(phrases.statements([row], period)[0])}. {phrases.interval(row)}"
    return {
        "x": [row.difference * scale],
        "y": [y],
        "mode": "markers",
        "marker": {"color": colour, "size": 10, "symbol": symbol},
        "error_x": {"array": [margin], "color": colour, "width": 4},
        "hovertext": style.wrapped(words),
        "cliponaxis": False,
        "showlegend": False,
    }
