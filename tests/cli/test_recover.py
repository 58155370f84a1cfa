"""`recover`, as a user meets it, on the incident that docs/models/holding.md sets out."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest

from railslot.lines import load_incident

MANUAL = Path(__file__).parents[2] / "docs" / "models" / "holding.md"


@pytest.fixture
def incident(tmp_path):
    folder = tmp_path / "mine"
    folder.mkdir()
    for name, text in re.findall(r"`(\w+\.\w+)`:\n\n```\w*\n(.*?)```", MANUAL.read_text(), re.S):
        (folder / name).write_text(text)
    return folder


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_with_no_file_the_red_line_is_studied(command):
    status, printed = command("recover", "--trains-ahead", 2)
    assert status == 0
    assert "not MBTA measurements" in printed
    assert "Hold train 16 at Porter NB" in printed


def test_the_manuals_incident_gives_the_manuals_answer(command, incident):
    status, printed = command("recover", incident)
    assert status == 0
    assert "Hold train 1 at Park for 3 min 00 s" in printed
    (order,) = pd.read_csv("recovery/instructions.csv").itertuples()
    assert (order.action, order.until_s) == ("hold", pytest.approx(270))
    plans = json.loads(Path("recovery/summary.json").read_text())["plans"]
    assert plans["hold-at-first"]["saved_min"] == pytest.approx(20 * (3**2 + 9**2 - 2 * 6**2) / 2)


@pytest.mark.parametrize("strategy", ["recovery", "do-nothing"])
def test_every_kind_of_plan_has_a_report(command, incident, strategy):
    edit(incident / "incident.toml", "format = 1", 'format = 1\nname = "<b>Mine</b>"')
    assert command("recover", incident, "--strategy", strategy)[0] == 0
    assert "&lt;b&gt;Mine" in Path("recovery/report.html").read_text(encoding="utf-8")


def test_tables_saved_by_a_spreadsheet_give_the_same_incident(incident):
    clean = load_incident(incident)
    for path in incident.glob("*.csv"):
        text = path.read_text().replace(",", ";").replace(".", ",").replace("\n", "\r\n")
        path.write_bytes(text.encode("utf-16"))
    assert load_incident(incident) == clean


@pytest.mark.parametrize(
    ("name", "old", "new", "said"),
    [
        ("trains.csv", "Park", "Prak", "trains.csv, line 2, column platform"),
        ("stops.csv", "90", "soon", "'soon' is not a number"),
        ("incident.toml", "duration_s", "duration", "Write duration_s"),
        ("incident.toml", "format = 1", "format = 2", "Upgrade"),
        ("incident.toml", '"Quay"', '"Key"', "incident.toml, line 2: there is no platform 'Key'"),
        ("incident.toml", "480", '480\ntrain = "3"', "line 4: there is no train '3'"),
        ("incident.toml", "480", '480\ntrain = "1"', "line 2: train '1' does not pass"),
        ("incident.toml", "480", "-1", "line 3: duration_s cannot be '-1'"),
        ("incident.toml", "format = 1", 'line = "elsewhere"', "elsewhere: this cannot be read"),
    ],
)
def test_a_mistake_is_placed_and_nothing_is_written(command, incident, name, old, new, said):
    edit(incident / name, old, new)
    status, printed = command("recover", incident)
    assert status == 2
    assert said in printed
    assert not Path("recovery").exists()


def test_a_train_off_its_route_is_placed_at_its_row(command, incident):
    edit(incident / "stops.csv", "Blue,Park,120,60\n", "")
    said = "trains.csv, line 2, column platform: there is no stop of route 'Blue' at 'Park'"
    assert said in command("recover", incident)[1]


def test_a_misnamed_table_is_not_silently_ignored(command, incident):
    (incident / "departures.csv").rename(incident / "departure.csv")
    assert "Save it as departures.csv" in command("recover", incident)[1]
