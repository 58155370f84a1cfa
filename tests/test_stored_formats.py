"""What a released version stored must open, whole, in every later one.

Each folder of tests/stored was written by the release that brought its format. Never rewrite one.
"""

from pathlib import Path

import pytest

import railslot
from tests.railways import delays

pytestmark = pytest.mark.every_environment

FORMAT_1 = Path(__file__).parent / "stored" / "format-1"


def test_results_of_format_1_open_and_their_scenario_still_runs():
    results = railslot.load_results(FORMAT_1 / "results")
    assert (
        delays(results) == delays(railslot.run(results.scenario)) == {"X": 300, "Y": 180, "Z": 180}
    )
    assert results.negotiations["payment"].tolist() == [6, 30]
    assert results.summary["delay_cost"] == pytest.approx(41)


def test_study_of_format_1_opens():
    study = railslot.load_study_results(FORMAT_1 / "study")
    row = study.comparison.set_index(["variant", "measure"]).loc["system", "delay_cost"]
    assert row["difference"] == pytest.approx(22 - 41)


def test_scenario_of_format_1_with_every_party_opens():
    scenario = railslot.load_scenario(FORMAT_1 / "scenario")
    assert not any(getattr(scenario, name).empty for name in ("shipments", "passengers", "yards"))
    assert scenario.settings.control.policy == "hold-at-first"
