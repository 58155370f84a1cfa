"""Where the model cannot respond to a lever, commands and their reports say so."""

import html
import re
from pathlib import Path

import pytest

from railslot import load_study_results
from railslot.studies.report import study_html
from railslot.studies.report.page import study_page
from tests.railways import railway
from tests.studies.writing import write_study

JOURNEY = {"origin": "A", "destination": "B", "people": 900, "arrival_s": 8 * 3600}
TRAINS = {"X": ("A 7:45, B 7:55", {"carrier": "Red"}), "Y": ("A 8:00, B 8:10", {"carrier": "Red"})}
NO_FARES = railway(TRAINS, passengers=[JOURNEY])
LINE = railway(TRAINS, passengers=[JOURNEY], fares=[{"amount": 2}])


@pytest.fixture
def study(command, tmp_path):
    """Runs one variant, and gives what was printed and the results as they were stored."""

    def run(change, measures, line=LINE):
        text = f"""
            scenario = "line"
            replications = 2
            measures = {measures}
            settings = {{ disturbances.late_share = 0.5, access.per_train_km = 1 }}
            variants.new.{change}
        """
        status, printed = command("study", write_study(tmp_path, text, line), "--workers", 1)
        assert status == 0, printed
        return " ".join(printed.split()), load_study_results("out-study")

    return run


def test_ten_times_the_fare_cannot_change_the_number_who_travel(study):
    printed, results = study("passengers.fare_scale = 10", ["passengers", "fares"])
    assert "new: the number of passengers cannot respond in this model. By assumption" in printed
    assert "Passengers' spending on fares" in printed
    assert "16,200 a day" in printed  # 900 people pay 20 instead of 2.
    assert study_page(results).headlines[0].value == "Cannot respond"
    assert "raise the setting 'days'" in printed
    assert not re.findall(r"--\w+", printed)


def test_a_charge_moves_money_by_an_exact_sum_and_cannot_move_a_train(study):
    printed, results = study("access.per_train_km = 26", ["punctuality", "track_charges"])
    assert "new: punctuality cannot respond in this model." in printed
    assert "charges move money, but no train" in printed
    assert "Spending on track charges rose by 500 a day (2500%)." in printed  # on 20 train-km
    assert [tile.value for tile in study_page(results).headlines] == [
        "Cannot respond",
        "+500 (2500%)",
    ]
    assert not re.search("No change|did not change", study_html(results))


def test_a_scale_on_no_fares_is_not_blamed_on_the_lone_carrier(study):
    printed, _ = study("passengers.fare_scale = 2", ["delay_cost"], NO_FARES)
    assert "The model cannot respond:" in printed
    assert "fare_scale has no effect on a run while the scenario has no fares" in printed
    assert "One carrier" not in printed


def test_a_single_run_says_how_little_can_respond_to_its_prices(command):
    LINE.save("line")
    prices = "--set", "passengers.fare_scale=10", "--set", "access.per_train_km=26"
    _, printed = command("run", "line", *prices)
    report = html.unescape(Path("out/report.html").read_text(encoding="utf-8"))
    for text in printed, report:
        assert "nobody starts or stops travelling" in text
        assert "charges move money, but no train" in text
        assert "Sums of money are for one run of the timetable, from 07:45 to 08:10." in text
