import pandas as pd
import pytest

from railslot.errors import InputError
from railslot.examples import example_names
from railslot.scenario import copy_example, load_scenario, scenario_warnings
from railslot.scenario.booking import book_section_tracks, book_station_tracks
from railslot.scenario.schema.tables import TABLES
from tools.make_corridor import write_corridor


@pytest.fixture(scope="module")
def corridor():
    return load_scenario("corridor")


@pytest.mark.parametrize("name", example_names())
def test_a_copied_example_loads_without_warnings(name, tmp_path):
    copy_example(name, tmp_path)
    copy = load_scenario(tmp_path)
    pd.testing.assert_frame_equal(copy.timetable, load_scenario(name).timetable)
    assert scenario_warnings(copy) == []


def test_an_unknown_example_gets_the_nearest_name(tmp_path):
    with pytest.raises(InputError, match="'corridor'"):
        copy_example("coridor", tmp_path)


def test_corridor_is_what_its_script_writes(tmp_path):
    write_corridor(tmp_path)
    written, bundled = load_scenario(tmp_path), load_scenario("corridor")
    assert written.settings == bundled.settings
    for name in TABLES:
        assert getattr(written, name).equals(getattr(bundled, name)), name


def test_corridor_says_that_it_is_synthetic(corridor):
    assert corridor.settings.notes[0].startswith("Synthetic")


def test_corridor_is_booked_without_a_clash(corridor):
    calls, legs = corridor.timetable, corridor.legs
    line = corridor.sections.loc[legs["section"]]
    on_sections = book_section_tracks(
        section=legs["section"],
        backward=legs["backward"],
        departure_s=calls["departure_s"][legs["row"]],
        arrival_s=calls["arrival_s"][legs["row"] + 1],
        **{name: line[name] for name in ("tracks", "blocks", "headway_s")},
    )
    station = pd.Index(corridor.stations["station"]).get_indexer(calls["station"])
    in_stations = book_station_tracks(
        station=station,
        came_from=0,
        arrival_s=calls["arrival_s"],
        departure_s=calls["departure_s"],
        tracks=corridor.stations["tracks"][station],
    )
    assert not on_sections.clashes.any()
    assert not in_stations.clashes.any()


def test_only_international_freight_meets_corridors_borders(corridor):
    calls = corridor.timetable.merge(corridor.trains).merge(corridor.borders)
    assert set(calls["class"]) == {"international-freight"}
    assert set(calls["service"]) == {"T1", "T2", "T3", "T4"}


def test_only_a_scenario_of_the_same_name_hides_an_example(tmp_path, monkeypatch, cases):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "corridor").mkdir()
    assert load_scenario("corridor").settings.name == "corridor"
    load_scenario(cases / "meet").save("corridor")
    assert load_scenario("corridor").settings.name == "meet"
