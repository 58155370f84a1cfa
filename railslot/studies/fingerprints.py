"""Digests of all that decides a run, so that a saved one is reused only if nothing has changed."""

import hashlib
import sys
from collections.abc import Collection
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import pandas as pd

from railslot.machine import installed_version
from railslot.scenario import Scenario
from railslot.scenario.schema.tables import TABLES

_NUMERICAL = ("highspy", "mesa", "networkx", "numba", "numpy", "pandas", "pulp", "scipy")
# A pickled scenario needs these to open. pandas keeps text in pyarrow wherever it is installed.
_PICKLED = ("pyarrow", "pydantic")
_PRESENTATION = {"cli", "dashboards", "report"}
_WORDS_ONLY = {"name", "description", "notes"}


def fingerprint(scenario: Scenario, hindsight_moves: int, own_code: str = "") -> str:
    settings = scenario.settings.model_dump_json(exclude=_WORDS_ONLY)
    digest = hashlib.sha256(
        f"{code_fingerprint()} {own_code} {hindsight_moves} {settings}".encode()
    )
    for name in TABLES:
        table = getattr(scenario, name)
        digest.update(f"{name} {len(table)}".encode())
        if len(table):
            digest.update(pd.util.hash_pandas_object(table, index=False).to_numpy().tobytes())
    return digest.hexdigest()[:32]


@cache
def code_fingerprint() -> str:
    """Of the source itself, because a model can be edited without a change of version."""
    source = _source_digest(Path(__file__).parents[1], _PRESENTATION)
    return hashlib.sha256(" ".join([*installed_versions().values(), source]).encode()).hexdigest()


def is_covered(package: str) -> bool:
    """Whether it is part of Python, or a change in it changes the `code_fingerprint`."""
    return package in ("railslot", *_NUMERICAL, *_PICKLED) or package in sys.stdlib_module_names


def package_fingerprint(name: str) -> str:
    """Of the source of any other package or module. It is blank if there is none."""
    try:
        spec = find_spec(name)
    except ValueError:  # It was made in memory.
        return ""
    homes = (spec.submodule_search_locations or [spec.origin or ""]) if spec else []
    return "".join(_source_digest(Path(home)) for home in homes if home)


def _source_digest(home: Path, skipped: Collection[str] = ()) -> str:
    digest = hashlib.sha256()
    files = [home] if home.is_file() else home.rglob("*.py")
    for parts in sorted(path.relative_to(home).parts for path in files):
        if not set(parts).intersection(skipped):
            digest.update(home.joinpath(*parts).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def installed_versions() -> dict[str, str]:
    """Of the libraries that must be the same wherever a study's runs are done."""
    return {name: installed_version(name) for name in (*_NUMERICAL, *_PICKLED)}
