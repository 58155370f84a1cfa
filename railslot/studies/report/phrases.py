"""Measures and their differences in words. A measure's unit is read from the end of its name."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import pandas as pd

from railslot.studies.comparison import RISK
from railslot.studies.measures import MEASURES, is_money
from railslot.wording import listed, percent

CONFIDENCE = f"{1 - RISK:.0%}"
TENTATIVELY = ", tentatively"
NO_RESPONSE = "cannot respond"
CLEAR = {"lower": "fell", "higher": "rose"}
"""The verdicts that have a sign. These verbs suit a measure whose name is plural, too."""

_SHARES = ("punctuality", "reliability", "_share", "promises_kept", "equilibrium_gap")
_UNITS = {"_h": " h", "_kmh": " km/h", "_tonne_km": " tonne-km", "_km": " km", "_s2": " s²"}
_MINUTES_FROM_S = 600
_MOST_DECIMALS = 6
_SAID_TOGETHER = {
    "within noise": "any change in {} is within noise",
    NO_RESPONSE: "{} cannot respond in this model",
    "unchanged": "{} did not change",
    "identical": "{} matched the baseline in every replication",
}


class DisplayUnit(NamedTuple):
    """What a value is multiplied by to be shown, and what follows it."""

    scale: float
    of_level: str
    of_difference: str


def each_row(comparison: pd.DataFrame) -> list[Any]:
    """The rows as the functions below take them."""
    return list(comparison.itertuples())


def title(measure: str) -> str:
    return MEASURES.get(measure, measure.replace("_", " "))


def per(measure: str, period: str) -> str:
    """The period, such as " a day", to follow a sum of money. Other measures get nothing."""
    return f" {period}" if period and is_money(measure) else ""


def outcome(row: Any) -> str:
    """The verdict, with "identical" split into: cannot respond, unchanged, or equal by chance."""
    if row.assumption:
        return NO_RESPONSE
    return "unchanged" if row.verdict == "identical" and row.exact else str(row.verdict)


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def unit_of(measure: str, size: float) -> DisplayUnit:
    """The unit for amounts of about this size."""
    if measure.endswith(_SHARES):
        return DisplayUnit(100, "%", " points")
    if measure.endswith("_s"):
        scale, name = (1 / 60, " min") if size >= _MINUTES_FROM_S else (1, " s")
        return DisplayUnit(scale, name, name)
    name = next((name for ending, name in _UNITS.items() if measure.endswith(ending)), "")
    return DisplayUnit(1, name, name)


def level(row: Any, value: float) -> str:
    """A mean of this row's measure, with its unit."""
    return "none" if math.isnan(value) else _number(row, value) + _unit(row).of_level


def difference(row: Any) -> str:
    return _number(row, row.difference, "+") + _unit(row).of_difference if row.pairs else ""


def interval(row: Any) -> str:
    """Blank unless the differences have a spread to judge by."""
    if not row.ci_low < row.ci_high:
        return ""
    low, high = (_number(row, end, "+") for end in (row.ci_low, row.ci_high))
    return f"{low} to {high}{_unit(row).of_difference}"


def size(row: Any, sign: str = "", period: str = "") -> str:
    """How large the difference is, and as a share of the baseline where that means something."""
    amount = _number(row, row.difference if sign else abs(row.difference), sign)
    amount += _unit(row).of_difference + per(row.measure, period)
    if row.measure.endswith(_SHARES) or not row.baseline_mean > 0:
        return amount
    return f"{amount} ({percent(abs(row.difference) / row.baseline_mean)})"


def is_tentative(row: Any) -> bool:
    """Whether it is clear by itself, but not once the number of comparisons is allowed for."""
    return bool(row.verdict in CLEAR and row.p_holm > RISK)


def if_tentative(row: Any) -> str:
    return TENTATIVELY if is_tentative(row) else ""


def in_too_few(row: Any) -> str:
    return "in one replication" if row.pairs == 1 else f"in each of only {row.pairs} replications"


def statements(rows: Iterable[Any], period: str) -> list[str]:
    """What became of each measure, as clauses. Those that did not clearly move share one."""
    groups: dict[str, list[Any]] = {}
    for row in rows:
        key = outcome(row) if outcome(row) in _SAID_TOGETHER else row.measure
        groups.setdefault(key, []).append(row)
    return [
        _SAID_TOGETHER[key].format(listed([title(row.measure) for row in group]))
        if key in _SAID_TOGETHER
        else _statement(group[0], period)
        for key, group in groups.items()
    ]


def _statement(row: Any, period: str) -> str:
    name = title(row.measure)
    before, after = level(row, row.baseline_mean), level(row, row.variant_mean)
    if row.verdict in CLEAR:
        is_share = row.measure.endswith(_SHARES)
        amount = f"from {before} to {after}" if is_share else f"by {size(row, period=period)}"
        return f"{name} {CLEAR[row.verdict]} {amount}{if_tentative(row)}"
    if row.pairs:
        amount = difference(row) + per(row.measure, period)
        return f"{name} changed by {amount} {in_too_few(row)}, which may be chance"
    name += per(row.measure, period)
    return f"{name} cannot be compared ({after} here, {before} in the baseline)"


def _unit(row: Any) -> DisplayUnit:
    means = (abs(mean) for mean in (row.baseline_mean, row.variant_mean) if not math.isnan(mean))
    return unit_of(row.measure, max(means))


def _number(row: Any, value: float, sign: str = "") -> str:
    """All of a row's numbers have the decimals that show its difference to two figures."""
    if not value:
        return "0"
    scale = _unit(row).scale

    def decimals_for(amount: float, figures: int) -> int:
        needed = figures - 1 - math.floor(math.log10(abs(amount) * scale))
        return min(max(needed, 0), _MOST_DECIMALS)

    common = (
        decimals_for(row.difference, 2) if row.pairs and row.difference else decimals_for(value, 3)
    )
    decimals = max(common, decimals_for(value, 1))
    text = f"{value * scale:{sign}z,.{decimals}f}".removesuffix("." + "0" * decimals)
    return text.replace("-", "\N{MINUS SIGN}")
