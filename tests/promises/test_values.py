import json
from dataclasses import make_dataclass, replace

import pytest
from pydantic import create_model

from tests.promises import api, values
from tests.promises.release import described_by


def test_the_released_defaults_and_constants_still_hold(release):
    names = api.promised_names(api.load("railslot", release), release)
    names.discard("railslot.__version__")
    released = described_by(values, release, *names)
    assert released["railslot.scenario.Settings.market.request_blocks"] == "5"
    assert values.breaks(released, values.describe(names)) == []


def settings(blocks):
    market = create_model("Market", blocks=(int, blocks))
    return create_model("Settings", market=(market, market()))


def layout(gap_s):
    return make_dataclass("Layout", [("gap_s", int, gap_s)])


@pytest.mark.parametrize(
    ("old", "new", "broken"),
    [
        (("auction",), ("auction", "optimiser"), []),
        (("auction", "system"), ("auction",), ["[system]: it was there, and is now gone"]),
        (settings(5), settings(6), [".market.blocks: it was 5, and is now 6"]),
        (layout(60), layout(90), [".gap_s: it was 60, and is now 90"]),
    ],
    ids=["longer list", "shorter list", "nested setting", "field"],
)
def test_only_a_changed_or_lost_value_is_named(monkeypatch, old, new, broken):
    def described(value):
        monkeypatch.setattr(json, "promised", value, raising=False)
        return values.describe(["json.promised"])

    found = values.breaks(described(old), described(new))
    assert found == [f"json.promised{what}" for what in broken]


def test_an_outcome_still_takes_and_gives_a_lesson():
    from railslot.agents.party import Outcome

    assert (Outcome(lesson=1).lesson, replace(Outcome(lesson=1), lesson=2).memory) == (1, 2)
