import datetime

import pytest

from railslot.errors import InputError
from tests.scenario.gtfs.feeds import WEEK, load, noted

RUNS = {"work": "A 8:00, B 8:10", "fun": "A 9:00, B 9:10", "more": "A 10:00, B 10:10"}
TRIPS = "route_id,service_id,trip_id\nr,week,work\nr,end,fun\nr,end,more\n"
CALENDAR = WEEK + "week,1,1,1,1,1,0,0,20240304,20240315\nend,0,0,0,0,0,1,0,20240304,20240315\n"
DATES = "service_id,date,exception_type\n"
HOLIDAY = DATES + "week,20240307,2\nend,20240307,1\n"


def load_day(folder, date, calendar=CALENDAR, **files):
    return load(folder, RUNS, date=date, trips=TRIPS, calendar=calendar, **files)


@pytest.mark.parametrize(
    ("date", "trains"),
    [
        ("2024-03-04", ["work"]),
        ("20240315", ["work"]),
        (datetime.date(2024, 3, 9), ["fun", "more"]),
        (datetime.datetime(2024, 3, 7, 12), ["fun", "more"]),
    ],
)
def test_exceptions_override_the_weekly_calendar(tmp_path, date, trains):
    assert list(load_day(tmp_path, date, calendar_dates=HOLIDAY).trains["train"]) == trains


def test_calendar_dates_are_enough(tmp_path):
    scenario = load_day(tmp_path, None, calendar=None, calendar_dates=HOLIDAY)
    assert list(scenario.trains["train"]) == ["fun", "more"]


def test_without_a_date_a_weekday_beats_a_busier_saturday(tmp_path):
    assert noted(load_day(tmp_path, None), "No date was given", "Monday 2024-03-04")


def test_without_a_date_a_far_busier_weekday_is_taken(tmp_path):
    assert noted(load_day(tmp_path, None, calendar_dates=HOLIDAY), "Thursday 2024-03-07")


def test_without_a_date_a_day_with_one_special_train_is_passed_over(tmp_path):
    runs = {f"t{hour}": f"A {hour}:00, B {hour}:10" for hour in range(6, 18)}
    trips = "route_id,service_id,trip_id\nr,match,t6\n"
    trips += "".join(f"r,week,{trip}\n" for trip in list(runs)[1:])
    files = {"trips": trips, "calendar": CALENDAR, "calendar_dates": DATES + "match,20240304,1\n"}
    scenario = load(tmp_path, runs, date=None, **files)
    assert noted(scenario, "Tuesday 2024-03-05")
    assert len(scenario.trains) == 11


def test_service_that_is_mistyped_in_the_calendar_is_noted(tmp_path):
    assert noted(
        load_day(tmp_path, None, CALENDAR.replace("\nend,", "\nedn,")), "no calendar", "end"
    )
    assert not noted(load_day(tmp_path, None), "no calendar")


def test_weekend_railway_gets_a_weekend_day(tmp_path):
    calendar = WEEK + "end,0,0,0,0,0,1,0,20240304,99991231\n"
    assert noted(load_day(tmp_path, None, calendar), "Saturday 2024-03-09")


def test_date_without_service_names_dates_that_have_some(tmp_path):
    with pytest.raises(InputError) as refusal:
        load_day(tmp_path, "2024-03-10", calendar_dates=DATES + "week,20240308,2\n")
    assert "10 dates with trains, from 2024-03-04 to 2024-03-15" in str(refusal.value)
    assert "nearest are 2024-03-09, 2024-03-11, 2024-03-12" in str(refusal.value)


def test_calendar_of_other_services_is_refused(tmp_path):
    with pytest.raises(InputError, match="no train runs on any date"):
        load(tmp_path, calendar=CALENDAR)


def test_unreadable_period_is_noted(tmp_path):
    scenario = load_day(tmp_path, None, CALENDAR + "end,1,1,1,1,1,1,1,soon,20240315\n")
    assert noted(scenario, "calendar.txt", "end")
    assert list(scenario.trains["train"]) == ["work"]
