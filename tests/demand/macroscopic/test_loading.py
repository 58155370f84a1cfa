import re
from pathlib import Path

import pytest

from railslot import InputError
from railslot.demand import Rush, load_rush

FARE = '[fares.peak]\namount = 1.2\nstart = "7:00"\nend = "8:30"\n'
MANUAL = Path(__file__).parents[3] / "docs" / "models" / "fares.md"


def load(tmp_path, text, settings=None, encoding="utf-8"):
    (tmp_path / "metro.toml").write_bytes(text.encode(encoding))
    return load_rush(tmp_path / "metro.toml", settings)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (FARE.replace("\n", "\r\n"), "utf-8-sig"),
        (FARE, "utf-16"),
        (FARE.replace('"7:00"', "07:00:00").replace("8:30", "8:30 AM"), "utf-8"),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, text, encoding):
    assert load(tmp_path, text, encoding=encoding) == load(tmp_path, FARE)


def test_overrides_change_the_file_and_fares_that_overlap_add_up(tmp_path):
    early = {"fares.early.amount": "-1", "fares.early.start": "6:00", "fares.early.end": "7:05"}
    rush = load(tmp_path, FARE, early | {"fares.peak.amount": "3"})
    fares = dict(zip(*(s := rush.timetable.departure_s, rush.fare_of(s)), strict=True))
    assert [fares[60 * minute] for minute in (355, 360, 420, 425, 505, 510)] == [0, -1, 2, 3, 3, 0]
    assert rush.name == "metro"


def test_a_peak_has_its_own_frequency():
    peak = {"start": "5:20", "end": "5:30", "trains_per_hour": 12}
    rush = Rush(timetable={"end": "5:45", "trains_per_hour": 6, "peak": peak})
    assert list(rush.timetable.departure_s / 60 - 300) == [0, 10, 20, 25, 30, 40]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[line]\nspeed = 50", "line 2: line.speed is not a setting. Write line.speed_kmh"),
        ("count = 5", "Write passengers.count"),
        ("[line]\nstop_spacing_km = 0.3", "Make it less than line.stop_spacing_km"),
        ("[passengers]\ncount = true", "line 2: passengers.count cannot be 'True'"),
        ("[passengers]\ndesired_arrival = 9", "Write a clock time"),
        (FARE.replace("8:30", "6:00"), "line 4: fares.peak.end cannot be '6:00'. Make it later"),
        (FARE.replace("amount = 1.2", ""), "line 1: fares.peak.amount is missing"),
        (FARE.replace("amount", "ammount"), "Write fares.peak.amount"),
        ("format = 2\nnovelty = 1", "Upgrade railslot"),
        ("[line", "not valid TOML"),
    ],
)
def test_a_mistake_is_named_with_its_place_and_cure(tmp_path, text, message):
    with pytest.raises(InputError, match=f"metro.toml.*{re.escape(message)}"):
        load(tmp_path, text)


def test_the_manual_lists_every_setting_and_its_example_loads(tmp_path):
    manual = MANUAL.read_text(encoding="utf-8")
    for group in ("line", "passengers", "timetable"):
        for setting, _ in getattr(Rush(), group):
            assert f"`{group}.{setting}" in manual
    assert load(tmp_path, re.search("```toml\n(.*?)```", manual, re.DOTALL)[1]).fares
