"""Stations whose tracks each serve one direction."""

import pandas as pd
import pytest

import railslot
from railslot.errors import InputError
from railslot.network import audit, timetable_conflicts
from tests.railways import delays, incident, railway, random_railway

STOPPER = "A 8:00, B 8:10-8:11, C 8:21"
EXPRESS = "A 8:15, B 8:22, C 8:29"


def directional(scenario, *names):
    stations = scenario.stations
    return scenario.with_tables(
        stations=stations.assign(directional=stations["station"].isin(names))
    )


@pytest.fixture
def blocked():
    """The stopper stands at B until 8:41."""
    trains = {"Stopper": STOPPER, "Express": EXPRESS, "Back": "C 8:15, B 8:25, A 8:35"}
    return railway(trains, section={"tracks": 2}, incidents=[incident("Stopper", "B", 1800)])


def test_train_passes_a_standing_one_only_if_it_may_use_the_other_track(blocked):
    assert delays(railslot.run(blocked))["Express"] == 0
    results = railslot.run(directional(blocked, "B"))
    # It follows the stopper, which clears the one block to C at 8:51, and then runs for 7 minutes.
    assert delays(results) == {"Stopper": 1800, "Express": 29 * 60, "Back": 0}
    assert results.audit == ()


def test_four_directional_tracks_make_a_loop_each_way(blocked):
    wide = blocked.with_tables(stations=blocked.stations.assign(tracks=4))
    assert delays(railslot.run(directional(wide, "B")))["Express"] == 0


def test_opposing_trains_still_meet_at_a_directional_loop():
    meet = railway({"Up": STOPPER, "Down": "C 8:00, B 8:10-8:11, A 8:21"})
    assert delays(railslot.run(directional(meet, "B"))) == {"Up": 0, "Down": 0}


def test_audit_finds_a_train_on_the_other_directions_track(blocked):
    model = railslot.RailwayModel(blocked)
    model.finish()
    (fault, *_) = audit(directional(blocked, "B"), model.occupations())
    assert fault.endswith("stands on the other direction's track")


def test_slack_keeps_a_timetable_clear_of_a_directional_platform():
    trains = {"Stopper": "A 8:00, B 8:10-8:30, C 8:40", "Express": EXPRESS}
    line = directional(railway(trains, section={"tracks": 2}), "B")
    assert len(timetable_conflicts(line))
    assert timetable_conflicts(line.with_settings({"timetable.buffer_s": 60})).empty


@pytest.mark.parametrize(("station", "tracks", "said"), [("A", 2, "two sections"), ("B", 3, "odd")])
def test_station_with_no_two_like_sides_cannot_be_directional(station, tracks, said):
    with pytest.raises(InputError, match=said):
        directional(railway({"X": STOPPER}, station_tracks=tracks), station)


@pytest.mark.parametrize("seed", range(30))
def test_crowded_railway_with_directional_stations_passes_its_audit(seed):
    scenario = random_railway(seed)
    sides = pd.concat([scenario.sections["from"], scenario.sections["to"]]).value_counts()
    paired = scenario.with_tables(stations=scenario.stations.assign(tracks=2 + seed % 2 * 2))
    assert railslot.run(directional(paired, *sides.index[sides == 2])).audit == ()
