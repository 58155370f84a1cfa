"""What a command says of its input files, its report says too."""

import html
import shutil
from functools import partial
from pathlib import Path

import pytest

import railslot
from railslot.dashboards.reports import report_html
from railslot.lines import holding, terminal
from railslot.studies.report import study_html
from railslot.yards import standalone

UNUSED = "has columns that railslot does not use: 'colour'."


def opening(page):
    """What a report says before any figure."""
    return html.unescape(page[page.index("<header>") : page.index("</header>")])


def reported():
    return opening(Path("out/report.html").read_text(encoding="utf-8"))


def add_colour(table):
    heading, *rows = Path(table).read_text(encoding="utf-8").splitlines()
    Path(table).write_text("\n".join([f"{heading},colour", *(f"{row},red" for row in rows)]))


@pytest.fixture
def meet(cases, tmp_path):
    folder = shutil.copytree(cases / "meet", tmp_path / "meet")
    add_colour(folder / "sections.csv")
    return folder


@pytest.mark.parametrize(
    "setting", ["days=1", "timetable.buffer_s=60", "classes=passenger,freight"]
)
def test_every_kind_of_warning_opens_the_report_of_a_run(command, meet, caplog, setting):
    (meet / "costs.csv").write_text("a,b\n1,2\n")
    (meet / "closures.csv").touch()
    (meet / "stations.csv").write_bytes("station,tracks,name\nA,2,Zürich\nB,2\n".encode("cp1252"))
    idle = "disturbances.mean_delay_s=9"
    status, printed = command("run", meet, "--set", setting, "--set", idle, "--out", "out")
    said = [Path(message).name for message in caplog.messages if message.startswith(str(meet))]
    assert (status, len(said)) == (0, 5)
    said.append(printed.split("Warning: ")[1].splitlines()[0])
    for page in reported(), opening(report_html(railslot.load_results("out"))):
        assert [warning for warning in said if warning not in page] == []
        assert str(meet) not in page


def test_a_studys_report_warns_of_a_table_that_only_one_variant_reads(meet, tmp_path):
    (tmp_path / "late.csv").write_text("train,station,delay_s,colour\nX,A,60,red\n")
    text = 'scenario = "meet"\nreplications = 1\nvariants.late.tables.incidents = "late.csv"'
    (tmp_path / "study.toml").write_text(text)
    railslot.run_study(tmp_path / "study.toml", workers=0, out=tmp_path / "out")
    page = opening(study_html(railslot.load_study_results(tmp_path / "out")))
    assert f"late.csv {UNUSED}" in page
    assert f"sections.csv {UNUSED}" in page


def test_the_report_on_stability_warns_of_the_scenario_and_of_the_delays(command, meet):
    Path("late.csv").write_text("train,station,delay_s,colour\nX,A,60,red\n")
    command("stability", meet, "--delays", "late.csv", "--out", "out")
    assert f"late.csv {UNUSED}" in reported()
    assert f"sections.csv {UNUSED}" in reported()


def test_a_yards_report_warns(command):
    shutil.copytree(Path(standalone.__file__).parent / "example", "yard")
    add_colour("yard/outbound.csv")
    command("yard", "yard", "--out", "out")
    assert f"outbound.csv {UNUSED}" in reported()


def test_an_incidents_report_warns(command):
    shutil.copytree(Path(holding.__file__).parent / "red_line", "line")
    add_colour("line/routes.csv")
    command("recover", "line/harvard", "--trains-ahead", 0, "--out", "out")
    assert f"routes.csv {UNUSED}" in reported()


def test_a_terminals_report_warns(command, monkeypatch):
    one_layover = partial(terminal.headway_curves, layovers_s=[300])
    monkeypatch.setattr(terminal, "headway_curves", one_layover)
    Path("units.csv").write_text("unit,arrival,departure,colour\n1,8:00,8:10,red\n")
    command("terminal", "units.csv", "--out", "out")
    assert f"units.csv {UNUSED}" in reported()


def test_a_fare_studys_report_warns(command):
    text = 'name = "Zürich"\npassengers.count = 500\ntimetable = {start = "8:15", end = "8:30"}'
    Path("rush.toml").write_bytes(text.encode("cp1252"))
    command("fares", "rush.toml", "--out", "out")
    assert "rush.toml is not UTF-8" in reported()
