"""Reading a study's file."""

import pytest

from railslot import InputError, run_study
from railslot.examples import study_names
from railslot.studies import variants
from railslot.studies.definition import load_study
from tests.railways import random_railway
from tests.scenario.gtfs import feeds
from tests.studies.writing import STUDY, write_study

HEAD = 'scenario = "line"\n'


def scenarios(folder, text):
    return {each.name: each.scenario for each in load_study(write_study(folder, text)).variants}


@pytest.mark.parametrize("name", study_names())
def test_a_bundled_study_loads_by_name_from_any_folder(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = load_study(name)
    assert study.file.name == name
    assert study.file.question.endswith("?")


def test_a_grid_has_every_combination_after_the_baseline(tmp_path):
    found = scenarios(tmp_path, HEAD + '[grid]\ndays = [1, 2]\n"market.request_blocks" = [3, 9]')
    assert {
        name: (each.settings.days, each.settings.market.request_blocks)
        for name, each in found.items()
    } == {
        "baseline": (1, 5),
        "days=1, market.request_blocks=3": (1, 3),
        "days=1, market.request_blocks=9": (1, 9),
        "days=2, market.request_blocks=3": (2, 3),
        "days=2, market.request_blocks=9": (2, 9),
    }


def test_a_variant_builds_on_the_shared_settings_and_may_have_its_own_grid(tmp_path):
    text = """
        baseline = "red, carriers.Red.request_blocks=8"
        [settings.market]
        payment = "none"
        mechanism = "system"
        [variants.red]
        market.mechanism = "priority"
        grid.carriers.Red.request_blocks = [2, 8]
    """
    first, second = (each.settings for each in scenarios(tmp_path, HEAD + text).values())
    assert (first.market.payment, first.market.mechanism) == ("none", "priority")
    assert [each.carriers["Red"].request_blocks for each in (first, second)] == [8, 2]


def test_a_variant_may_name_another_scenario_and_replace_or_drop_tables(tmp_path):
    random_railway(5).save(tmp_path / "other")
    (tmp_path / "late.csv").write_text("Station;Distribution;min_s\nS0;fixed;77\n")
    text = '[variants.a]\nscenario = "other"\n[variants.b]\ntables.borders = "late.csv"\n'
    found = scenarios(tmp_path, HEAD + text + 'tables.incidents = ""\ndays = 2')
    assert found["a"].timetable.equals(random_railway(5).timetable)
    assert found["b"].borders["min_s"].tolist() == [77]
    assert len(found["baseline"].incidents) > len(found["b"].incidents) == 0
    assert found["b"].timetable.equals(found["baseline"].timetable)
    assert found["b"].settings.days == 2


def test_a_feed_is_imported_once_and_its_date_is_not_forced_on_a_folder(tmp_path, monkeypatch):
    feeds.write(tmp_path, feeds.tables())
    loads, load = [], variants.load_scenario
    monkeypatch.setattr(
        variants, "load_scenario", lambda path, **how: loads.append(path.name) or load(path, **how)
    )
    text = 'scenario = "feed.zip"\ndate = 2024-03-06\ncarriers = "route"\n'
    found = scenarios(tmp_path, text + 'grid.days = [2, 3]\nvariants.own.scenario = "line"')
    assert loads == ["feed.zip", "line"]
    assert found["days=3"].settings.name.endswith(" 2024-03-06")
    assert found["days=3"].trains["carrier"].tolist() == ["Coast"]


def test_a_file_from_notepad_reads_as_a_clean_one(tmp_path):
    path = write_study(tmp_path)
    clean = load_study(path).file
    path.write_bytes(STUDY.replace("\n", "\r\n").encode("utf-16"))
    assert load_study(path).file == clean


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[variants.a]\nmarket.mechanisn = 'system'", "line 3.*Write market.mechanism"),
        ("[variants.a]\ndays = 2\n[variants.b]\ndays = 0", "line 5.*days cannot be '0'"),
        ("[grid]\nmarket.request_block = [1, 2]", "line 3.*Write market.request_blocks"),
        ("[grid]\nmarket.mechanism = ['system', 'auctoin']", "line 3.*'auction'"),
        ("[settings]\nlate_share = 1\n[grid]\ndays = [1, 2]", "line 3.*disturbances.late_share"),
        ("[variants.a]\ncarriers.Redd.request_blocks = 2", "line 3.*'Red'"),
        ("[variants.a]\ntables.border = 'x.csv'", "line 3.*'borders'"),
        ("[variants.a]\ntables.borders = 'x.csv'", "line 3.*there is no 'x.csv'"),
        ("[variants.a]\nscenario = 'coridor'", "line 3.*'corridor'"),
        ("replicatons = 3", "line 2.*Write replications"),
        ("measures = ['delay']\n[variants.a]", "line 2.*no measure 'delay'. Write 'delay_cost'"),
        ("measures = ['punctualty']\n[variants.a]", "line 2.*Write 'punctuality'"),
        ("replications = 0", "line 2.*greater than or equal to 1"),
        ("[market]\nmechanism = 'system'", r"line 2.*under \[settings\]"),
        ("baseline = 'frist'\n[variants.first]", "line 2.*'first'"),
        ("baseline = 'a'\n[variants]\nb = 3\n[variants.a]", "line 4.*variants.b"),
        ("[grid]\ndays = 2", "line 3.*square brackets"),
        ("[grid]\ndays = []", "line 3.*square brackets"),
        ("[grid]\ndays = [2, 2]", "two variants are named 'days=2'"),
        ("format = 2\nnew = 1", "line 2.*Upgrade railslot"),
        ("", "nothing to compare"),
        ("replications = 25001\n[variants.a]", "50,002 runs"),
        ("[grid]\n" + "".join(f"k{n} = [1, 2]\n" for n in range(40)), "1,099,511,627,776 variants"),
    ],
)
def test_a_mistake_is_refused_once_before_anything_is_run_or_written(tmp_path, text, expected):
    with pytest.raises(InputError, match=f"study.toml.*{expected}") as refusal:
        run_study(write_study(tmp_path, HEAD + text), out=tmp_path / "out")
    assert len(refusal.value.mistakes) == 1
    assert not (tmp_path / "out").exists()


def test_a_mistake_in_a_replaced_table_is_placed_in_that_table(tmp_path):
    (tmp_path / "late.csv").write_text("train,station,delay_s\nT99,S0,60\n")
    with pytest.raises(InputError, match=r"late\.csv, line 2, column train"):
        scenarios(tmp_path, HEAD + "variants.a.tables.incidents = 'late.csv'")


def test_an_unknown_measure_is_reported_beside_a_faulty_grid(tmp_path):
    with pytest.raises(InputError) as refusal:
        scenarios(tmp_path, HEAD + "measures = ['cost']\ngrid.days = 2")
    assert [mistake.line for mistake in refusal.value.mistakes] == [2, 3]


def test_mistakes_of_different_kinds_are_reported_together(tmp_path):
    text = "days = 2\nseed = -1\nmeasures = ['cost']\nbaseline = 'b'\nvariants.a.days = 0"
    with pytest.raises(InputError) as refusal:
        scenarios(tmp_path, HEAD + text)
    assert [mistake.line for mistake in refusal.value.mistakes] == [2, 3, 4, 5, 6]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("market-desing", "Write market-design"),
        ("study", r"type: railslot study study\.toml"),
        ("line", 'a scenario, not a study.*scenario = "line".*railslot run line'),
        ("line/scenario.toml", "a scenario, not a study"),
        ("feed.zip", "a scenario, not a study"),
        ("corridor", "a scenario, not a study"),
        ("out", r"a study's results. Open out.report\.html"),
        (".", "this is a folder"),
    ],
)
def test_what_is_not_a_study_is_named_with_what_to_type(tmp_path, monkeypatch, given, expected):
    monkeypatch.chdir(write_study(tmp_path).parent)
    feeds.write(tmp_path, feeds.tables())
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "study.json").touch()
    with pytest.raises(InputError, match=expected):
        load_study(given)
