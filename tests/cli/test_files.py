"""What every command does with the files that it is given, and with `--out`."""

import errno
import gzip
import os
import shutil
from pathlib import Path

import pytest

from railslot import InputError, load_scenario
from railslot.files.writer import whole_folder
from railslot.lines import holding
from railslot.lines.terminal import load_terminal
from railslot.scenario import displib

READERS = ["yard", "terminal", "fares", "recover", "study", "stability", "paths", "check"]
WRITERS = [
    "yard",
    "terminal",
    "fares",
    "recover",
    "study peak-fares",
    "stability region",
    "paths region",
    "import-gtfs feed.zip",
    "dispatch problem.json",
]
SOLUTION = displib.DisplibSolution(objective_value=0, events=())


@pytest.mark.parametrize("name", READERS)
def test_a_path_that_cannot_be_looked_up_is_a_mistake(command, name):
    status, printed = command(name, "x" * 300)
    assert status == 2
    assert "Check the" in printed or "Give a" in printed


@pytest.mark.parametrize("out", ["mine", "mine/notes.txt", "mine/notes.txt/below"])
@pytest.mark.parametrize("words", WRITERS)
def test_out_is_refused_before_any_work_if_it_holds_other_files(command, words, out):
    Path("mine").mkdir()
    Path("mine/notes.txt").write_text("Keep this")
    status, printed = command(*words.split(), "--out", out)
    assert status == 2
    assert printed.startswith("mine")
    assert [path.read_text() for path in Path("mine").iterdir()] == ["Keep this"]


def test_a_tilde_is_the_home_folder(command, monkeypatch, tmp_path):
    for variable in "HOME", "USERPROFILE":
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    assert command("new", "region", "~/mine")[0] == 0
    assert Path("home/mine/scenario.toml").exists()
    assert "overwrite the input" in command("paths", "~/mine", "--out", "home/mine")[1]


def test_a_tilde_before_no_users_name_is_part_of_the_name(command, cases):
    assert command("run", cases / "meet", "--out", "~my-results")[0] == 0
    assert command("check", "~my-results/scenario")[0] == 0
    assert Path("~my-results/report.html").exists()


def test_a_solution_replaces_an_earlier_one_unless_the_disk_is_full(tmp_path, monkeypatch):
    def fill(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    SOLUTION.model_copy(update={"objective_value": 7}).save(path := tmp_path / "plan.json")
    SOLUTION.save(path)
    monkeypatch.setattr(Path, "write_bytes", fill)
    with pytest.raises(InputError, match="Free some space"):
        SOLUTION.model_copy(update={"objective_value": 9}).save(path)
    assert displib.read_solution(path) == SOLUTION


def test_a_full_disk_is_reported_at_the_folder_that_was_asked_for(tmp_path):
    out = tmp_path / "out"
    with (
        pytest.raises(InputError, match="No space left") as caught,
        whole_folder(out, "results") as new,
        whole_folder(new / "scenario", "scenario"),
    ):
        raise OSError(errno.ENOSPC, "No space left on device")
    assert caught.value.mistakes[0].source == str(out)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_json_is_read_up_to_its_limit(tmp_path, monkeypatch, pack):
    data = SOLUTION.model_dump_json().encode()
    monkeypatch.setattr(displib, "_LARGEST_FILE", len(data))
    (path := tmp_path / "plan.json").write_bytes(pack(data))
    assert displib.read_solution(path) == SOLUTION
    path.write_bytes(pack(data + b" "))
    with pytest.raises(InputError, match="holds more than"):
        displib.read_solution(path)


@pytest.mark.skipif(not Path("/dev/fd").exists(), reason="pipes have no path here")
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_json_is_read_from_a_pipe(pack):
    out, into = os.pipe()
    os.write(into, pack(SOLUTION.model_dump_json().encode()))
    os.close(into)
    with os.fdopen(out):
        assert displib.read_solution(f"/dev/fd/{out}") == SOLUTION


def test_a_deeply_nested_study_is_refused(command):
    Path("deep.toml").write_text(f'scenario = "region"\n[variants.a]\n{"a." * 1100}b = 1')
    status, printed = command("study", "deep.toml")
    assert status == 2
    assert "nested over 20 deep" in printed


def test_settings_and_tables_copied_from_a_web_page_are_read(cases, tmp_path, caplog):
    folder = shutil.copytree(cases / "meet", tmp_path / "meet")
    trains = (folder / "trains.csv").read_text().replace("Blue", "Z\xfcri Bahn")
    (folder / "trains.csv").write_text(f"```csv\n{trains}```\n", "utf-8")
    (folder / "closures.csv").touch()
    (folder / "scenario.toml").unlink()
    text = 'format =\xa01\n[carriers."Zu\u0308ri\xa0Bahn"]\nrequest_blocks = 7\n'
    (folder / "Scenario.TOML").write_text(text, "utf-8")
    assert load_scenario(folder).settings.carriers["Z\xfcri Bahn"].request_blocks == 7
    assert "closures.csv is empty" in caplog.text


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("harvard/incident.toml", "= 1200", "= true", r"line 12: duration_s .* Write a number"),
        ("harvard/incident.toml", "= 1200", "= 1e30", r"line 12: duration_s .* 86400"),
        ("routes.csv", "\n", "\nTotal,600\n", "line 2, column route: the route has no stops"),
    ],
)
def test_a_faulty_incident_is_refused_at_its_line(tmp_path, name, old, new, message):
    folder = shutil.copytree(Path(holding.__file__).parent / "red_line", tmp_path / "line")
    (folder / name).write_text((folder / name).read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=message):
        holding.load_incident(folder / "harvard")


def test_a_terminal_knows_which_of_its_times_were_given():
    assert load_terminal().model_fields_set == set()
    assert load_terminal(None, {"tail_gap_s": 90}).model_fields_set == {"tail_gap_s"}
