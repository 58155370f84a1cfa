"""In `meet`, X is held at A from 08:00 until 08:22, and Y runs from B at 08:12 to A at 08:22."""

from dataclasses import replace
from math import nan

import pandas as pd
import pytest

import railslot
from railslot.dashboards.figures import diagram_at, look_aheads, train_map
from railslot.dashboards.figures.costs import delay_changes
from railslot.dashboards.figures.trains import trains_under_way
from railslot.studies.report.side_by_side import headlines_table
from tests.agents.freight.lines import run, shipment


def at(minute):
    return 8 * 3600 + 60 * minute


@pytest.mark.parametrize(
    ("minute", "along", "late_s"),
    [(0, [], []), (10, [0], [600]), (17, [0, 0.5], [1020, 0]), (27, [0.5], [1320]), (33, [], [])],
)
def test_trains_are_where_their_times_put_them(meet, minute, along, late_s):
    trains = trains_under_way(meet, at(minute))
    assert (trains["along"].tolist(), trains["late_s"].tolist()) == (along, late_s)


def test_map_shows_a_closure_only_while_it_lasts(meet):
    closures = pd.DataFrame({"from": ["B"], "to": ["A"], "start_s": [at(5)], "end_s": [at(9)]})
    results = railslot.run(meet.scenario.with_tables(closures=closures))
    names = [[trace.name for trace in train_map(results, at(m)).data] for m in (4, 5, 9)]
    assert ["Closed" in each for each in names] == [False, True, False]


def test_diagram_shades_a_closed_section_for_as_long_as_it_is_closed(meet):
    closures = pd.DataFrame({"from": ["B"], "to": ["A"], "start_s": [at(5)], "end_s": [at(9)]})
    results = railslot.run(meet.scenario.with_tables(closures=closures))
    (box,) = diagram_at(results, at(6)).select_traces({"name": "Closed"})
    assert {str(moment)[11:16] for moment in box.x} == {"08:05", "08:09"}
    assert set(box.y) == {0, meet.scenario.sections["length_km"].item()}


def test_diagram_keeps_to_the_hours_around_the_moment(meet):
    assert diagram_at(meet, at(15), hours=1).layout.title.text.startswith("1 of 2 trains")
    assert diagram_at(meet, at(300), hours=1).layout.title.text.startswith("No train")


def test_diagram_shows_a_train_that_is_held_beyond_its_hours(meet):
    assert "Red" in {trace.name for trace in diagram_at(meet, at(5), hours=0.25).data}


def test_look_aheads_are_the_costs_behind_the_bids(meet):
    winner, loser = look_aheads(meet, 0).data
    assert winner.x == pytest.approx((0, 30))
    assert loser.x == pytest.approx((22, 5))


def test_look_aheads_show_every_bar_whole(meet):
    dear = replace(meet, negotiations=meet.negotiations.assign(winner_cost=900.0))
    assert look_aheads(dear, 0).layout.xaxis.range[1] > 900


def test_train_that_only_one_run_cancels_is_a_difference():
    runs = (run(freight={"cancelling": on}, shipments=[shipment(cars=2)]) for on in (False, True))
    assert delay_changes(*runs).layout.title.text == "1 train cancelled in only one of the two"


def test_runs_side_by_side_give_the_outcomes_that_both_have(meet):
    one = replace(meet, outcomes={"fares": 1200.0, "promises_kept": 0.5, "waiting_h": 3.0})
    other = replace(meet, outcomes={"fares": 3600.0, "promises_kept": 1.0, "waiting_h": nan})
    columns = headlines_table({"A": one, "B": other}).columns
    assert list(zip(*(column.cells for column in columns), strict=True))[5:] == [
        ("1,200", "3,600", "passengers' spending on fares a day"),
        ("50%", "100%", "promises kept"),
    ]
