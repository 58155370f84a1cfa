from itertools import pairwise

import numpy as np
import pytest

import railslot
from railslot.dashboards.figures import corridors, time_distance


def points(trace):
    """A trace as (day and time, km), with None where its line breaks."""
    times = np.asarray(trace.x).astype("datetime64[m]").astype(str)
    return [None if np.isnan(km) else (t[8:], km) for t, km in zip(times, trace.y, strict=True)]


def path(figure, carrier, *, planned=False):
    (trace,) = (
        trace
        for trace in figure.select_traces({"name": carrier, "showlegend": False})
        if bool(trace.line.dash) == planned
    )
    return points(trace)


def contests(figure):
    return next(figure.select_traces({"name": "Contest"}))


def test_late_train_is_drawn_as_planned_and_as_run(meet):
    figure = time_distance(meet)
    assert path(figure, "Red", planned=True) == [("01T08:00", 0), ("01T08:10", 10), None]
    assert path(figure, "Red") == [("01T08:22", 0), ("01T08:32", 10), None]
    assert path(figure, "Blue") == [("01T08:12", 10), ("01T08:22", 0), None]
    assert figure.layout.title.text.startswith("1 of 2 trains ran late")


def test_corridor_can_be_drawn_from_its_other_end(meet):
    figure = time_distance(meet, corridor=["B", "A"])
    assert path(figure, "Blue") == [("01T08:12", 0), ("01T08:22", 10), None]


def test_contest_is_marked_where_its_winner_passes_with_both_bids(meet):
    marks = contests(time_distance(meet))
    assert points(marks) == [("01T08:17", 5)]
    for words in "Y goes before X", "Blue: bid 30, paid 17", "Red: bid 17", "Y bids 30.00 to save":
        assert words in marks.hovertext[0]


def test_contest_is_found_between_stations_with_hyphens(run_journeys):
    journeys = {
        ("X", "Red"): [("A-1", "8:00"), ("B-2", "8:10")],
        ("Y", "Blue"): [("B-2", "8:12"), ("A-1", "8:22")],
    }
    results = run_journeys(journeys, [("X", "A-1", 300)])
    assert points(contests(time_distance(results))) == [("01T08:10", 5)]


def test_reversing_train_is_one_line_out_and_back(run_journeys):
    results = run_journeys({("X", "Red"): [("A", "8:00"), ("B", "8:10"), ("A", "8:20")]})
    assert list(corridors(results).values()) == [("A", "B")]
    expected = [("01T08:00", 0), ("01T08:10", 10), ("01T08:20", 0), None]
    assert path(time_distance(results), "Red") == expected


def test_train_on_a_ring_leaves_by_one_edge_and_returns_by_the_other(run_journeys):
    calls = [("A", "8:00"), ("B", "8:10"), ("C", "8:20"), ("A", "8:30"), ("B", "8:40")]
    results = run_journeys({("X", "Red"): calls})
    assert list(corridors(results).values()) == [("A", "B", "C", "A")]
    km = [point and point[1] for point in path(time_distance(results), "Red")]
    assert km == [0, 10, 20, 30, None, 0, 10, None]


def test_time_runs_on_past_midnight(run_journeys):
    figure = time_distance(run_journeys({("X", "Red"): [("A", "23:50"), ("B", "24:10")]}))
    assert path(figure, "Red") == [("01T23:50", 0), ("02T00:10", 10), None]
    assert "day" in figure.layout.xaxis.tickformat


def test_diagram_opens_on_the_hours_of_the_trouble(run_journeys):
    hourly = {(f"T{h}", "Red"): [("A", f"{h}:00"), ("B", f"{h}:20")] for h in range(24)}
    figure = time_distance(run_journeys(hourly, [("T17", "A", 600)]))
    start, end = (int(moment[11:13]) for moment in figure.layout.xaxis.range)
    assert 12 <= start < 17 < end <= 22


def test_corridors_cover_every_section_in_use(corridor):
    drawn = {frozenset(pair) for line in corridors(corridor).values() for pair in pairwise(line)}
    calls = corridor.stops.groupby("train")["station"]
    assert drawn == {frozenset(pair) for _, line in calls for pair in pairwise(line)}


def test_corridor_with_the_delay_comes_first(run_journeys):
    journeys = {
        ("X", "Red"): [("A", "8:00"), ("B", "8:10"), ("C", "8:20")],
        ("Y", "Red"): [("D", "8:00"), ("E", "8:10")],
    }
    results = run_journeys(journeys, [("Y", "D", 60)])
    assert list(corridors(results).values()) == [("D", "E"), ("A", "B", "C")]


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ("A to B", "there is no corridor"),
        (["A", "Q"], "no section joins"),
        (["A"], "at least one section"),
        (["A", "B", "A"], "none twice"),
    ],
)
def test_impossible_corridor_is_refused(meet, wrong, message):
    with pytest.raises(railslot.InputError, match=message):
        time_distance(meet, corridor=wrong)


def test_cancelled_train_lends_its_name_to_no_other(cases):
    model = railslot.RailwayModel(railslot.load_scenario(cases / "meet"))
    assert model.day.railway.cancel(0, "no load")
    assert {trace.name for trace in time_distance(model.results()).data} == {"Blue"}
