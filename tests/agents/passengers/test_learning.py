"""From day to day, towards an equilibrium."""

import pytest

import railslot
from benchmarks.zhang_line import agents_and_reference
from railslot.dashboards.figures import gap_by_day, group_costs, passenger_loads
from railslot.dashboards.reports import report_html
from railslot.demand import load_rush
from railslot.scenario.schema.tables import TABLES
from tests.railways import railway
from tools.make_commute import write_commute

EIGHT = 8 * 3600


def test_people_share_two_trains_so_that_both_cost_the_same():
    # The first is 10 minutes early, at 12 an hour. A full train's 10 minutes cost 60 an hour.
    group = {"origin": "A", "destination": "B", "people": 1000, "arrival_s": EIGHT + 1200}
    values = {"early_value_per_hour": 12, "crowding_value_per_hour": 60, "target_gap": 1e-5}
    scenario = railway(
        {"X": "A 8:00, B 8:10", "Y": "A 8:10, B 8:20"},
        settings={"days": 200, "passengers": values},
        passengers=[group],
    )
    results = railslot.run(scenario)
    assert results.tables["loads"]["load"].tolist() == pytest.approx([400, 0, 600, 0], abs=0.1)
    assert len(results.tables["days"]) < 200
    assert results.notes[-1].startswith("Passengers settled")


def test_agents_find_the_equilibrium_of_a_short_line_like_zhangs():
    short = {"line.stops": 4, "passengers.count": 9000, "timetable.start": "7:30:30"}
    rush = load_rush(None, {"supply": "newell", "timetable.end": "9:30", **short})
    gaps, cost, reference = agents_and_reference(rush, 500)
    assert gaps[0] > 0.1 > 0.01 > gaps[-1]
    assert cost == pytest.approx(reference, rel=0.005)


@pytest.fixture(scope="module")
def commute():
    return railslot.run("commute", settings={"days": 300})


@pytest.fixture(scope="module")
def surcharged():
    return railslot.run("commute", settings={"days": 300, "passengers.peak_surcharge": 2})


def test_commute_settles(commute):
    assert commute.summary["equilibrium_gap"] < 0.02
    assert commute.summary["delivered"] == pytest.approx(18_000)
    assert commute.audit == ()


def test_peak_surcharge_moves_people_and_so_dwell_delay_and_contests(commute, surcharged):
    def in_peak(table):
        return table[table["scheduled_departure_s"].between(EIGHT - 1800, EIGHT + 1799)]

    def chain(results):
        stops, trains = in_peak(results.stops), results.trains.set_index("train")
        return (
            in_peak(results.tables["loads"])["boarding"].sum(),
            (stops["departure_s"] - stops["arrival_s"]).sum(),
            trains["delay_s"][stops["train"].unique()].sum(),
        )

    for before, after in zip(chain(commute), chain(surcharged), strict=True):
        assert after < 0.97 * before
    contests = [
        set(map(tuple, r.negotiations[["winner", "loser"]].values)) for r in (commute, surcharged)
    ]
    assert contests[0]
    assert contests[0] != contests[1]
    assert railslot.run("commute", settings={"passengers.dwell": {}}).negotiations.empty


def test_run_that_has_not_converged_says_so(tmp_path):
    results = railslot.run("commute", settings={"days": 3})
    assert "did not converge in 3 days" in results.notes[-1]
    railslot.save_results(results, tmp_path)
    assert "did not converge in 3 days" in report_html(railslot.load_results(tmp_path))


def test_figures_show_the_run(commute, surcharged):
    gaps = commute.tables["days"]["equilibrium_gap"].tolist()
    assert list(gap_by_day(commute).data[0].y) == gaps
    assert sum(len(trace.hovertext or ()) for trace in passenger_loads(commute).data) == 59
    change = group_costs(surcharged, commute).data[-1].x
    sizes = sorted(commute.tables["groups"].groupby("group")["people"].sum(), reverse=True)
    in_all = surcharged.summary["user_cost"] - commute.summary["user_cost"]
    assert sum(each * size for each, size in zip(change, sizes, strict=True)) == pytest.approx(
        in_all
    )


def test_commute_is_what_its_script_writes(tmp_path):
    write_commute(tmp_path)
    written, bundled = railslot.load_scenario(tmp_path), railslot.load_scenario("commute")
    assert written.settings == bundled.settings
    for name in TABLES:
        assert getattr(written, name).equals(getattr(bundled, name)), name
