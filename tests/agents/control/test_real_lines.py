from itertools import permutations

import pandas as pd
import pytest

import railslot
from railslot.scenario.schema.tables import TABLES
from tools.make_red_line import write_red_line

DUBLIN = "Dublin/Pleasanton - Daly City"


def test_red_line_is_what_its_script_writes(tmp_path):
    write_red_line(tmp_path)
    written, bundled = railslot.load_scenario(tmp_path), railslot.load_scenario("red-line")
    assert written.settings == bundled.settings
    for name in TABLES:
        assert getattr(written, name).equals(getattr(bundled, name)), name


@pytest.mark.parametrize("policy", ["hold-at-first", "short-turn"])
def test_control_lowers_the_waiting_that_red_line_passengers_meet(policy):
    results = railslot.run("red-line", settings={"control.policy": policy})
    assert results.audit == ()
    assert results.conflicts.empty
    waiting = results.tables["control_effects"].set_index("measure").loc["waiting_h"]
    assert waiting["controlled"] == results.outcomes["waiting_h"] < waiting["uncontrolled"]
    assert results.outcomes["stranded"] == pytest.approx(0, abs=1e-6)
    assert results.changes.empty == (policy != "short-turn")


def test_bart_trains_are_held_but_none_is_turned_out_of_its_next_trip(outside_data):
    """A turn at the closure would fill the gap, and leave one of half an hour behind it."""
    settings = {"lines": DUBLIN, "policy": "short-turn", "crossovers": "CAST"}
    overrides = {f"control.{name}": value for name, value in settings.items()}
    feed = railslot.load_scenario(outside_data / "gtfs" / "bart_2018.zip", settings=overrides)
    pairs = permutations(["DUBL", "WDUB", "CAST", "BAYF", "LAKE", "EMBR"], 2)
    people = pd.DataFrame(pairs, columns=["origin", "destination"])
    closure = {"from": "CAST", "to": "WDUB", "start_s": 8 * 3600, "end_s": 8 * 3600 + 1200}
    results = railslot.run(
        feed.with_tables(
            passengers=people.assign(people=100, start_s=7 * 3600, end_s=10 * 3600),
            closures=pd.DataFrame([closure]),
        )
    )
    assert results.audit == ()
    assert results.outcomes["control_fallbacks"] == results.outcomes["short_turns"] == 0
    assert results.outcomes["realised_saving_h"] > 0
