import shutil
import subprocess

import pytest

from tests.promises.release import COMMIT, unpack

pytestmark = pytest.mark.skipif(not shutil.which("git"), reason="git is not on PATH")


@pytest.fixture
def checkouts(tmp_path, monkeypatch):
    """Three that lack the released commit: `whole`, its `shallow` clone, and `copied` files."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(tmp_path))
    author = "-c user.name=test -c user.email=test@example.org -c commit.gpgsign=false"
    commit = f"-C whole {author} commit --allow-empty --message Start"
    for line in ("init whole", commit, commit, "clone --no-local --depth 1 whole shallow"):
        subprocess.run(["git", *line.split()], check=True)
    (tmp_path / "copied").mkdir()
    return tmp_path


@pytest.mark.parametrize(
    ("checkout", "in_ci", "outcome"),
    [
        ("copied", True, pytest.skip),
        ("shallow", True, pytest.skip),
        ("whole", False, pytest.skip),
        ("whole", True, pytest.fail),
    ],
)
def test_a_missing_release_is_never_a_pass(checkouts, checkout, in_ci, outcome):
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception), match=COMMIT[:7]) as raised:
        unpack(COMMIT, checkouts / checkout, checkouts, in_ci=in_ci)
    assert raised.type is outcome.Exception
