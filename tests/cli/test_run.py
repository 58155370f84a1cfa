"""`run`, `new`, `check` and `import-gtfs`, as a user meets them."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from highspy import HighsModelStatus

import railslot
from railslot.files import inputs as files
from tests.railways import railway


def test_run_writes_results_and_prints_each_carrier(command, cases):
    status, printed = command("run", cases / "meet", "--set", "market.payment=first-price")
    assert status == 0
    assert "Blue" in printed
    summary = json.loads(Path("out/summary.json").read_text())
    assert (summary["arrived"], summary["total_delay_s"], summary["payments"]) == (2, 1320, 30)
    assert pd.read_csv("out/stops.csv")["arrival_s"].tolist()[1::2] == [30720, 30120]
    assert Path("out/report.html").exists()


def test_copied_example_can_be_checked_edited_and_run(command):
    assert command("new", "corridor", "mine")[0] == 0
    assert "mine can be run" in command("check", "mine")[1]
    train, station = pd.read_csv("mine/timetable.csv").iloc[0][["train", "station"]]
    Path("mine/incidents.csv").write_text(
        f"train,station,delay_s\n{train},{station},7200\n", "utf-8"
    )
    assert command("run", "mine")[0] == 0
    assert pd.read_csv("out/trains.csv", index_col="train").at[train, "delay_s"] > 3600


def test_check_lists_every_mistake_with_its_place(command):
    command("new", "corridor", "mine")
    Path("mine/incidents.csv").write_text("train,station,delay_s\nNobody,Nowhere,soon\n")
    status, printed = command("check", "mine")
    assert status == 2
    for column in ("train", "station", "delay_s"):
        assert f"incidents.csv, line 2, column {column}" in printed


def test_check_reports_conflicts_in_the_timetable(command, cases):
    status, printed = command("check", cases / "two-loops")
    assert status == 0
    assert "Conflict: at 08:01:00, E2 waits" in printed


def test_imported_feed_runs_as_the_feed_does(command, outside_data):
    feed, day = outside_data / "gtfs" / "caltrain_2018.zip", ("--date", "2018-06-12")
    late = ("--set", "disturbances.late_share=0.3")
    assert command("import-gtfs", feed, *day, "--out", "imported")[0] == 0
    assert command("run", "imported", *late, "--out", "first")[0] == 0
    assert "GTFS has no track data" in command("run", feed, *day, *late, "--out", "second")[1]
    assert Path("first/stops.csv").read_bytes() == Path("second/stops.csv").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "cure"),
    [
        (["run", "coridor"], "corridor"),
        (["run", "corridor", "--set", "market.mechanism"], "KEY=VALUE"),
        (["run", "corridor", "--set", "market.mecanism=auction"], "mechanism"),
        (["run", "corridor", "--date", "2019-03-12"], "not a GTFS feed"),
        (["new", "nothing", "here"], "corridor"),
        (["reproduce", "newton"], "no paper"),
    ],
)
def test_mistake_gives_status_2_and_a_cure_and_writes_nothing(command, arguments, cure):
    status, printed = command(*arguments)
    assert (status, cure in printed) == (2, True), printed
    assert not list(Path().iterdir())


def test_out_never_overwrites_the_input_or_other_files(command, cases):
    command("run", cases / "meet")
    assert "overwrite the input" in command("run", "out/scenario")[1]
    Path("out/notes.txt").write_text("mine")
    assert command("run", cases / "meet")[0] == 2
    assert Path("out/notes.txt").read_text() == "mine"


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "railslot", "--help"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    modules = {line.split("|")[-1].strip() for line in imports.splitlines()}
    assert "typer" in modules
    assert not modules & {"mesa", "numba", "numpy", "pandas", "plotly"}


def test_ctrl_c_ends_with_a_message_and_writes_nothing(command, cases, monkeypatch):
    def interrupted(model):
        raise KeyboardInterrupt

    monkeypatch.setattr(railslot.RailwayModel, "step", interrupted)
    status, printed = command("run", cases / "meet")
    assert (status, "Stopped" in printed) == (130, True)
    assert not list(Path().iterdir())


def test_ctrl_c_while_the_command_loads_ends_with_a_message(tmp_path):
    (tmp_path / "typer.py").write_text("raise KeyboardInterrupt")
    command = [sys.executable, "-m", "railslot", "--help"]
    ended = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, check=False)
    assert (ended.returncode, ended.stderr) == (130, "Stopped. No file was left half written.\n")


def test_table_with_too_many_rows_is_refused(command, cases, monkeypatch):
    monkeypatch.setattr(files, "MOST_ROWS", 4)
    status, printed = command("check", cases / "meet")
    assert (status, "timetable.csv: the file has over 4 rows" in printed) == (2, True)


def test_small_file_that_would_fill_the_memory_is_refused(command):
    trains = {f"T{index}": "A 8:00, B 8:10" for index in range(101)}
    railway(trains, section={"tracks": 999, "blocks": 999}).save("huge")
    status, printed = command("run", "huge")
    assert (status, "the most is 50,000,000" in printed) == (2, True)


def test_solver_that_fails_stops_the_command_with_one_line(command, monkeypatch):
    monkeypatch.setattr("highspy.Highs.getModelStatus", lambda _: HighsModelStatus.kSolveError)
    status, printed = command("terminal", "--out", "out")
    assert (status, printed.count("\n"), "kSolveError" in printed) == (1, 1, True)


def test_file_that_ends_too_soon_is_not_taken_for_the_user_giving_up(command, monkeypatch):
    monkeypatch.setattr("railslot.load_scenario", lambda *_, **__: pickle.loads(b""))
    with pytest.raises(RuntimeError, match="ended too soon") as raised:
        command("run", "region")
    assert isinstance(raised.value.__cause__, EOFError)
