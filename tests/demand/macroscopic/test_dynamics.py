import numpy as np
import pytest

from railslot import InputError
from railslot.demand import UniformLine, fluid_dynamics, newell_dynamics, particle_dynamics

LINE = UniformLine()
EVERY_5_MIN_S = 300.0 * np.arange(20)
MORNING_S = 60.0 * np.arange(401)
ONE_PEAK = np.interp(MORNING_S / 60, [50, 200, 350], [1200, 21_000, 1200])


def trips_s(stops):
    times = stops.groupby("train")["departure_s"]
    return (times.last() - times.first()).to_numpy()


def test_all_three_models_agree_on_a_steady_line():
    # 6,000 an hour is 500 a train, who add 50 s at each of 15 stops to 32 minutes.
    steady = pytest.approx(32 * 60 + 15 * 50)
    assert fluid_dynamics(LINE, EVERY_5_MIN_S, 12, 6000)["trip_s"].to_numpy() == steady
    assert trips_s(newell_dynamics(LINE, EVERY_5_MIN_S, 500)) == steady
    assert trips_s(newell_dynamics(LINE, EVERY_5_MIN_S[:6], lambda s: s * 6000 / 3600)) == steady
    assert particle_dynamics(LINE, EVERY_5_MIN_S, 500)["delay_s"].to_numpy() == pytest.approx(750)


def test_every_particle_lies_on_the_diagram():
    loads = np.interp(np.arange(20), [0, 10, 11, 19], [0, 1500, 600, 0])
    trains = particle_dynamics(LINE, EVERY_5_MIN_S, loads).iloc[1:]
    flow = LINE.trains_per_hour(trains["trains_per_km"], trains["passengers_per_hour"])
    assert flow == pytest.approx(trains["trains_per_hour"].to_numpy())
    assert (trains["delay_s"] > 1.5 * trains["passengers"] + 1).any()


def test_a_train_behind_a_full_one_is_held_as_newell_following_holds_it():
    """The follower is stepped second by second through eq. 4.18."""
    stops = newell_dynamics(LINE, [0, 300], [1000, 0])
    leader = stops.query("train == 0")
    times_s = leader[["arrival_s", "departure_s"]].to_numpy().ravel()
    times_s, places_km = [*times_s, times_s[-1] + 108], [*np.repeat(1.2 * np.arange(16), 2), 19.2]
    time_s, place_km = 300, 0.0
    for stop in range(1, 16):
        while place_km < 1.2 * stop - 1e-9:
            time_s += 1
            limit_km = np.interp(time_s - 60, times_s, places_km) - 0.4
            place_km = min(place_km + 40 / 3600, limit_km, 1.2 * stop)
        time_s += 20
    assert time_s > 300 + 32 * 60 + 600
    assert stops["departure_s"].iloc[-1] == pytest.approx(time_s)


def test_a_dwell_is_cut_short_at_five_minutes():
    stops = newell_dynamics(LINE, EVERY_5_MIN_S, lambda time_s: 20 * time_s)
    assert (stops["departure_s"] - stops["arrival_s"]).max() == pytest.approx(300)


def test_the_fluid_swells_with_the_passengers_and_returns():
    fluid = fluid_dynamics(LINE, MORNING_S, 12, ONE_PEAK)
    assert 200 < fluid["trains_per_km"].idxmax() < 230
    assert fluid["trains_departed"].iloc[-1] == pytest.approx(80)
    assert fluid["trip_s"].iloc[-1] == pytest.approx(32 * 60 + 150, rel=0.01)


def test_the_fluid_follows_the_microscopic_check_while_trains_do_not_bunch():
    gentle = ONE_PEAK / 10
    reached = np.cumsum(gentle) / 60
    stops = newell_dynamics(
        LINE, 300.0 * np.arange(2, 70), lambda time_s: np.interp(time_s, MORNING_S, reached)
    )
    fluid = fluid_dynamics(LINE, MORNING_S, 12, gentle)
    arrival_s = stops.groupby("train")["departure_s"].last()
    expected_s = np.interp(arrival_s, MORNING_S, fluid["trip_s"])
    assert np.ptp(expected_s) > 200
    assert trips_s(stops) == pytest.approx(expected_s, abs=30)


@pytest.mark.parametrize(
    ("departure_s", "loads", "name"),
    [([0, 0], 1, "departure_s"), ([0, 300], [1, 2, 3], "passengers"), ([0, 9], -1, "passengers")],
)
def test_faulty_trains_are_refused(departure_s, loads, name):
    with pytest.raises(InputError, match=name):
        particle_dynamics(LINE, departure_s, loads)
