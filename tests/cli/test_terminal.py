"""`terminal`, as a user meets it."""

from functools import partial
from pathlib import Path

import pandas as pd
import pytest

from railslot.lines import terminal


@pytest.fixture(autouse=True)
def _one_layover(monkeypatch):
    """The whole curves take seconds, and the paper's reproduction checks them."""
    monkeypatch.setattr(
        terminal, "headway_curves", partial(terminal.headway_curves, layovers_s=[300])
    )


def test_with_no_file_the_papers_terminal_is_studied(command):
    status, printed = command("terminal")
    assert status == 0
    assert "116 s" in printed
    assert "Assumed inputs" in printed
    assert Path("terminal/report.html").exists()


def test_the_saved_inputs_give_the_same_plan_again(command):
    times = "--set", "alighting_s=45", "--set", "boarding_s=45"
    assert "from 19,301 s to 7,944 s" in command("terminal", "--delay", 600, *times)[1]
    command("terminal", "terminal/units.csv", "--times", "terminal/terminal.toml", "--out", "again")
    assert Path("again/swapped.csv").read_bytes() == Path("terminal/swapped.csv").read_bytes()


def test_a_timetable_that_does_not_fit_is_said_not_to(command):
    Path("units.csv").write_text("unit,arrival,departure\na,8:00,8:03\n", "utf-8")
    status, printed = command("terminal", "units.csv", "--method", "mip")
    assert status == 0
    assert "causes 15 s of delay" in printed
    assert pd.read_csv("terminal/kept.csv")["departure_s"].tolist() == [8 * 3600 + 195]


@pytest.mark.parametrize(
    "arguments", [["absent.csv"], ["--times", "absent.toml"], ["--set", "tail_gap_s=long"]]
)
def test_a_mistake_writes_nothing(command, arguments):
    assert command("terminal", *arguments)[0] == 2
    assert not Path("terminal").exists()
