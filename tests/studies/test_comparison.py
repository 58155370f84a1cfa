"""The statistics of a study."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from railslot import run_study
from railslot.studies.comparison import compare, holm
from tests.railways import railway
from tests.studies.writing import STUDY, write_study


def compared(before, after, free_of_luck=()):
    """Each side has the measure's value in every replication, or None if that run failed."""
    rows = [
        {"variant": variant, "replication": replication, "cost": value}
        for variant, values in (("old", before), ("new", after))
        for replication, value in enumerate(values)
        if value is not None
    ]
    return compare(pd.DataFrame(rows), ["old", "new"], free_of_luck).iloc[0]


def test_the_interval_is_that_of_the_paired_t_test():
    before, after = np.random.default_rng(0).normal(size=(2, 12))
    row, test = compared(before, after), stats.ttest_rel(after, before)
    assert (row.ci_low, row.ci_high) == pytest.approx(test.confidence_interval(0.95))
    assert row.p_value == pytest.approx(test.pvalue)


def test_intervals_cover_a_true_difference_95_times_in_100():
    rng, studies = np.random.default_rng(1), 2000
    day = rng.exponential(1000, (5, studies))
    sides = {"old": day, "new": day + rng.normal(7, 10, day.shape)}
    frames = {name: pd.DataFrame(values).rename(columns=str) for name, values in sides.items()}
    table = compare(pd.concat(frames, names=["variant", "replication"]).reset_index(), list(sides))
    assert ((table["ci_low"] < 7) & (table["ci_high"] > 7)).mean() == pytest.approx(0.95, abs=0.015)


def test_intervals_of_simulated_delay_cover_the_truth_about_95_times_in_100(tmp_path):
    # Each carrier has four trains on lines of their own, and is a study in itself. All trains are
    # late, by 300 s more on average in the variant, so each carrier truly loses 1,200 s.
    trains = {f"T{n}": (f"A{n} 8:00, B{n} 8:10", {"carrier": f"C{n // 4}"}) for n in range(4 * 200)}
    scenario = railway(trains, settings={"disturbances": {"late_share": 1, "mean_delay_s": 300}})
    text = 'scenario = "line"\nreplications = 20\nvariants.worse.disturbances.mean_delay_s = 600'
    table = run_study(write_study(tmp_path, text, scenario), workers=0).carrier_comparison
    rows = table[table["measure"] == "total_delay_s"]
    assert len(rows) == 200
    covered = (rows["ci_low"] < 1200) & (rows["ci_high"] > 1200)
    assert covered.mean() == pytest.approx(0.95, abs=0.04)


def test_a_variant_equal_to_the_baseline_differs_by_exactly_zero(tmp_path):
    # With one day and truthful bids, the last two are run separately but move no train.
    text = "[variants.same]\n[variants.unpaid]\nmarket.payment = 'none'\n"
    text += "[variants.idle]\nmarket.system_measure = 'trains-hit'"
    study = run_study(write_study(tmp_path, STUDY + text), workers=0)
    assert study.runs["delay_cost"].nunique() > 3
    for table in study.comparison, study.carrier_comparison:
        is_equal = table["variant"].isin(["same", "idle"])
        rows = table[
            is_equal | ((table["variant"] == "unpaid") & (table["measure"] == "delay_cost"))
        ]
        assert set(rows["variant"]) == {"same", "idle", "unpaid"}
        assert (rows[["difference", "ci_low", "ci_high"]] == 0).all(axis=None)
        assert set(rows["verdict"]) == {"identical"}


def test_a_failed_run_takes_its_partner_out_and_shifts_no_other_pair():
    row = compared([10, None, 500, 7000], [11, 90, 501, 7001])
    assert (row.pairs, row.difference) == (3, 1)


@pytest.mark.parametrize(("pairs", "verdict"), [(2, "unknown"), (5, "unknown"), (6, "higher")])
def test_equal_differences_have_the_sign_tests_p_value_and_no_interval(pairs, verdict):
    before = np.arange(pairs) / 10
    row = compared(before, before + 0.7)  # Rounding leaves them a spread of about 1e-16.
    assert row.p_value == pytest.approx(stats.binomtest(pairs, pairs).pvalue)
    assert (row.verdict, row.exact) == (verdict, False)
    assert np.isnan([row.ci_low, row.ci_high]).all()


def test_runs_that_happen_to_be_equal_do_not_bound_the_difference():
    row = compared([1, 2], [1, 2])
    assert row.verdict == "identical"
    assert np.isnan([row.ci_low, row.ci_high, row.p_value]).all()


@pytest.mark.parametrize("pairs", [1, 2])
def test_a_difference_that_no_seed_could_change_is_exact_and_needs_no_test(pairs):
    row = compared([5] * pairs, [8] * pairs, free_of_luck={("new", "cost")})
    assert (row.verdict, row.exact, row.ci_low, row.ci_high) == ("higher", True, 3, 3)
    assert np.isnan(row.p_value)


@pytest.mark.parametrize(
    ("before", "after", "verdict"),
    [
        ([1, 2, 3], [11, 13, 15], "higher"),
        ([11, 13, 15], [1, 2, 3], "lower"),
        ([1, 2, 3], [3, 1, 4], "within noise"),
        ([0.3, 0.3], [0.1 + 0.2, 0.1 + 0.2], "identical"),
        ([1], [2], "unknown"),
        ([np.nan, np.nan], [1, 2], "unknown"),
        ([None, None], [1, 2], "unknown"),
        ([1, 1], [np.inf, np.inf], "unknown"),
    ],
)
def test_verdicts(before, after, verdict):
    assert compared(before, after).verdict == verdict


def test_holm_multiplies_the_least_p_value_most_and_keeps_their_order():
    adjusted = holm(pd.Series([0.04, np.nan, 0.01, 0.03, 0.6]))
    assert adjusted.tolist() == pytest.approx([0.09, np.nan, 0.04, 0.09, 0.6], nan_ok=True)
