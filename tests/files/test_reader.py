import csv
import datetime as dt
import io
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from railslot.clock import format_clock, parse_clock
from railslot.errors import InputError
from railslot.files.formats import workbook
from railslot.files.reader import read_cells

COLUMNS = ["station", "length_km"]


def rows_of(data, columns=COLUMNS):
    return [list(row) for row in read_cells(data, "table", columns).itertuples(name=None)]


def refusal(data):
    with pytest.raises(InputError) as caught:
        read_cells(data, "table", COLUMNS)
    (mistake,) = caught.value.mistakes
    return mistake


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


names = st.text("abcNA07 ,;|\t\n\"'éß中", min_size=1, max_size=8).map(str.strip).filter(bool)


@given(
    rows=st.lists(st.tuples(names, names), max_size=5),
    separator=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]),
    newline=st.sampled_from(["\n", "\r\n"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    header=st.sampled_from([COLUMNS, [" Station ", "Length (km)"], ["STATION", "LengthKm"]]),
    titles=st.lists(st.sampled_from([[], ["Station"], ["Our lines", "", ""]]), max_size=3),
    gap=st.sampled_from([None, [], ["", " ", ""]]),
)
def test_cells_and_lines_survive_any_way_of_saving(
    rows, separator, encoding, newline, quoting, header, titles, gap
):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=newline, quoting=quoting)
    writer.writerows([*titles, [header[1], "remark", header[0]]])
    expected = []
    for station, length in rows:
        expected.append([text.getvalue().count("\n") + 1, station, length])
        writer.writerow([f" {length} ", "unused", station])
        if gap is not None:
            writer.writerow(gap)
    assert rows_of(text.getvalue().encode(encoding)) == expected


@given(
    st.sampled_from([b"", b"station,length_km\n", b"\xff\xfe", b"PK\x03\x04"]),
    st.binary(max_size=40) | st.text('a,"\r\n;', max_size=20).map(str.encode),
)
def test_any_bytes_are_read_or_refused_with_a_message(start, rest):
    try:
        outcome = set(read_cells(start + rest, "table", COLUMNS)) <= set(COLUMNS)
    except InputError as error:
        outcome = error.mistakes[0].source == "table"
    assert outcome


def test_only_wanted_columns_that_are_present_are_returned():
    cells = read_cells(b"remark,station\nx,NA\ny,007\n", "table", COLUMNS)
    assert cells.to_dict() == {"station": {2: "NA", 3: "007"}}
    assert read_cells(b"", "table", COLUMNS).shape == (0, 0)


def test_comments_repeated_headers_and_short_rows_do_no_harm():
    data = b"sep=;\rstation;length_km\r# north\rA\rstation;length_km\r#1;2;;\r\x1a"
    assert rows_of(data) == [[4, "A", ""], [6, "#1", "2"]]


@pytest.mark.parametrize(
    ("name", "code_page"),
    [("Zürich", "cp1252"), ("Sacré-Cœur", "cp1252"), ("Wrocław", "cp1250"), ("Łódź", "cp1250")],
)
def test_latin_code_pages_are_read_and_the_guess_is_announced(name, code_page, caplog):
    data = "station\nGenève\n".encode() + name.encode(code_page)
    assert rows_of(data) == [[2, "Genève"], [3, name]]
    assert f"Windows-{code_page[2:]}" in caplog.text


@pytest.mark.parametrize(
    ("data", "line", "cause"),
    [
        ("station\nA\nШилд".encode("cp1251"), 3, "code page"),
        ("station\nZürich S".encode() + b"\xfcd", 2, "mixes UTF-8"),
        (b'station,length_km\nA,1\n"B,2\nC,3\n', 3, "quotation mark"),
        (b'station,length_km\n"A,1\n"B",2\n', 2, "quotation mark"),
        (b'station,length_km\nA,"1', 2, "quotation mark"),
        (b"station,length_km\nA,1,5\n", 2, "has 3 cells"),
        (b"station,Station\nA,B\n", 1, "two columns"),
        (b"\xd0\xcf\x11\xe0\x00\x00\x01", None, "neither text"),
        (b"PK\x03\x04 cut short", None, "not a readable"),
    ],
)
def test_a_file_that_would_be_misread_is_refused(data, line, cause):
    mistake = refusal(data)
    assert mistake.line == line
    assert cause in mistake.what


def test_quotation_marks_within_a_name_do_not_swallow_rows():
    assert rows_of(b'station,length_km\nThe "Halt",1\n"B" ,2\n') == [
        [2, 'The "Halt"', "1"],
        [3, "B", "2"],
    ]


def test_a_workbook_gives_what_its_cells_show():
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet()
    for row in (
        ["Timetable"],
        [],
        ["Station", "Arrival"],
        [7, dt.time(8, 5)],
        [12.0, dt.timedelta(hours=25, minutes=10)],
        [1.5, dt.datetime(1900, 1, 1, 1, 10)],
    ):
        sheet.append(row)
    sheet["A4"].number_format = "000"
    assert rows_of(saved(book), ["station", "arrival"]) == [
        [4, "007", "08:05:00"],
        [5, "12", "25:10:00"],
        [6, "1.5", "25:10:00"],
    ]


def shown(days, number_format, epoch):
    """What is read from a cell that holds this number, as a spreadsheet stores any time."""
    book = openpyxl.Workbook()
    book.epoch = epoch
    book.active.append(["station", "arrival"])
    book.active.append(["A", days])
    book.active["B2"].number_format = number_format
    return rows_of(saved(book), ["station", "arrival"])[0][2]


@pytest.mark.parametrize("epoch", [WINDOWS_EPOCH, MAC_EPOCH], ids=["1900", "1904"])
@pytest.mark.parametrize("number_format", ["h:mm", "[h]:mm:ss", "m/d/yy h:mm"])
@pytest.mark.parametrize("hours", [0, 23, 24, 25, 49, 58 * 24, 61 * 24, 365 * 24 + 23])
def test_a_workbooks_time_counts_on_past_24_h_in_either_date_system(hours, number_format, epoch):
    assert shown((hours + 10 / 60) / 24, number_format, epoch) == f"{hours:02}:10:00"


@pytest.mark.parametrize(
    ("days", "epoch"),
    [
        (45_000.5, WINDOWS_EPOCH),
        (45_000.5, MAC_EPOCH),
        (-0.25, WINDOWS_EPOCH),
        (-0.25, MAC_EPOCH),
        (-1_400.5, MAC_EPOCH),
        (60.5, WINDOWS_EPOCH),
    ],
)
def test_a_date_or_a_negative_time_is_never_taken_for_a_clock_time(days, epoch):
    assert parse_clock(shown(days, "h:mm", epoch)) is None


def test_a_cell_merged_over_rows_counts_in_each_of_them():
    book = openpyxl.Workbook()
    for row in (["Our line"], COLUMNS, ["A", 5], ["B"], ["C"], ["D", 7]):
        book.active.append(row)
    for cells in ("A1:B1", "B3:B4", "B6:B9"):
        book.active.merge_cells(cells)
    assert rows_of(saved(book)) == [[3, "A", "5"], [4, "B", "5"], [5, "C", ""], [6, "D", "7"]]


def test_two_sheets_that_could_each_be_the_table_are_refused_until_one_is_hidden():
    book = openpyxl.Workbook()
    for name in ("Old", "New"):
        book.create_sheet(name).append(COLUMNS)
        book[name].append([name, 1])
    assert "the sheets 'Old' and 'New'" in refusal(saved(book)).what
    book["Old"].sheet_state = "hidden"
    assert rows_of(saved(book)) == [[2, "New", "1"]]


def test_a_formula_saved_without_its_value_is_not_taken_for_a_blank():
    book = openpyxl.Workbook()
    book.active.append(COLUMNS)
    book.active.append(["A", "=2*3"])
    assert "B2" in refusal(saved(book)).what


def test_a_workbook_that_unpacks_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(workbook, "MOST_UNPACKED_BYTES", 10**6)
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * (10**6 + 1))
    assert "more than 1 MB" in refusal(file.getvalue()).what


@pytest.mark.parametrize(
    ("text", "time_s"),
    [
        ("8:05", 29_100),
        ("8h05", 29_100),
        ("25:10:30", 90_630),
        ("12:30 AM", 1_800),
        ("12:30:00 p.m.", 45_000),
        ("1pm", 46_800),
        *((text, None) for text in ["13:00 PM", "8:60", "8.05", "805", "-1:00", "8:05:00.5"]),
    ],
)
def test_clock_times(text, time_s):
    assert parse_clock(text) == time_s


@given(st.integers(0, 366 * 86_400))
def test_a_written_clock_time_reads_back(time_s):
    assert parse_clock(format_clock(time_s)) == time_s
