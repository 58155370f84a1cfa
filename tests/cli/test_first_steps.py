"""The slips of a first afternoon with railslot."""

import pandas as pd
import pytest

import railslot
from railslot.errors import InputError
from railslot.scenario import scenario_warnings
from tests.railways import period, railway
from tests.scenario.gtfs import feeds

LINE = "A 8:00, B 8:10"


def test_import_replaces_its_own_work_but_not_values_that_were_saved_over_it(command, tmp_path):
    importing = "import-gtfs", feeds.write(tmp_path, feeds.tables()), "--out", "mine"
    assert command(*importing)[0] == command(*importing)[0] == 0
    mine = railslot.load_scenario("mine")
    dear = mine.with_tables(trains=mine.trains.assign(value_per_hour=900))
    with pytest.raises(InputError, match="pass overwrite=True"):
        dear.save("mine")
    dear.save("mine", overwrite=True)
    assert command(*importing)[0] == 2
    assert set(railslot.load_scenario("mine").trains["value_per_hour"]) == {900}


def test_overwriting_takes_in_edited_tables_but_spares_other_files(tmp_path):
    railway({"X": LINE}).save(tmp_path)
    (tmp_path / "stations.csv").write_text("station,tracks\nA,3\nB,3\n")
    (tmp_path / "scenario.toml").rename(tmp_path / "Scenario.toml")
    edited = railslot.load_scenario(tmp_path)
    edited.save(tmp_path, overwrite=True)
    assert set(railslot.load_scenario(tmp_path).stations["tracks"]) == {3}
    (tmp_path / "ideas.md").touch()
    with pytest.raises(InputError, match=r"ideas\.md.*Choose a new"):
        edited.save(tmp_path, overwrite=True)


@pytest.mark.parametrize("lock", [".~lock.trains.csv#", "~$trains.xlsx"])
def test_file_that_is_open_in_a_spreadsheet_is_to_be_closed(command, cases, tmp_path, lock):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / lock).touch()
    status, said = command("run", cases / "meet")
    assert status == 2
    assert "Close it" in said


def test_study_and_results_are_not_taken_for_scenarios(command, cases, tmp_path):
    (tmp_path / "ask.toml").write_text('scenario = "corridor"\n[variants.a]\n')
    assert "railslot study ask.toml" in command("run", "ask.toml")[1]
    command("run", cases / "meet")
    assert "write out/scenario" in command("run", "out", "--out", "again")[1]


def test_station_that_is_called_by_its_name_is_given_its_code():
    line = railway({"X": LINE})
    line = line.with_tables(stations=line.stations.assign(name=["Menlo Park", "Atherton"]))
    with pytest.raises(InputError, match="Write 'A' if you mean Menlo Park"):
        line.with_tables(closures=pd.DataFrame([period("Menlo park", "B", "8:00", "9:00")]))


def test_check_names_the_place_of_a_conflict_and_its_cure(command, tmp_path):
    line = railway({"X": LINE, "Y": "B 8:05, A 8:15"})
    line.with_tables(stations=line.stations.assign(name=["Ash", "Birch"])).save(tmp_path / "s")
    said = command("check", "s")[1]
    assert "Y waits 300 s for X at Ash \N{EN DASH} Birch" in said
    assert "more blocks or tracks" in said


@pytest.mark.parametrize(
    ("carriers", "warned"),
    [("Local Local Locl", 1), ("Line10 Line10 Line1", 0), ("Red Red Blue", 0)],
)
def test_carrier_with_a_slip_in_its_name_is_pointed_out(carriers, warned):
    trains = {f"T{n}": (LINE, {"carrier": name}) for n, name in enumerate(carriers.split())}
    assert len(scenario_warnings(railway(trains))) == warned


def test_mean_delay_without_a_late_share_is_pointed_out():
    (warning,) = scenario_warnings(
        railway({"X": LINE}, settings={"disturbances": {"mean_delay_s": 9}})
    )
    assert "no effect" in warning
