import shutil
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from railslot.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

TESTS = Path(__file__).parent


@pytest.fixture(scope="session")
def cases():
    """The folder of small scenarios with known answers."""
    return TESTS / "cases"


@pytest.fixture(scope="session")
def outside_data():
    """Real feeds and DISPLIB problems, which their licences keep out of this repository."""
    folder = TESTS.parent.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the outside data (../shared/data) is not here")
    return folder


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Runs `railslot ...` in an empty folder. Gives the exit status and all that was printed."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["railslot", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, "".join(capsys.readouterr())

    monkeypatch.chdir(tmp_path)
    return run


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    found = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    if not (program := next(filter(None, found), None)):
        pytest.skip("Chromium is not on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)
