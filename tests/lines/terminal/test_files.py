import pytest

from railslot import InputError
from railslot.lines.terminal import Terminal, Unit, load_terminal, load_units


def test_a_spreadsheets_export_is_read_in_order_of_arrival(tmp_path):
    text = "Unit;Arrival;Departure;Tail;Delay_s\r\nZoë;8:03;8:09;f;\r\n007;8:00;8:05:30;;90\r\n"
    (path := tmp_path / "units.csv").write_bytes(text.encode("utf-8-sig"))
    assert load_units(path) == [Unit("007", 28800, 29130, "G", 90), Unit("Zoë", 28980, 29340, "F")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "there is no column unit"),
        ("unit,arrival,departure\n", "no rows"),
        pytest.param("unit,arrival,departure\n" + "a,8:00,9:00\n" * 10_001, "10,000", id="long"),
        ("unit,arrival,departure\na,8:00,7:00\n", "line 2, column departure"),
        ("unit,arrival,departure\na,soon,7:00\n", "line 2, column arrival"),
        ("unit,arrival,departure,tail\na,8:00,9:00,H\n", "line 2, column tail"),
    ],
)
def test_a_faulty_table_is_refused_at_its_place(tmp_path, text, message):
    (path := tmp_path / "units.csv").write_text(text, "utf-8")
    with pytest.raises(InputError, match=message):
        load_units(path)


def test_settings_override_the_file(tmp_path):
    (path := tmp_path / "times.toml").write_text("tail_gap_s = 90\nboarding_s = 50.0", "utf-8")
    assert load_terminal(path, {"tail_gap_s": "80"}) == Terminal(tail_gap_s=80, boarding_s=50)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tail_gap = 90", "Write tail_gap_s"),
        ("tail_gap_s = true", "Write a number"),
        ("tail_gap_s = -1", "greater than or equal to 0"),
        ("straight_s = 500", "at most crossover_s plus"),
        ("format = 2", "Upgrade"),
    ],
)
def test_a_faulty_time_is_refused_at_its_line(tmp_path, line, message):
    (path := tmp_path / "times.toml").write_text(f"# Ours\n{line}\n", "utf-8")
    with pytest.raises(InputError, match=f"line 2: .*{message}"):
        load_terminal(path)
