import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

import railslot
from railslot.dashboards.figures import delay_map
from railslot.dashboards.figures.maps import hotspots

LINE = {("X", "Red"): [("A", "8:00"), ("B", "8:10"), ("C", "8:20")]}


def gains(results):
    return dict(hotspots(results)[["name", "gained_s"]].to_numpy())


def places(results):
    return {note.text: np.array([note.x, note.y]) for note in delay_map(results).layout.annotations}


def test_train_held_at_its_origin_gains_its_delay_there(meet):
    assert gains(meet) == {"A": 1320}
    assert "at A: 22 min" in delay_map(meet).layout.title.text


def test_delay_is_counted_where_it_is_gained_and_not_where_it_is_carried(run_journeys):
    scenario = run_journeys(LINE, [("X", "A", 120)]).scenario
    slow = pd.DataFrame(
        [("B", "C", 0, 86_400, 30)], columns=["from", "to", "start_s", "end_s", "max_speed_kmh"]
    )
    results = railslot.run(scenario.with_tables(speed_restrictions=slow))
    assert gains(results) == {"A": 120, "B \N{EN DASH} C": 600}  # 10 km at 30 km/h, less 10 min


def test_map_keeps_distances_across_the_date_line(run_journeys):
    at = places(run_journeys(LINE, lat=[60, 60, 60], lon=[179, 180, -179]))
    assert at["C"] - at["A"] == pytest.approx([111.2, 0], abs=0.1)


def test_station_without_coordinates_lies_between_its_neighbours(run_journeys):
    at = places(run_journeys(LINE, lat=[50, None, 51], lon=[8, None, 9]))
    assert at["B"] == pytest.approx((at["A"] + at["C"]) / 2)


@pytest.mark.parametrize("coordinates", [{}, {"lat": 0, "lon": 0}])
def test_schematic_keeps_branches_and_separate_lines_apart(run_journeys, coordinates):
    others = {
        ("Y", "Red"): [("D", "9:00"), ("B", "9:10"), ("E", "9:20")],
        ("Z", "Red"): [("F", "9:00"), ("G", "9:10")],
    }
    at = places(run_journeys(LINE | others, **coordinates))
    assert len(at) == 7
    assert pdist(list(at.values())).min() > 0.8
