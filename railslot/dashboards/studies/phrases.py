"""Measures and their differences in words. A measure's unit is read from the end of its name."""

import math
from typing import Any, NamedTuple

from railslot.dashboards.wording import percent
from railslot.experiments.studies.comparison import RISK

CONFIDENCE = f"{1 - RISK:.0%}"
CLEAR = ("higher", "lower")

_SHARES = ("punctuality", "reliability", "_share")
_MINUTES_FROM_S = 600


class Unit(NamedTuple):
    scale: float
    of_level: str
    of_difference: str


def title(measure: str) -> str:
    return measure.removesuffix("_s").replace("_", " ").replace("knock on", "knock-on")


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def unit_of(measure: str, size: float) -> Unit:
    """The unit for amounts of about this size."""
    if measure.endswith(_SHARES):
        return Unit(100, "%", " points")
    if measure.endswith("_s"):
        return Unit(1 / 60, " min", " min") if size >= _MINUTES_FROM_S else Unit(1, " s", " s")
    return Unit(1, "", "")


def number(value: float, sign: str = "") -> str:
    """Whole if large, and otherwise to three figures."""
    if not value:
        return "0"
    decimals = min(6, max(0, 2 - math.floor(math.log10(abs(value)))))
    text = f"{value:{sign},.{decimals}f}"
    return (text.rstrip("0").removesuffix(".") if decimals else text).replace("-", "\N{MINUS SIGN}")


def level(row: Any, value: float) -> str:
    """A mean of the measure in this row of a comparison, as are the rows below."""
    unit = _unit(row)
    return "none" if math.isnan(value) else number(value * unit.scale) + unit.of_level


def difference(row: Any) -> str:
    unit = _unit(row)
    return number(row.difference * unit.scale, "+") + unit.of_difference if row.pairs else ""


def interval(row: Any) -> str:
    if math.isnan(row.ci_low):
        return ""
    low, high = (number(end * _unit(row).scale, "+") for end in (row.ci_low, row.ci_high))
    return f"{low} to {high}{_unit(row).of_difference}"


def size(row: Any) -> str:
    """How large the difference is, and as a share of the baseline where that means something."""
    unit = _unit(row)
    amount = number(abs(row.difference) * unit.scale) + unit.of_difference
    if row.measure.endswith(_SHARES) or not row.baseline_mean > 0:
        return amount
    return f"{amount} ({percent(abs(row.difference) / row.baseline_mean)})"


def is_tentative(row: Any) -> bool:
    """Whether it is clear by itself, but not once the number of comparisons is allowed for."""
    return bool(row.verdict in CLEAR and row.p_holm > RISK)


def verdict(row: Any) -> str:
    return f"{row.verdict}, tentatively" if is_tentative(row) else str(row.verdict)


def statement(row: Any) -> str:
    """What became of the measure, as a clause."""
    name = title(row.measure)
    if row.verdict in CLEAR:
        return f"{name} is {size(row)} {verdict(row)}"
    if row.verdict == "identical":
        return f"{name} is the same in every replication"
    if row.verdict == "within noise":
        return f"the difference in {name} is within noise"
    if row.pairs:
        return f"{name} differs by {difference(row)} in one replication, which may be chance"
    means = level(row, row.variant_mean), level(row, row.baseline_mean)
    return f"{name} cannot be compared ({means[0]} here, {means[1]} in the baseline)"


def _unit(row: Any) -> Unit:
    means = (abs(mean) for mean in (row.baseline_mean, row.variant_mean) if not math.isnan(mean))
    return unit_of(row.measure, next(means))
