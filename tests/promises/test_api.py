import sys

import pytest

from tests.promises import api

RELEASED = {
    "README.md": "Call `depot.tracks.siding`. A `Crane` is in `yard/cranes.py`.",
    "depot/__init__.py": "from depot.trains import Train, run\n__all__ = ['Train', 'run']",
    "depot/trains.py": """
from dataclasses import dataclass
@dataclass
class Train:
    name: str
    def stop(self): ...
def run(train, seed=0): ...
def inner(): ...
""",
    "depot/tracks.py": "def siding(length_m): ...",
    "depot/yard/__init__.py": "",
    "depot/yard/cranes.py": "class Crane: ...",
}
TRAINS = RELEASED["depot/trains.py"]
LAZY = """
def __getattr__(name):
    import depot.trains
    if name in {names}:
        return getattr(depot.trains, name)
    raise AttributeError(name)
"""


def test_the_released_api_still_works(release):
    assert api.breaks("railslot", release) == []


def test_lazy_exported_and_described_names_are_all_promised(release):
    names = api.promised_names(api.load("railslot", release), release)
    assert names > {
        "railslot.run",
        "railslot.market.Mechanism",
        "railslot.dashboards.freight.yard_tracks",
        "railslot.examples.example_names",
        "railslot.agents.party.Party",
    }
    assert not [name for name in names if ".kernels." in name]
    assert "railslot.SolverError" not in names  # It came after the release.


@pytest.fixture
def breaks_after(tmp_path, monkeypatch):
    """What is broken once some files of a small released package have been rewritten."""

    def compare(edits):
        for folder, files in (("old", RELEASED), ("new", RELEASED | edits)):
            for name, text in files.items():
                (tmp_path / folder / name).parent.mkdir(parents=True, exist_ok=True)
                (tmp_path / folder / name).write_text(text)
        monkeypatch.syspath_prepend(tmp_path / "new")
        return "\n".join(api.breaks("depot", tmp_path / "old"))

    yield compare
    for name in [name for name in sys.modules if name.partition(".")[0] == "depot"]:
        del sys.modules[name]


def moved(text):
    return {"depot/rolling.py": text, "depot/trains.py": "from depot.rolling import *"}


@pytest.mark.parametrize(
    "edits",
    [
        moved(TRAINS),
        moved(TRAINS.replace("def run", "def go") + "run = go"),
        {"depot/__init__.py": LAZY.format(names=("Train", "run"))},
        {"depot/trains.py": TRAINS.replace("seed=0", "seed=0, days=1").replace("inner", "other")},
    ],
    ids=["moved", "renamed", "lazy", "added to"],
)
def test_a_change_that_keeps_every_promise_is_accepted(breaks_after, edits):
    assert breaks_after(edits) == ""


@pytest.mark.parametrize(
    ("edits", "broken"),
    [
        ({"depot/__init__.py": LAZY.format(names=("Train",))}, "depot.run"),
        (moved(TRAINS.replace("seed", "luck")), "depot.run"),
        ({"depot/trains.py": TRAINS.replace("seed=0", "seed=1")}, "depot.run"),
        ({"depot/trains.py": TRAINS.replace("def stop", "def halt")}, "depot.Train"),
        ({"depot/trains.py": TRAINS.replace("str", "str\n    cars: int")}, "depot.Train"),
        ({"depot/tracks.py": "def siding(length_m, side): ..."}, "depot.tracks.siding"),
        ({"depot/yard/cranes.py": ""}, "depot.yard.cranes.Crane"),
    ],
    ids=["lazy name", "argument", "default", "method", "new field", "described", "described file"],
)
def test_a_broken_promise_is_named(breaks_after, edits, broken):
    assert breaks_after(edits).startswith(f"{broken}: ")
