"""The audit passes a sound run, and catches each kind of planted fault."""

import pytest

from railslot import RailwayModel
from railslot.network import audit
from tests.railways import incident, period, railway

TRAINS = {"X": "A 8:00, B 8:10-8:12, C 8:22", "Y": "C 8:00, B 8:10-8:12, A 8:22"}


def sound_run(**keywords):
    scenario = railway(TRAINS, **{"section": {"blocks": 2, "headway_s": 30}} | keywords)
    model = RailwayModel(scenario)
    assert model.results().audit == ()
    return scenario, model.occupations()


def faults(scenario, occupations):
    return "\n".join(audit(scenario, occupations))


def test_two_trains_on_one_station_track_are_caught():
    scenario, held = sound_run()
    held.loc[held["block"] == 0, "track"] = 1
    assert audit(scenario, held) == [
        "Y, at B at 29400 s, enters a track that another train has not freed"
    ]


def test_head_on_meeting_on_single_track_is_caught():
    scenario, held = sound_run()
    held.loc[held["train"] == "Y", ["enter_s", "leave_s"]] += 400  # still in B-C as X enters it
    assert "X, at block 1 of B-C at 29520 s, enters a track" in faults(scenario, held)


def test_trains_that_swap_blocks_in_one_second_are_caught():
    scenario, held = sound_run(section={"blocks": 2})
    held.loc[held["train"] == "Y", ["enter_s", "leave_s"]] += 720
    assert "swaps tracks" in faults(scenario, held)


@pytest.mark.parametrize(
    ("index", "column", "change", "fault"),
    [
        (0, "enter_s", -1, "leaves early"),
        (0, "enter_s", 1, "runs faster than it can"),
        (2, "enter_s", 1, "jumps in time"),
        (2, "leave_s", -1, "cuts its stop short"),
        (2, "leave_s", -500, "leaves before it enters"),
        (2, "track", 2, "uses a track that is not there"),
        (1, "block", 1, "does not run here as its timetable says"),
    ],
)
def test_altered_occupation_is_caught(index, column, change, fault):
    scenario, held = sound_run()
    held.loc[index, column] += change
    assert fault in faults(scenario, held)


def test_wrong_line_running_is_caught():
    scenario, held = sound_run(section={"tracks": 2, "blocks": 2})
    held.loc[1, "track"] = 2
    assert "other direction's track" in faults(scenario, held)
    assert "changes track mid-section" in faults(scenario, held)


def test_train_that_never_arrives_is_caught():
    scenario, held = sound_run()
    assert "Y, at block 2 of B-A, does not run here" in faults(scenario, held.iloc[:-1])


@pytest.mark.parametrize(
    ("stricter", "fault"),
    [
        ({"section": {"blocks": 2, "headway_s": 121}}, "has not freed"),
        ({"section": {"blocks": 2, "max_speed_kmh": 59}}, "breaks the line speed"),
        ({"station_tracks": 1}, "uses a track that is not there"),
        ({"incidents": [incident("X", "B", 1)]}, "leaves before its delay is over"),
        ({"closures": [period("B", "A", "8:12", "8:13")]}, "enters a closed section"),
        (
            {"speed_restrictions": [period("A", "B", "8:00", "8:01", max_speed_kmh=59)]},
            "ignores a speed restriction",
        ),
        ({"borders": [{"station": "B", "distribution": "fixed", "min_s": 121}]}, "stop short"),
    ],
)
def test_run_fails_on_a_stricter_railway(stricter, fault):
    _, held = sound_run()
    assert fault in faults(railway(TRAINS, **{"section": {"blocks": 2}} | stricter), held)


def test_train_due_to_leave_one_station_twice_in_a_second_raises_no_false_alarm():
    settings = {"disturbances": {"late_share": 1}}
    scenario = railway({"X": "A 8:00, B 8:00, A 8:00, B 8:10"}, settings=settings)
    assert all(RailwayModel(scenario, seed=seed).results().audit == () for seed in range(6))
