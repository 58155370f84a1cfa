import pytest

import railslot
from railslot.dashboards.figures import headways
from railslot.dashboards.reports import control
from tests.agents.control.metro import metro


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("control") / "out"
    railslot.save_results(railslot.run(metro(1200, policy="short-turn", crossovers="C")), folder)
    return railslot.load_results(folder)


def test_figure_compares_the_gaps_and_marks_holds_and_turns(results):
    traces = {trace.name: trace for trace in headways(results, "C (for B)").data}
    assert set(traces) == {"Timetable", "Without control", "With control", "Held", "Turned short"}
    assert set(traces["Timetable"].y) == {5}
    # The layover of 3 minutes can shrink to 1, and so takes 2 from the gap of 25.
    assert max(traces["Without control"].y) == 23 > max(traces["With control"].y)


def test_unknown_platform_gets_the_nearest_name(results):
    with pytest.raises(railslot.InputError, match=r"C \(for B\)"):
        headways(results, "C for B")


def test_report_has_a_section_only_where_a_line_is_named():
    assert control.sections(railslot.run(metro(policy="none")))
    assert not control.sections(railslot.run(metro(policy="none", lines=[])))
