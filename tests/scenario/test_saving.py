import errno
import tempfile
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from railslot.errors import InputError
from railslot.files.writer import whole_folder, write_table
from railslot.scenario import Settings, build_scenario, load_scenario
from railslot.scenario.schema.tables import TABLES

awkward = ["NA", "007", "=1+1", "'=1", "''@x", "-5", "#1", "a,b", 'say "x"', "a;b", "1,200", "'"]
names = st.sampled_from(awkward) | st.text(min_size=1, max_size=5).filter(str.isalnum)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


def write(folder, kind="results", error=None, **files):
    with whole_folder(folder, kind) as new:
        for name, text in files.items():
            (new / name).write_text(text)
        if error:
            raise error


@settings(max_examples=15)
@given(
    st.permutations(awkward), names, st.floats(0, 20_000) | st.just(1.234), st.integers(0, 10**7)
)
def test_a_saved_scenario_loads_exactly(shuffled, carrier, length_km, time_s):
    one, other, train, manager = shuffled[:4]
    ends = {"from": one, "to": other}
    period = ends | {"start_s": time_s, "end_s": time_s + 1}
    call = {"train": train, "arrival_s": time_s, "departure_s": None}
    tables = {
        "stations": [{"station": name, "tracks": 1, "name": carrier} for name in shuffled],
        "sections": [ends | {"length_km": length_km, "tracks": 1, "manager": manager}],
        "trains": [{"train": train, "carrier": carrier, "value_per_hour": length_km / 3}],
        "timetable": [
            call | {"station": one},
            call | {"station": other, "min_run_s": time_s, "stops": False},
            call | {"station": one},
        ],
        "incidents": [{"train": train, "station": one, "delay_s": time_s}],
        "borders": [{"station": other, "distribution": "uniform", "min_s": 0, "max_s": time_s}],
        "closures": [period],
        "speed_restrictions": [period | {"max_speed_kmh": 33.3}],
    }
    scenario = build_scenario(
        Settings(name=carrier, notes=awkward, managers={manager: {"mechanism": "system"}}),
        **{name: pd.DataFrame(rows) for name, rows in tables.items()},
    )
    with tempfile.TemporaryDirectory() as folder:
        scenario.save(folder)
        loaded = load_scenario(folder)
    assert loaded.stations["station"].tolist() == shuffled
    assert loaded.settings == scenario.settings
    for name in TABLES:
        pd.testing.assert_frame_equal(
            getattr(loaded, name), getattr(scenario, name), check_exact=True
        )


def test_text_cannot_become_a_formula_but_numbers_stay_numbers(tmp_path):
    frame = pd.DataFrame({"=name": ["=1+1", "@x", "Łódź", None], "bid": [-2.0, 0.1, None, 3]})
    write_table(frame, tmp_path / "bids.csv")
    expected = "'=name,bid\n'=1+1,-2\n'@x,0.1\nŁódź,\n,3\n"
    assert (tmp_path / "bids.csv").read_bytes() == expected.encode()


def test_an_earlier_folder_is_replaced_whole(tmp_path):
    write(tmp_path / "deep" / "out", a="1", b="1")
    write(tmp_path / "deep" / "out", a="2")
    assert (tmp_path / "deep/out/a").read_text() == "2"
    assert {path.name for path in tmp_path.rglob("*")} == {"deep", "out", "a", ".railslot.json"}


def test_what_a_desktop_leaves_in_a_folder_is_no_obstacle(tmp_path):
    write(tmp_path, a="1")
    for litter in ".DS_Store", "._a", "Thumbs.db":
        (tmp_path / litter).touch()
    write(tmp_path, a="2")
    assert (tmp_path / "a").read_text() == "2"


def test_a_folder_with_a_scenario_inside_can_be_replaced(tmp_path, cases):
    for name in "meet", "ring":
        with whole_folder(tmp_path, "results") as new:
            load_scenario(cases / name).save(new / "scenario")
    assert load_scenario(tmp_path / "scenario").settings.name == "ring"


@pytest.mark.parametrize(
    ("touched", "kind", "cause"),
    [("notes", "results", "other files"), ("a", "results", "edited"), (None, "scenario", "other")],
)
def test_nobodys_work_is_overwritten(tmp_path, touched, kind, cause):
    write(tmp_path, a="1")
    if touched:
        (tmp_path / touched).write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=cause):
        write(tmp_path, kind, a="2")
    assert contents(tmp_path) == before


@pytest.mark.parametrize("folder", ["earlier", "new"])
@pytest.mark.parametrize(
    ("error", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "Disk full"), InputError)],
)
def test_a_failed_write_changes_nothing(tmp_path, folder, error, raised):
    write(tmp_path / "earlier", a="1")
    before = contents(tmp_path)
    with pytest.raises(raised):
        write(tmp_path / folder, error=error, a="2")
    assert contents(tmp_path) == before
    assert [path.name for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize("failing", range(6))
def test_a_file_held_open_midway_leaves_the_earlier_folder(tmp_path, monkeypatch, failing):
    write(tmp_path, a="1", b="1")
    before, rename, moves = contents(tmp_path), Path.rename, iter(range(99))

    def rename_unless_held(origin, end):
        if next(moves) == failing:
            raise PermissionError(errno.EACCES, "In use")
        return rename(origin, end)

    monkeypatch.setattr(Path, "rename", rename_unless_held)
    with pytest.raises(InputError, match=r"In use.*Close its files"):
        write(tmp_path, a="2", c="2")
    assert contents(tmp_path) == before


def test_work_in_progress_outlives_the_replacing_of_its_folder(tmp_path):
    (tmp_path / ".railslot-runs").write_text("kept")
    write(tmp_path, a="1")
    write(tmp_path, a="2")
    assert (tmp_path / ".railslot-runs").read_text() == "kept"
