import pandas as pd
import pytest
from typer.testing import CliRunner

from railslot import InputError
from railslot.cli.application import app
from railslot.dashboards.findings.fares import findings
from railslot.demand import load_rush, study_fares

METRO = """
name = "<b>Metro</b>"
[passengers]
count = 3000
[timetable]
start = "8:00"
end = "8:45"
[fares.peak]
amount = 0.5
start = "8:15"
end = "8:30"
"""


def fares(*arguments):
    return CliRunner().invoke(app, ["fares", *map(str, arguments)], catch_exceptions=False).output


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fares")
    (folder / "metro.toml").write_text(METRO)
    printed = fares(folder / "metro.toml", "--set", "line.stops=12", "--out", folder / "out")
    return folder / "out", printed


def test_the_users_fare_is_set_beside_the_best_and_assumed_values_are_named(study):
    _, printed = study
    assert "a surcharge of 0.50 on departures from 08:15 to 08:30" in printed
    assert "Passengers ride the first or the last train" in printed
    assert "line.speed_kmh" in printed
    assert "line.stops" not in printed


def test_everyone_is_carried_and_fares_paid_are_the_revenue(study):
    out, _ = study
    trains, policies = pd.read_csv(out / "trains.csv"), pd.read_csv(out / "policies.csv")
    totals = trains.assign(paid=trains["passengers"] * trains["fare"]).groupby("policy", sort=False)
    assert list(totals["passengers"].sum()) == pytest.approx([3000] * 5)
    assert list(totals["paid"].sum()) == pytest.approx(list(policies["revenue"]))


def test_the_map_of_windows_agrees_with_the_users_own_window(study):
    out, _ = study
    costs = pd.read_csv(out / "policies.csv", index_col="policy")["social_cost"]
    own = pd.read_csv(out / "windows.csv").query("amount > 0 & start_s == 29700 & end_s == 30600")
    change = costs["Your fare"] / costs["No fare"] - 1
    assert own["social_cost_change"].item() == pytest.approx(change)


def test_the_saved_settings_are_those_that_were_run(study):
    out, _ = study
    assert load_rush(out / "rush.toml") == load_rush(out.parent / "metro.toml", {"line.stops": 12})


def test_the_report_shows_the_name_as_text(study):
    out, _ = study
    assert "<h1>&lt;b&gt;Metro&lt;/b&gt;</h1>" in (out / "report.html").read_text(encoding="utf-8")


def test_results_never_replace_their_input(study):
    out, _ = study
    with pytest.raises(InputError, match="would overwrite the input"):
        fares(out / "rush.toml", "--out", out)


def test_nothing_is_written_when_there_is_no_equilibrium(tmp_path):
    with pytest.raises(InputError, match="no equilibrium"):
        fares("--set", "passengers.count=90000", "--out", tmp_path / "out")
    assert not list(tmp_path.iterdir())


def test_flat_reward_moves_nobody_and_is_not_said_to_change_nothing():
    flat = {"fares.all.amount": -1, "fares.all.start": "0:00", "fares.all.end": "20:00"}
    brief = {"passengers.count": 500, "timetable.start": "8:15", "timetable.end": "8:30"}
    rush = load_rush(settings=brief | flat)
    claim, detail = next(each for each in findings(study_fares(rush)) if "Your" in each.claim)
    assert claim == "Your fare leaves social cost as it is."
    assert "The cost to passengers falls" in detail
