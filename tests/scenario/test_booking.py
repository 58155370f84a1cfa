import pytest
from hypothesis import given
from hypothesis import strategies as st

from railslot.scenario.booking import book_section_tracks, book_station_tracks, usable_tracks


def book_runs(*runs, tracks=2, blocks=1, headway_s=0, section=0):
    """Each run is (backward, departure_s, arrival_s)."""
    backward, departure_s, arrival_s = zip(*runs, strict=True)
    booking = book_section_tracks(
        section=section,
        backward=backward,
        departure_s=departure_s,
        arrival_s=arrival_s,
        tracks=tracks,
        blocks=blocks,
        headway_s=headway_s,
    )
    return booking.track.tolist(), booking.clashes.tolist()


def book_calls(*calls, tracks):
    """Each call is (came_from, arrival_s, departure_s)."""
    came_from, arrival_s, departure_s = zip(*calls, strict=True)
    booking = book_station_tracks(
        station=0, came_from=came_from, arrival_s=arrival_s, departure_s=departure_s, tracks=tracks
    )
    return booking.track.tolist(), booking.clashes.tolist()


@pytest.mark.parametrize(
    ("tracks", "forward", "backward"),
    [(1, (0, 1), (0, 1)), (2, (0, 1), (1, 1)), (3, (0, 2), (1, 2)), (4, (0, 2), (2, 2))],
)
def test_half_the_tracks_run_each_way_and_an_odd_one_both(tracks, forward, backward):
    assert usable_tracks(tracks, False) == forward
    assert usable_tracks(tracks, True) == backward


def test_opposing_trains_clash_on_single_track_however_many_its_blocks():
    runs = (False, 0, 600), (True, 599, 1200)
    assert book_runs(*runs, tracks=1, blocks=10) == ([0, 0], [False, True])
    assert book_runs(*runs, tracks=2) == ([0, 1], [False, False])


@pytest.mark.parametrize(("gap_s", "clashes"), [(229, True), (230, False)])
def test_follower_waits_for_a_block_and_the_headway(gap_s, clashes):
    runs = (False, 0, 600), (False, gap_s, gap_s + 600)
    assert book_runs(*runs, blocks=3, headway_s=30)[1] == [False, clashes]


def test_overtaking_takes_the_inner_track():
    runs = (True, 100, 400), (True, 0, 600)
    assert book_runs(*runs, blocks=10)[1] == [True, False]
    assert book_runs(*runs, tracks=4) == ([2, 3], [False, False])


def test_trains_in_different_sections_never_clash():
    assert book_runs((False, 0, 60), (False, 0, 60), section=[0, 1])[1] == [False, False]


def test_station_track_is_held_through_the_second_of_departure():
    assert book_calls((0, 0, 60), (0, 60, 90), tracks=1)[1] == [False, True]
    assert book_calls((0, 0, 60), (0, 61, 90), tracks=1)[1] == [False, False]


def test_each_flow_keeps_to_its_own_station_track():
    assert book_calls((7, 0, 1), (8, 10, 11), (8, 20, 21), (7, 30, 31), tracks=2)[0] == [0, 1, 1, 0]


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 30), st.integers(0, 9)), min_size=1))
def test_station_needs_as_many_tracks_as_trains_stand_there_at_once(visits):
    calls = [(side, arrival_s, arrival_s + dwell_s) for side, arrival_s, dwell_s in visits]
    peak = max(sum(start <= second <= end for _, start, end in calls) for second in range(40))
    assert not any(book_calls(*calls, tracks=peak)[1])
    assert peak == 1 or any(book_calls(*calls, tracks=peak - 1)[1])
