"""Each variant against the baseline, replication by replication: Student's paired t."""

from collections.abc import Container, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import stdtr, stdtrit

Sample = NDArray[np.float64]

RISK = 0.05
LABELS = ("variant", "replication", "seed", "carrier")

# Sums of the same numbers in another order differ by less than this share, which is no finding.
_ROUNDING = 1e-10
_MOST_HALVINGS = 1000  # Many more would round a p-value to zero.
_COLUMNS = {
    "difference": float,
    "ci_low": float,
    "ci_high": float,
    "verdict": str,
    "baseline_mean": float,
    "variant_mean": float,
    "pairs": int,
    "pairs_that_differ": int,
    "p_value": float,
    "exact": bool,
}


def compare(
    runs: pd.DataFrame, variants: Sequence[str], free_of_luck: Container[tuple[str, str]] = ()
) -> pd.DataFrame:
    """A row for each measure of each variant but the first, which is the baseline.

    If the runs have a `carrier`, each carrier is compared with itself. Equal differences prove
    nothing by themselves: they are exact only for a variant and measure that are `free_of_luck`.
    """
    by = ["carrier"] if "carrier" in runs else []
    measures = [name for name in runs.columns if name not in LABELS]
    samples = _samples(runs, by, measures)
    rows = []
    for variant in variants[1:]:
        before, after = samples.get(variants[0], {}), samples.get(variant, {})
        for group in sorted(before.keys() | after.keys()):
            absent = np.full_like(before.get(group, after.get(group)), np.nan)
            pairs = zip(before.get(group, absent), after.get(group, absent), strict=True)
            rows += [
                (variant, *group, measure, *_paired(old, new, (variant, measure) in free_of_luck))
                for measure, (old, new) in zip(measures, pairs, strict=True)
                if np.isfinite([old, new]).any()
            ]
    types = dict.fromkeys(["variant", *by, "measure"], str) | _COLUMNS
    table = pd.DataFrame(rows, columns=list(types)).astype(types)
    return table.assign(p_holm=holm(table["p_value"]))


def holm(p_values: "pd.Series[float]") -> "pd.Series[float]":
    """Holm's (1979) adjustment for making all these tests at once. NaN is no test."""
    ranked = p_values.dropna().sort_values(kind="stable")
    adjusted = (ranked * np.arange(len(ranked), 0, -1)).cummax().clip(upper=1)
    return adjusted.reindex(p_values.index)


def _samples(
    runs: pd.DataFrame, by: list[str], measures: list[str]
) -> dict[Any, dict[tuple[Any, ...], Sample]]:
    """By variant and group, a row for each measure and a column for each replication."""
    replications = sorted(runs["replication"].unique())
    samples: dict[Any, dict[tuple[Any, ...], Sample]] = {}
    for (variant, *group), own in runs.groupby(["variant", *by]):
        values = own.set_index("replication")[measures].reindex(replications).to_numpy(float)
        samples.setdefault(variant, {})[tuple(group)] = values.T
    return samples


def _paired(before: Sample, after: Sample, is_free_of_luck: bool) -> tuple[Any, ...]:
    """A row of `_COLUMNS`, from the replications in which both sides have the measure."""
    is_pair = np.isfinite(before) & np.isfinite(after)
    if not is_pair.any():
        return np.nan, np.nan, np.nan, "unknown", _mean(before), _mean(after), 0, 0, np.nan, False
    before, after = before[is_pair], after[is_pair]
    differences = np.where(np.isclose(after, before, _ROUNDING, 0), 0, after - before)
    mean, counts = differences.mean(), (len(differences), int(np.count_nonzero(differences)))
    are_equal = np.ptp(differences) <= _ROUNDING * np.abs([before, after]).max()
    if is_exact := are_equal and is_free_of_luck:
        margin, p_value, verdict = 0.0, np.nan, _direction(mean)
    else:
        margin, p_value, verdict = (_sign_test if are_equal else _t_test)(differences)
    means = before.mean(), after.mean()
    return mean, mean - margin, mean + margin, verdict, *means, *counts, p_value, is_exact


def _t_test(differences: Sample) -> tuple[float, float, str]:
    """Half the width of the interval, the two-sided p-value, and the verdict."""
    mean, freedom = differences.mean(), len(differences) - 1
    error = differences.std(ddof=1) / np.sqrt(len(differences))
    margin = error * stdtrit(freedom, 1 - RISK / 2)
    verdict = "within noise" if abs(mean) <= margin else _direction(mean)
    return margin, 2 * stdtr(freedom, -abs(mean) / error), verdict


def _sign_test(differences: Sample) -> tuple[float, float, str]:
    """The same for equal differences, which show no spread from which to make an interval.

    Were either sign as likely, all n would share one with a chance of 2 in 2**n.
    """
    if len(differences) < 2:
        return np.nan, np.nan, "unknown"
    if not differences.any():
        return np.nan, np.nan, "identical"
    p_value = 2.0 ** (1 - min(int(np.count_nonzero(differences)), _MOST_HALVINGS))
    return np.nan, p_value, _direction(differences.mean()) if p_value <= RISK else "unknown"


def _direction(difference: float) -> str:
    return "higher" if difference > 0 else "lower" if difference else "identical"


def _mean(sample: Sample) -> float:
    known = sample[np.isfinite(sample)]
    return float(known.mean()) if len(known) else np.nan
