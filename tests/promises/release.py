"""The files of the released commit, taken from git."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path
from types import ModuleType
from typing import Any

import pytest

COMMIT = "7c806b6b9bfddc1307f6fdf4abcb7c12686adb55"


def unpack(commit: str, checkout: Path, folder: Path, *, in_ci: bool) -> Path:
    """Skips the test without the commit. Only CI in a whole clone has no excuse, and fails."""
    archive = folder / "files.zip"
    if _git(checkout, "archive", "--output", str(archive), commit) is None:
        if in_ci and _git(checkout, "rev-parse", "--is-shallow-repository") == "false":
            pytest.fail(f"The released commit {commit:.7} is not in this repository's history.")
        pytest.skip(f"the promises are NOT checked: clone with the history back to {commit:.7}")
    with zipfile.ZipFile(archive) as files:
        files.extractall(folder)
    return folder


def described_by(script: ModuleType, release: Path, *arguments: str) -> Any:
    """The JSON that a script prints when the package that it imports is the release's."""
    command = [sys.executable, "-P", script.__file__, *arguments]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(release)})
    return json.loads(printed)


def _git(checkout: Path, *arguments: str) -> str | None:
    try:
        return subprocess.check_output(["git", *arguments], cwd=checkout, text=True).strip()
    except (OSError, subprocess.CalledProcessError):
        return None
