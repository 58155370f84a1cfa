"""Incidents, random delays, closures, speed restrictions and borders."""

import numpy as np
import pytest
from scipy import stats

import railslot
from railslot.network import draws
from tests.railways import delays, incident, period, railway


def run(*arguments, seed=0, **keywords):
    results = railslot.run(railway(*arguments, **keywords), seed=seed)
    assert results.audit == ()
    return results


def border(distribution, min_s, mode_s, max_s):
    times = {"min_s": min_s, "mode_s": mode_s, "max_s": max_s}
    return [{"station": "B", "distribution": distribution, **times}]


def many_apart(count):
    """Trains that cannot meet, however late they are."""
    return {f"T{i}": f"A {9 * i}:00, B {9 * i}:10, C {9 * i}:20" for i in range(count)}


def test_nobody_acts_on_an_incident_before_it_happens():
    trains = {"X": "A 8:00, B 8:10, C 8:20", "Y": "C 8:22, B 8:32, A 8:42"}
    results = run(trains, incidents=[incident("X", "B", 600)])
    assert results.negotiations["time_s"].min() == 8 * 3600 + 600


def test_closure_holds_only_trains_that_have_not_entered():
    results = run(
        {"In": "A 8:00, B 8:10", "Held": "B 8:20, A 8:30", "After": "A 9:30, B 9:40"},
        closures=[period("B", "A", "8:05", "9:00")],
    )
    assert delays(results) == {"In": 0, "Held": 2400, "After": 0}
    assert results.summary["primary_delay_s"] == 2400


def test_speed_restriction_slows_the_trains_that_enter_during_it():
    results = run(
        {"Before": "A 8:00, B 8:10", "During": "B 8:20, A 8:30", "After": "A 9:00, B 9:10"},
        section={"blocks": 3},
        speed_restrictions=[period("A", "B", "8:05", "9:00", max_speed_kmh=30)],
    )
    assert delays(results) == {"Before": 0, "During": 600, "After": 0}  # 10 km take 20 minutes


@pytest.mark.parametrize(("crossing_s", "late_s", "delay_s"), [(2700, 0, 900), (600, 1500, 300)])
def test_border_takes_its_crossing_time_in_place_of_the_booked_stop(crossing_s, late_s, delay_s):
    results = run(
        {"X": "A 8:00, B 8:10-8:40, C 8:50"},
        borders=border("fixed", crossing_s, crossing_s, crossing_s),
        incidents=[incident("X", "A", late_s)],
    )
    assert delays(results) == {"X": delay_s}


def test_request_never_reaches_past_a_border():
    def delays_with(**tables):
        trains = {"X": "A 8:00, B 8:30, C 8:40", "Y": ("C 8:15, B 8:25", {"value_per_hour": 600})}
        incidents = [incident("X", "A", 300), incident("Y", "C", 900)]
        return delays(run(trains, incidents=incidents, **tables))

    assert delays_with() == {"X": 300, "Y": 1800}
    assert delays_with(borders=border("fixed", 0, 0, 0)) == {"X": 600, "Y": 900}


@pytest.mark.parametrize(
    ("kind", "law"),
    [("uniform", stats.uniform(900, 6300)), ("triangular", stats.triang(300 / 6300, 900, 6300))],
)
def test_border_crossings_follow_their_distribution(kind, law):
    results = run(many_apart(400), borders=border(kind, 900, 1200, 7200))
    assert stats.kstest(results.trains["delay_s"], law.cdf).pvalue > 0.01


def test_random_delays_hit_their_share_of_trains_exponentially_at_any_stop():
    settings = {"disturbances": {"late_share": 0.4, "mean_delay_s": 500}}
    results = run(many_apart(800), settings=settings)
    drawn = results.disturbances
    assert drawn["train"].is_unique
    assert stats.binomtest(len(drawn), 800, 0.4).pvalue > 0.01
    assert stats.kstest(drawn["duration_s"], stats.expon(scale=500).cdf).pvalue > 0.01
    assert set(drawn["station"]) == {"A", "B"}
    assert results.summary["total_delay_s"] == drawn["duration_s"].sum()


def test_removing_a_train_changes_no_other_trains_luck():
    trains, settings = many_apart(20), {"disturbances": {"late_share": 0.5}}
    all_delays = delays(run(trains, settings=settings))
    del trains["T0"], all_delays["T0"]
    assert delays(run(trains, settings=settings)) == all_delays
    assert any(all_delays.values())


@pytest.mark.parametrize("mode", [0, 20, 180])
def test_triangular_quantiles_are_exact(mode):
    quantiles = np.linspace(0, 0.999, 50)
    drawn = [draws.triangular(quantile, 0, mode, 180) for quantile in quantiles]
    assert drawn == pytest.approx(stats.triang(mode / 180, 0, 180).ppf(quantiles))
