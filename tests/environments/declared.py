"""The ends of the ranges that pyproject.toml declares: python declared.py floors|oldest|newest"""

import os
import subprocess
import sys
import tomllib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from packaging.requirements import Requirement

PROJECT = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
_EXTRAS_FOR_USERS = ("dashboard", "cluster")


def floors(project: dict[str, Any]) -> list[str]:
    """A pin to the lowest version of each package that users are asked to install."""
    extras = (project["optional-dependencies"][name] for name in _EXTRAS_FOR_USERS)
    lines = [*project["dependencies"], *(line for extra in extras for line in extra)]
    requirements = [*map(Requirement, lines)]
    lowest = {
        requirement.name: bound.version
        for requirement in requirements
        for bound in requirement.specifier
        if bound.operator == ">="
    }
    if unbounded := {requirement.name for requirement in requirements} - lowest.keys():
        raise ValueError(f"Give a floor in pyproject.toml for {', '.join(sorted(unbounded))}.")
    return [f"{name}=={version}" for name, version in lowest.items()]


def pythons(project: dict[str, Any]) -> list[str]:
    """The versions that the project claims, oldest first."""
    claims = (each.rpartition(" :: ") for each in project["classifiers"])
    return [version for topic, _, version in claims if topic == "Programming Language :: Python"]


def first_installed(versions: Iterable[str]) -> str:
    """The path of the first of these Pythons that starts, or else of the one that is running."""
    for version in versions:
        with suppress(OSError, subprocess.CalledProcessError):
            return subprocess.check_output(
                [f"python{version}", "-c", "import sys; print(sys.executable)"],
                env=os.environ | {"PYENV_VERSION": version},  # pyenv hides all but the chosen one.
                stderr=subprocess.DEVNULL,
                text=True,
            ).strip()
    return sys.executable


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["floors"]:
            print(*floors(PROJECT), sep="\n")
        case ["oldest"]:
            print(first_installed(pythons(PROJECT)))
        case ["newest"]:
            print(first_installed(reversed(pythons(PROJECT))))
        case _:
            sys.exit(__doc__)
