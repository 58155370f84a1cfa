"""The checks of `make environments` cover what they claim to, and can fail."""

import json
import re
import sys
import warnings
from pathlib import Path

import pytest
from typer.main import get_command

from railslot.cli.application import app
from tests.environments import declared, tour
from tests.environments.comparing import differences

ROOT = Path(__file__).parents[2]


def test_the_tour_takes_every_command():
    taken = {line.split()[0] for line in tour.FOR_HELP + tour.ON_EXAMPLES + tour.ON_OUTSIDE_DATA}
    assert taken >= set(get_command(app).commands)


def test_a_command_that_fails_on_the_tour_is_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [])
    assert tour.take(["run --help", "check nowhere"]) == ["check nowhere"]


@pytest.mark.parametrize(
    "fault", [lambda: 1 / 0, lambda: warnings.warn("Going", FutureWarning, stacklevel=1)]
)
@pytest.mark.filterwarnings("default")
def test_a_crash_or_a_warning_fails_the_tour(tmp_path, monkeypatch, fault):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [])
    monkeypatch.setattr(tour, "main", lambda: fault() or sys.exit(0))
    assert tour.take(["yard", "fares"]) == ["yard", "fares"]


def project(*dependencies):
    extras = {"dashboard": ["mesa[viz]"], "cluster": ["dask[distributed]>=2024.8"], "dev": ["ruff"]}
    return {"dependencies": dependencies, "optional-dependencies": extras}


def test_each_package_for_users_is_pinned_to_its_floor():
    assert declared.floors(project("mesa>=3.3,<4")) == ["mesa==3.3", "dask==2024.8"]
    assert len(declared.floors(declared.PROJECT)) >= len(declared.PROJECT["dependencies"])


def test_a_range_with_no_floor_is_refused():
    with pytest.raises(ValueError, match="for pandas"):
        declared.floors(project("mesa>=3.3", "pandas<4"))


def test_the_oldest_python_is_the_one_that_is_required():
    assert declared.PROJECT["requires-python"] == f">={declared.pythons(declared.PROJECT)[0]}"


def test_the_running_python_stands_in_for_one_that_is_not_installed():
    assert declared.first_installed(["3.999"]) == sys.executable


def test_advice_to_install_an_extra_works_in_cmd_exe():
    """Which takes single quotes as part of the name, while zsh needs quotes of some kind."""
    patterns = "README.md", "docs/**/*.md", "railslot/**/*.py", "benchmarks/*.py"
    texts = (file.read_text(encoding="utf-8") for each in patterns for file in ROOT.glob(each))
    quotes = re.findall(r"pip install (?:-e )?(\W?)(?:\.|railslot)\[", " ".join(texts))
    assert set(quotes) == {'"'}


def summary(cost=41.0, **about_the_machine):
    return json.dumps({"delay_cost": cost, "simulate_s": 1, "versions": {}} | about_the_machine)


FIRST = {"summary.json": summary(), "trains.csv": "train,delay_s\nX,300\n", "a.html": "<p>41</p>"}


@pytest.mark.parametrize(
    ("changed", "named"),
    [
        ({"summary.json": summary(simulate_s=2, versions={"pandas": "2.2"})}, []),
        ({"a.html": "<script>another Plotly</script><p>41</p>"}, []),
        ({"summary.json": summary(41.00000000000001)}, []),
        ({"summary.json": summary(41.000001)}, ["summary.json"]),
        ({"trains.csv": "train,delay_s\n"}, ["trains.csv"]),
        ({"trains.csv": "train,delay_s\nX,301\n"}, ["trains.csv"]),
        ({"trains.csv": None, "more.csv": ""}, ["more.csv", "trains.csv"]),
        ({"a.html": "<p>42</p>"}, ["a.html"]),
    ],
)
def test_only_a_difference_in_results_is_named(tmp_path, changed, named):
    for folder, files in (("first", FIRST), ("other", FIRST | changed)):
        (tmp_path / folder).mkdir()
        for name, text in files.items():
            if text is not None:
                (tmp_path / folder / name).write_text(text)
    found = differences(tmp_path / "first", tmp_path / "other")
    assert [re.search(r"\w+\.(csv|json|html)", each)[0] for each in found] == named


def test_two_tours_that_left_nothing_do_not_agree(tmp_path):
    assert list(differences(tmp_path, tmp_path)) == [f"{tmp_path} is empty"]
