import numpy as np
import pandas as pd
import pytest

import railslot
from railslot import InputError
from railslot.clock import format_clock
from railslot.demand import UniformLine, calibrate, flow_and_density, newell_dynamics
from tests.railways import railway

SECTIONS = pd.DataFrame({"from": ["A", "C"], "to": ["B", "B"], "length_km": [6, 4]})
STOPS = pd.DataFrame(
    [
        ("up", "A", 0, 0),
        ("down", "C", 0, 0),
        ("up", "B", 900, 1000),
        ("down", "B", 300, 300),
        ("up", "C", 1100, 1100),
    ],
    columns=["train", "station", "arrival_s", "departure_s"],
)


def test_flow_is_distance_and_density_is_time_over_the_area():
    found = flow_and_density(STOPS, SECTIONS, ["A", "C"])
    area_km_h = 10 / 6
    assert list(found["start_s"]) == [0, 600]
    assert list(found["trains_per_hour"]) == pytest.approx([4 / area_km_h, 6 / area_km_h])
    assert list(found["trains_per_km"]) == pytest.approx([600 / 6000, 500 / 6000])


def test_without_a_route_both_directions_are_averaged():
    found = flow_and_density(STOPS, SECTIONS, period_s=3600)
    assert found.iloc[0].tolist() == pytest.approx([0, 14 / 20, 1400 / 3600 / 20])


def test_every_kilometre_of_a_run_is_counted_once(cases):
    results = railslot.run(cases / "ring")
    sections = results.scenario.sections
    run_km = sections["length_km"].to_numpy()[results.scenario.legs["section"]].sum()
    found = flow_and_density(results.stops, sections)
    assert found["trains_per_hour"].sum() / 6 * 2 * sections["length_km"].sum() == pytest.approx(
        run_km
    )


@pytest.mark.parametrize(
    ("stops", "route", "message"),
    [
        (STOPS, ["A", "Z"], "no section reaches 'Z'"),
        (STOPS, ["B", "A"], "no train runs"),
        (STOPS, ["A"], "no train runs"),
        (STOPS.drop(columns="arrival_s"), None, "has no arrival_s"),
        (STOPS[::-1], None, "runs backward"),
    ],
)
def test_what_cannot_be_measured_is_refused(stops, route, message):
    with pytest.raises(InputError, match=message):
        flow_and_density(stops, SECTIONS, route)


def steady_periods(line, headway_s, load):
    """One period of whole headways from the middle of a run, stop by stop."""
    stops = newell_dynamics(line, headway_s * np.arange(40), load)
    stations = np.arange(line.stops)
    sections = pd.DataFrame({"from": stations, "to": stations + 1, "length_km": 1.2})
    found = flow_and_density(stops, sections, [0, line.stops], period_s=4 * headway_s)
    return found.iloc[[6]].assign(passengers_per_hour=3600 * load / headway_s)


@pytest.mark.parametrize(
    ("model", "dwell"), [("A", (45, 0, 0)), ("B", (27, 0.16, 0)), ("C", (18, 0.12, 200))]
)
def test_calibration_recovers_the_dwell_of_simulated_runs_and_names_its_model(model, dwell):
    names = ["min_dwell_s", "dwell_per_passenger_s", "free_passengers"]
    true = UniformLine(stops=6, **dict(zip(names, dwell, strict=True)))
    runs = [steady_periods(true, s, load) for s in (240, 400) for load in range(0, 701, 100)]
    fits = calibrate(pd.concat(runs), UniformLine())
    assert fits["aic"].idxmin() == model
    assert fits.loc[model, names].tolist() == pytest.approx(dwell, rel=1e-3)


def test_calibration_recovers_the_dwell_from_a_run_of_the_network():
    trains, loads = {}, np.repeat([50, 400, 150, 600, 250], 12)
    for number, load in enumerate(loads):
        dwell_s, start_s = 25 + load // 10, 300 * number
        leaving_s = start_s + (108 + dwell_s) * np.arange(5)
        trains[f"T{number}"] = ", ".join(
            f"S{stop} {format_clock(max(s - dwell_s, start_s))}-{format_clock(s)}"
            for stop, s in enumerate(leaving_s)
        )
    results = railslot.run(railway(trains, section={"length_km": 1.2, "tracks": 2}))
    found = flow_and_density(results.stops, results.scenario.sections, ["S0", "S3"])
    found = found.iloc[:30].assign(passengers_per_hour=12 * loads[::2])
    fit = calibrate(found[found["start_s"] % 3600 > 0], UniformLine()).loc["B"]
    assert fit[["min_dwell_s", "dwell_per_passenger_s"]].tolist() == pytest.approx([25, 0.1])


def test_congested_periods_give_the_least_headway_and_spacing_through_noise():
    rng, true = np.random.default_rng(0), UniformLine(min_headway_s=80, min_spacing_km=0.3)
    density, people = rng.uniform(0.3, 2, 300), rng.uniform(0, 10_000, 300)
    flow = true.trains_per_hour(density, people) + rng.normal(0, 0.2, 300)
    observed = pd.DataFrame(
        {"trains_per_km": density, "trains_per_hour": flow, "passengers_per_hour": people}
    )
    fit = calibrate(observed, UniformLine(), congested=True).loc["B"]
    names = ["min_dwell_s", "dwell_per_passenger_s", "min_headway_s", "min_spacing_km"]
    assert fit[names].tolist() == pytest.approx([20, 0.1, 80, 0.3], rel=0.05)
    assert fit["rmse"] == pytest.approx(0.2, rel=0.1)
    assert fit["aic"] == pytest.approx(300 * np.log(2 * np.pi * fit["rmse"] ** 2) + 300 + 2 * 4)


def test_a_day_of_the_red_line_gives_a_plausible_dwell(outside_data):
    """Assumed: 11 sections of 1.2 km, Zhang's 38 km/h, and entries shared by 22 stations."""
    day = pd.read_csv(outside_data / "mbta-2014" / "red_line_hourly_flow_demand.csv")
    observed = pd.DataFrame(
        {
            "trains_per_hour": day["southbound_trains_per_h"],
            "trains_per_km": day["southbound_mean_trains_on_section"] / 13.2,
            "passengers_per_hour": day["red_station_entries_per_min"] * 60 / 22,
        }
    )
    fit = calibrate(observed, UniformLine(speed_kmh=38)).loc["B"]
    # The ranges that the thesis searches (Table 3.2), and its own error (Table 3.3).
    assert 5 < fit["min_dwell_s"] < 60
    assert 0.01 < fit["dwell_per_passenger_s"] < 1
    assert fit["rmse"] < 0.94


@pytest.mark.parametrize(("flow", "message"), [(np.nan, "row 0 is blank"), (0, "only 0 periods")])
def test_unusable_observations_are_refused(flow, message):
    observed = pd.DataFrame(
        {"trains_per_km": [0.3] * 9, "trains_per_hour": flow, "passengers_per_hour": 100}
    )
    with pytest.raises(InputError, match=message):
        calibrate(observed, UniformLine())
