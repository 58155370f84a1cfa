from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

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
