import zipfile

import pytest
from pandas.testing import assert_frame_equal

from railslot.errors import InputError
from railslot.scenario import load_scenario
from railslot.scenario.gtfs import feed, import_gtfs, is_feed, limits
from tests.scenario.gtfs.feeds import (
    FREQUENCIES,
    STOP_TIMES,
    TUESDAY,
    WEEK,
    load,
    noted,
    tables,
    write,
)


def assert_same(one, other):
    for table in "stations", "sections", "trains", "timetable":
        assert_frame_equal(getattr(one, table), getattr(other, table))


def rows_changed(change):
    def changed(text):
        header, *rows = text.splitlines(keepends=True)
        return header + "".join(change(rows))

    return changed


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "     \r\n").replace(",", ", "),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\n\n"),
        str.rstrip,
        rows_changed(reversed),
        rows_changed(lambda rows: rows * 2),
    ],
    ids=["padded", "marked", "utf-16", "blank lines", "no last newline", "unsorted", "repeated"],
)
def test_untidy_files_give_the_clean_result(tmp_path, save):
    files = {name: save(text) for name, text in tables().items()}
    assert_same(load(tmp_path, **files), load(tmp_path))


@pytest.mark.parametrize("inside", ["gtfs/", "a/b/", "gtfs\\", "../../"])
def test_tables_may_lie_in_a_folder_of_the_zip(tmp_path, inside):
    clean = load(tmp_path)
    path = write(tmp_path, tables(), inside)
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("__MACOSX/stop_times.txt", b"\0\5")
    assert_same(import_gtfs(path, date=TUESDAY), clean)
    assert list(tmp_path.iterdir()) == [path]


def test_unpacked_feed_and_saved_scenario_equal_the_zip(tmp_path):
    clean = load(tmp_path)
    with zipfile.ZipFile(tmp_path / "feed.zip") as archive:
        archive.extractall(tmp_path / "unpacked")
    clean.save(tmp_path / "saved")
    assert is_feed(tmp_path / "unpacked")
    assert not is_feed(tmp_path / "saved")
    assert not is_feed(tmp_path / "saved" / "stations.csv")
    assert not is_feed(tmp_path / "absent.zip")
    assert_same(load_scenario(tmp_path / "unpacked", date=TUESDAY), clean)
    assert_same(load_scenario(tmp_path / "saved"), clean)


@pytest.mark.parametrize("size", [1, 20, 58, 90])
def test_reading_in_pieces_keeps_rows_and_line_numbers(tmp_path, monkeypatch, size):
    clean = load(tmp_path)
    monkeypatch.setattr(feed, "_PIECE_BYTES", size)
    assert_same(load(tmp_path), clean)
    with pytest.raises(InputError, match=r"stop_times\.txt, line 5: the row has 7 cells"):
        load(tmp_path, stop_times=tables()["stop_times"] + "a,b,c,d,e,f,g\n")


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"stop_times": None}, r"stop_times\.txt: the file is missing"),
        ({"trips": "trip_id,route_id\nlocal,r\n"}, r"trips\.txt, column service_id: .* missing"),
        ({"calendar": None}, "neither calendar.txt nor calendar_dates.txt"),
        ({"routes": "route_id,route_type\nr,3\n"}, "no rail trips"),
        ({"runs": {"stub": "A 8:00"}}, "no rail trip on 2024-03-05 can be used.*two stations"),
        ({"runs": {"odd": "A soon, B later"}}, "can be used.*unreadable time"),
        ({"frequencies": FREQUENCIES + "local,6:00:00,7:00:00,0\n"}, "can be used.*frequencies"),
        ({"stop_times": STOP_TIMES}, "can be used.*no calls"),
        ({"carriers": "line"}, "Write agency or route"),
        ({"date": "5/3/24"}, "YYYY-MM-DD"),
    ],
)
def test_unusable_input_is_refused_with_the_cause(tmp_path, files, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, **files)


def test_cut_off_download_is_refused(tmp_path):
    path = write(tmp_path, tables())
    path.write_bytes(path.read_bytes()[:300])
    with pytest.raises(InputError, match="download the feed again"):
        load_scenario(path)


def test_two_feeds_in_one_zip_are_named(tmp_path):
    path = write(tmp_path, {"bus/trips": "", "rail/trips": ""})
    with pytest.raises(InputError, match="several feeds here, in bus, rail"):
        import_gtfs(path)


@pytest.mark.parametrize(
    ("limit", "most", "message"),
    [
        ("MAX_UNPACKED_BYTES", sum(map(len, tables().values())), "bytes of tables"),
        ("MAX_STOP_TIME_ROWS", 3, r"stop_times\.txt: there are more than 2 rows"),
        ("MAX_OTHER_ROWS", 4, r"stops\.txt: there are more than 3 rows"),
        ("MAX_CALLS", 3, "more than 2 calls"),
        ("MAX_TRAINS", 1, "more than 0 trains"),
    ],
)
def test_feed_at_a_limit_loads_and_one_past_it_is_refused(
    tmp_path, monkeypatch, limit, most, message
):
    monkeypatch.setattr(limits, limit, most)
    assert len(load(tmp_path).trains) == 1
    monkeypatch.setattr(limits, limit, most - 1)
    with pytest.raises(InputError, match=message):
        load(tmp_path)


def test_endless_line_is_refused(tmp_path):
    with pytest.raises(InputError, match="bytes in a line"):
        load(tmp_path, stop_times="x" * 18_000_000)


def test_runaway_frequency_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"more than 500,000 trains.*headway_secs"):
        load(tmp_path, frequencies=FREQUENCIES + "local,0:00:00,700:00:00,1\n")


@pytest.mark.parametrize("headway", ["1200.0", "1.200", '"1,200"', "1 200", "1.2E+03"])
def test_numbers_as_a_spreadsheet_saves_them_give_the_clean_result(tmp_path, headway):
    def saved(point, headway, minus):
        calls = ("8:00,8:00,A,1,0,0", f"8:10,8:10,B,2,1{point},1{point}", "8:30,8:30,C,3,0,0")
        return load(
            tmp_path,
            places={"A": (1, f"{minus}1"), "B": (1, f"{minus}1.1"), "C": (1, f"{minus}1.4")},
            trips="route_id,service_id,trip_id\nr,daily,local\nr,extra,late\n",
            calendar=WEEK + "daily" + f",1{point}" * 7 + f",20240301{point},20240331{point}\n",
            calendar_dates=f"service_id,date,exception_type\nextra,20240305{point},1{point}\n",
            stop_times=STOP_TIMES.replace("\n", ",pickup_type,drop_off_type\n")
            + "".join(f"{trip},{call}\n" for trip in ("local", "late") for call in calls),
            frequencies=FREQUENCIES + f"local,9:00,10:00,{headway}\n",
        )

    untidy = saved(".0", headway, "\u2212")
    assert len(untidy.trains) == 1 + 3
    assert_same(untidy, saved("", "1200", "-"))


def test_a_headway_with_three_decimals_is_not_taken_for_thousands(tmp_path):
    assert len(load(tmp_path, frequencies=FREQUENCIES + "local,9:00,10:00,600.000\n").trains) == 6


def test_a_ferry_whose_type_has_a_mark_for_thousands_is_no_metro(tmp_path):
    scenario = load(tmp_path, routes=tables()["routes"] + 'boat,n,Ferry,"1,000"\n')
    assert noted(scenario, "1 route of buses or other modes")


def test_unreadable_codes_are_named_in_the_notes(tmp_path):
    scenario = load(
        tmp_path,
        routes=tables()["routes"] + "odd,n,Odd,rail\n",
        calendar=WEEK + "daily,yes,1,1,1,1,1,1,20240301,20240331\n",
    )
    assert noted(scenario, "unreadable route_type", "odd")
    assert noted(scenario, "neither 0 nor 1", "daily")
    assert not noted(scenario, "buses")
