"""One setting in place of every border's own crossing time."""

import pandas as pd
import pytest

import railslot
from railslot.network import audit
from tests.railways import delays, railway

KEY = "disturbances.border_crossing"


def two_borders(**crossing):
    return railway(
        {"X": "A 8:00, B 8:10-8:40, C 8:50-9:20, D 9:30"},
        borders=[{"station": station, **crossing} for station in "BC"],
    )


@pytest.fixture(scope="module")
def half_hours():
    return two_borders(distribution="fixed", min_s=1800)


def test_setting_replaces_the_crossing_at_every_border(half_hours):
    assert delays(railslot.run(half_hours, settings={KEY: "fixed 2400"})) == {"X": 1200}


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("Uniform 900, 7200", {"distribution": "uniform", "min_s": 900, "max_s": 7200}),
        (
            "triangular 0 1200 10800",
            {"distribution": "triangular", "min_s": 0, "mode_s": 1200, "max_s": 10800},
        ),
    ],
)
def test_setting_gives_the_run_that_the_table_would(half_hours, text, columns):
    by_setting = railslot.run(half_hours, seed=2, settings={KEY: text})
    by_table = railslot.run(two_borders(**columns), seed=2)
    pd.testing.assert_frame_equal(by_setting.disturbances, by_table.disturbances)
    pd.testing.assert_frame_equal(by_setting.stops, by_table.stops)


def test_audit_holds_trains_to_the_setting_and_not_to_the_table():
    hours = two_borders(distribution="fixed", min_s=3600)
    quick = hours.with_settings({KEY: "fixed 600"})
    model = railslot.RailwayModel(quick)
    assert model.results().audit == ()
    assert "cuts its stop short" in audit(hours, model.occupations())[0]


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ("uniform 900", "uniform MIN MAX"),
        ("normal 900 60", "uniform MIN MAX"),
        ("fixed -5", "whole seconds"),
        ("triangular 0 10800 1200", "shortest to the longest"),
    ],
)
def test_unreadable_crossing_is_refused_with_its_cure(half_hours, text, cure):
    with pytest.raises(railslot.InputError, match=cure):
        half_hours.with_settings({KEY: text})
