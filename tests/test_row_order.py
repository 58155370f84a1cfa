"""Shuffling the rows of any table whose order has no stated meaning changes nothing."""

import random
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import railslot
from railslot.lines import holding
from railslot.lines.terminal import load_units
from railslot.network.tabulating import timetable_conflicts
from railslot.scenario.schema.tables import TABLES
from railslot.yards.standalone.loading import load_yard
from tests.agents.freight.lines import random_freight
from tests.railways import MECHANISMS, random_railway

# The manual gives a meaning to the order of requests, and of the stations of one train or route.
RUNNING_ORDER = {"timetable": "train", "path_routes": "route"}
RESULTS = ("trains", "stops", "negotiations", "ledger", "disturbances", "conflicts", "waits")


def shuffled(scenario, seed):
    rng, tables = np.random.default_rng(seed), {}
    for name in sorted(set(TABLES) - {"path_requests"}):
        rows = getattr(scenario, name)
        rank = pd.Series(rng.permutation(len(rows)))
        if name in RUNNING_ORDER:
            rank = rank.groupby(rows[RUNNING_ORDER[name]]).transform(np.sort)
        tables[name] = rows.iloc[np.argsort(rank)]
    return scenario.with_tables(**tables)


def assert_same_rows(one, other):
    one, other = (each.sort_values(list(each), ignore_index=True) for each in (one, other))
    pd.testing.assert_frame_equal(one, other, check_exact=True)


def assert_same_results(one, other):
    assert one.audit == other.audit == ()
    np.testing.assert_equal(*(each.summary | {"simulate_s": 0} for each in (one, other)))
    for name in (*RESULTS, "causes"):
        assert_same_rows(getattr(one, name), getattr(other, name))
    assert_same_rows(one.as_run.timetable, other.as_run.timetable)
    for name, table in one.tables.items():
        assert_same_rows(table, other.tables[name])


def assert_order_is_of_no_account(scenario, seed=0, **keywords):
    both = scenario, shuffled(scenario, seed)
    assert_same_results(*(railslot.run(each, seed=seed, **keywords) for each in both))


@pytest.mark.parametrize("seed", range(10))
def test_crowded_railway_runs_alike_in_any_order(seed):
    scenario = random_railway(seed, 30).with_settings({"market.mechanism": MECHANISMS[seed % 5]})
    assert_order_is_of_no_account(scenario, seed, hindsight_moves=5)


@pytest.mark.parametrize("seed", range(1, 5))
def test_yards_hold_and_cancel_the_same_trains_in_any_order(seed):
    assert_order_is_of_no_account(random_freight(seed), seed)


@pytest.mark.parametrize(
    ("example", "settings"),
    [
        ("corridor", {"freight.holding": True, "freight.cancelling": True}),
        ("region", {"passengers.synthetic": 500, "days": 2}),
        ("commute", {"days": 3, "timetable.share_kept": 0.8, "timetable.buffer_s": 20}),
    ],
)
def test_example_runs_alike_in_any_order(example, settings):
    assert_order_is_of_no_account(railslot.load_scenario(example, settings=settings))


@pytest.mark.parametrize("seed", range(3))
def test_timetable_is_judged_alike_in_any_order(seed):
    both = (scenario := random_railway(seed, 40)), shuffled(scenario, seed)
    assert_same_rows(*map(timetable_conflicts, both))
    one, other = map(railslot.analyse_stability, both)
    assert_same_rows(one.critical_trains, other.critical_trains)
    assert_same_rows(one.graph.shortfalls, other.graph.shortfalls)
    assert_same_rows(one.propagation.late_stops, other.propagation.late_stops)


@pytest.mark.parametrize(
    ("feed", "date", "late_share"),
    [
        ("caltrain_2018", None, 0.3),
        ("db_fernverkehr_2019", "2019-03-12", 0.3),
        ("sao_paulo", None, 0.002),
    ],
)
def test_feed_runs_alike_in_any_order(outside_data, tmp_path, feed, date, late_share):
    path, rng = outside_data / "gtfs" / f"{feed}.zip", random.Random(0)
    with zipfile.ZipFile(path) as files, zipfile.ZipFile(tmp_path / path.name, "w") as copy:
        for name in filter(lambda name: name.endswith(".txt"), files.namelist()):
            lines = files.read(name).splitlines()
            copy.writestr(name, b"\n".join(lines[:1] + rng.sample(lines[1:], len(lines[1:]))))
    both = (railslot.load_scenario(each, date=date) for each in (path, tmp_path / path.name))
    late = {"disturbances.late_share": late_share}
    assert_same_results(*(railslot.run(each, settings=late) for each in both))


def shuffle_lines(path, rng):
    header, *rows = path.read_text().splitlines()
    path.write_text("\n".join([header, *rng.sample(rows, len(rows))]))


@pytest.mark.parametrize(
    ("load", "files"),
    [
        (
            load_yard,
            {
                "matrix.csv": "train,arrival,N,S\nA,7:00,2,1\nB,7:00,1,2\nC,7:00,3,3",
                "outbound.csv": "train,close_out,blocks\nX,9:00,N\nY,9:00,N\nZ,9:00,S",
            },
        ),
        (
            load_yard,
            {
                "inbound.csv": "train,arrival,block\nA,7:00,N\nB,7:00,S\nC,7:00,W",
                "combinations.csv": "combination\nN S\nS W\nN W",
            },
        ),
        (
            lambda folder: load_units(folder / "units.csv"),
            {"units.csv": "unit,arrival,departure\n1,8:00,8:10\n2,8:00,8:10\n3,8:00,8:05"},
        ),
    ],
)
def test_yard_or_terminal_with_ties_is_read_alike_in_any_order(tmp_path, load, files):
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    first = load(tmp_path)
    for seed in range(4):
        for name in files:
            shuffle_lines(tmp_path / name, random.Random(seed))
        assert load(tmp_path) == first


def test_blocked_line_is_read_alike_in_any_order(tmp_path):
    folder = shutil.copytree(Path(holding.__file__).parent / "red_line", tmp_path / "line")
    for path in folder.rglob("*.csv"):
        if path.stem not in ("stops", "trains"):  # whose order the manual explains
            shuffle_lines(path, random.Random(0))
    assert holding.load_incident(folder / "harvard") == holding.load_incident("red-line-harvard")


@pytest.mark.parametrize("seed", range(3))
def test_entrant_gets_the_same_path_in_any_order(seed):
    base = random_railway(seed, 20)
    first = base.timetable[base.timetable["train"] == "T0"]
    scenario = base.with_tables(
        path_routes=pd.DataFrame({"route": "R", "station": first["station"], "run_s": 300}).assign(
            run_s=lambda route: route["run_s"].mask(route.index == route.index[0])
        ),
        path_requests=pd.DataFrame(
            {"train": ["N", "M"], "carrier": "New", "route": "R", "start_s": 0, "end_s": 40_000}
        ),
    )
    assert "granted" in set(railslot.request_paths(scenario).paths["status"])
    assert_order_is_of_no_account(scenario, seed)


def test_results_are_listed_as_the_scenario_is():
    scenario = shuffled(railslot.load_scenario("region"), 1)
    results = railslot.run(scenario)
    for found, given, columns in (
        (results.scenario.stations, scenario.stations, ["station"]),
        (results.trains, scenario.trains, ["train"]),
        (results.stops, scenario.timetable, ["train", "station"]),
        (results.tables["shipments"], scenario.shipments, ["shipment"]),
        (results.tables["groups"], scenario.passengers, ["origin", "destination", "people"]),
    ):
        pd.testing.assert_frame_equal(found[columns], given[columns])
