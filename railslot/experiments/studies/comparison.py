"""Each variant against the baseline, replication by replication: Student's paired t."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import stdtr, stdtrit

Sample = NDArray[np.float64]

RISK = 0.05
LABELS = ("variant", "replication", "seed", "carrier")

# Sums of the same numbers in another order differ by about this share, which is no finding.
_ROUNDING = 1e-12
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
}


def compare(runs: pd.DataFrame, variants: Sequence[str]) -> pd.DataFrame:
    """A row for each measure of each variant but the first, which is the baseline.

    If the runs have a `carrier`, each carrier is compared with itself.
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
                (variant, *group, measure, *_paired(old, new))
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


def _paired(before: Sample, after: Sample) -> tuple[Any, ...]:
    """A row of `_COLUMNS`, from the replications in which both sides have the measure."""
    is_pair = np.isfinite(before) & np.isfinite(after)
    if not is_pair.any():
        return np.nan, np.nan, np.nan, "unknown", _mean(before), _mean(after), 0, 0, np.nan
    before, after = before[is_pair], after[is_pair]
    differences = np.where(np.isclose(after, before, _ROUNDING, 0), 0, after - before)
    mean, (margin, p_value) = differences.mean(), _t_test(differences)
    counts = len(differences), int(np.count_nonzero(differences))
    verdict = _verdict(mean, margin, counts[1])
    means = before.mean(), after.mean()
    return mean, mean - margin, mean + margin, verdict, *means, *counts, p_value


def _t_test(differences: Sample) -> tuple[float, float]:
    """Half the width of the interval, and the two-sided p-value."""
    if (freedom := len(differences) - 1) < 1:
        return np.nan, np.nan
    if not np.ptp(differences):
        return 0.0, 0.0 if differences[0] else np.nan
    error = differences.std(ddof=1) / np.sqrt(len(differences))
    margin = error * stdtrit(freedom, 1 - RISK / 2)
    return margin, 2 * stdtr(freedom, -abs(differences.mean()) / error)


def _verdict(mean: float, margin: float, pairs_that_differ: int) -> str:
    if np.isnan(margin):
        return "unknown"
    if not pairs_that_differ:
        return "identical"
    if abs(mean) <= margin:
        return "within noise"
    return "higher" if mean > 0 else "lower"


def _mean(sample: Sample) -> float:
    known = sample[np.isfinite(sample)]
    return float(known.mean()) if len(known) else np.nan
