import os
from pathlib import Path

import pytest

from tests.promises.release import COMMIT, unpack


@pytest.fixture(scope="session")
def release(tmp_path_factory):
    """A folder with the files of the released commit."""
    folder = tmp_path_factory.mktemp("release")
    return unpack(COMMIT, Path(__file__).parents[2], folder, in_ci=bool(os.environ.get("CI")))
