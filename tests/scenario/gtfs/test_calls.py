import pytest

from tests.scenario.gtfs.feeds import LINE, STOP_TIMES, STOPS, journey, load, noted, way


@pytest.mark.parametrize(
    ("given", "mended", "note"),
    [
        ("A 23:50, B 24:10, C 49:00", "A 23:50, B 24:10, C 49:00", ""),
        ("A 23:50, B 23:59-0:01, C 0:20", "A 23:50, B 23:59-24:01, C 24:20", "past midnight"),
        ("A 8:00, B 8:10, C 8:09, D 8:20", "A 8:00, B 8:10, C 8:10, D 8:20", "slip back"),
        ("A 8:00, B, C, D 8:50", "A 8:00, B 8:10, C 8:40, D 8:50", "Interpolated"),
        ("A 8:00, X, C, D 8:30", "A 8:00, X 8:10, C 8:20, D 8:30", "Interpolated"),
        ("A, B 8:10, C 8:20, D", "B 8:10, C 8:20", "untimed"),
        ("A -8:00, B 8:10-, C 8:20-0:00", "A 8:00, B 8:10, C 8:20", ""),
        ("A 8:00, B 8:10, B 8:14, C 8:20", "A 8:00, B 8:10-8:14, C 8:20", ""),
        ("A 8:00, B 8:10, C 8:30, A 9:00", "A 8:00, B 8:10, C 8:30, A 9:00", ""),
    ],
)
def test_times_are_mended_where_that_is_safe(tmp_path, given, mended, note):
    scenario = load(tmp_path, {"odd": given})
    assert journey(scenario, "odd") == mended
    assert noted(scenario, note)


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ("A 8:00, B 9:00, C 8:10", "go back"),
        ("A 8:00, B 8:61", "unreadable"),
        ("A 8:00, B 99999:00", "unreadable"),
        ("D 8:00", "two stations"),
        ("A 8:00, A 8:10", "two stations"),
        ("A, B", "two stations"),
    ],
)
def test_hopeless_trip_is_dropped_with_one_reason(tmp_path, given, reason):
    scenario = load(tmp_path, {"odd": given, "sound": "A 7:00, B 7:10"})
    assert list(scenario.trains["train"]) == ["sound"]
    assert list(scenario.stations["station"]) == ["A", "B"]
    (note,) = (note for note in scenario.settings.notes if note.startswith("Dropped 1 trip"))
    assert reason in note
    assert note.endswith(": odd.")


def test_sequences_are_numbers_and_may_have_gaps(tmp_path):
    rows = "local,8:00:00,,C,100\nlocal,8:00:00,,A,9\nlocal,8:00:00,,B,20\n"
    assert way(load(tmp_path, stop_times=STOP_TIMES + rows), "local") == "ABC"


def test_call_that_serves_nobody_is_a_pass(tmp_path):
    header = STOP_TIMES.replace("\n", ",pickup_type,drop_off_type\n")
    rows = "local,8:00:00,,A,1,0,1\nlocal,8:10:00,,B,2,1,1\nlocal,8:20:00,,C,3,1,0\n"
    assert journey(load(tmp_path, stop_times=header + rows), "local") == "A 8:00, (B 8:10), C 8:20"


def test_platforms_belong_to_their_parent(tmp_path):
    stops = STOPS + "A,West,0,1,\nP,Central,0,1.1,\n1,One,0,1.1,P\n2,Two,,,P\nC,East,0,1.2,\n"
    scenario = load(tmp_path, {"t": "A 8:00, 1 8:10, 2 8:15, C 8:30"}, stops=stops)
    assert journey(scenario, "t") == "A 8:00, P 8:10-8:15, C 8:30"
    assert list(scenario.stations["name"]) == ["West", "East", "Central"]


def test_namesakes_are_one_station_only_if_close(tmp_path):
    stops = STOPS + "A,Elm Northbound,0,1,\nB,Oak,0,1.1,\nC,Oak,0,1.2,\nD,Elm Southbound,0,1.001,\n"
    scenario = load(tmp_path, {"up": "A 8:00, B 8:10", "down": "C 9:00, D 9:20"}, stops=stops)
    assert way(scenario, "down") == "CA"
    assert list(scenario.stations["name"]) == ["Elm", "Oak", "Oak"]


def test_trams_and_trains_share_no_track(tmp_path):
    scenario = load(
        tmp_path,
        {"train": "A 8:00, C 8:20", "tram": "A 8:00, B 8:10, C 8:30"},
        trips="route_id,service_id,trip_id\nr,daily,train\nt,daily,tram\n",
        routes="route_id,route_type\nr,2\nt,0\n",
    )
    assert journey(scenario, "train") == "A (rail) 8:00, C (rail) 8:20"


def test_unplaced_stops_get_lengths_from_running_times(tmp_path):
    places = LINE | {"C": (0, 0)}
    scenario = load(tmp_path, {"t": "A 8:00, B 8:10, C 8:30, X 8:35"}, places)
    assert list(scenario.sections["length_km"]) == pytest.approx([11.12, 22.24, 5.56], abs=0.01)
    assert noted(scenario, "no coordinates", "C and X")
    assert noted(scenario, "stops.txt does not list", "X")
