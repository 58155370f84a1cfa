"""Measures, and results on disk."""

import json

import pandas as pd
import pytest

import railslot
from tests.railways import incident, railway
from tests.test_model import TABLES


def test_measures_follow_arcots_definitions():
    late_s = {"T0": 0, "T1": 100, "T2": 300, "T3": 800}
    scenario = railway(
        {
            name: (f"A {i}:00, B {i}:10", {"carrier": "Red", "service": "odd" if i % 2 else "even"})
            for i, name in enumerate(late_s)
        },
        incidents=[incident(name, "A", delay_s) for name, delay_s in late_s.items()],
    )
    results = railslot.run(scenario)
    expected = {"punctuality": 0.75, "reliability": 0.25, "average_delay_s": 400}
    assert {name: results.summary[name] for name in expected} == expected
    assert results.measures("service")["total_delay_s"].to_dict() == {"even": 300, "odd": 900}
    stricter = railslot.run(scenario, settings={"measures.punctuality_threshold_s": 100})
    assert stricter.summary["punctuality"] == 0.5


@pytest.mark.parametrize("late_share", [0, 0.5])
def test_saved_results_load_whole_and_their_scenario_runs_the_same(tmp_path, late_share):
    results = railslot.run("corridor", seed=4, settings={"disturbances.late_share": late_share})
    railslot.save_results(results, tmp_path)
    loaded, again = railslot.load_results(tmp_path), railslot.run(tmp_path / "scenario", seed=4)
    assert loaded.summary == results.summary
    for name in TABLES:
        pd.testing.assert_frame_equal(getattr(loaded, name), getattr(results, name))
        pd.testing.assert_frame_equal(getattr(again, name), getattr(results, name))


def test_results_of_a_newer_format_ask_for_an_upgrade(tmp_path):
    (tmp_path / "summary.json").write_text(json.dumps({"format": 99}))
    with pytest.raises(railslot.InputError, match="Upgrade"):
        railslot.load_results(tmp_path)


def test_folder_without_results_is_refused(tmp_path):
    with pytest.raises(railslot.InputError, match="not results"):
        railslot.load_results(tmp_path)
