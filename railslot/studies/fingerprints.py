"""Digests of all that decides a run, so that a saved one is reused only if nothing has changed."""

import hashlib
from functools import cache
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


def fingerprint(scenario: Scenario, hindsight_moves: int) -> str:
    settings = scenario.settings.model_dump_json(exclude=_WORDS_ONLY)
    digest = hashlib.sha256(f"{code_fingerprint()} {hindsight_moves} {settings}".encode())
    for name in TABLES:
        table = getattr(scenario, name)
        digest.update(f"{name} {len(table)}".encode())
        if len(table):
            digest.update(pd.util.hash_pandas_object(table, index=False).to_numpy().tobytes())
    return digest.hexdigest()[:32]


@cache
def code_fingerprint() -> str:
    """Of the source itself, because a model can be edited without a change of version."""
    home = Path(__file__).parents[1]
    digest = hashlib.sha256(" ".join(installed_versions().values()).encode())
    for parts in sorted(path.relative_to(home).parts for path in home.rglob("*.py")):
        if _PRESENTATION.isdisjoint(parts):
            digest.update(home.joinpath(*parts).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def installed_versions() -> dict[str, str]:
    """Of the libraries that must be the same wherever a study's runs are done."""
    return {name: installed_version(name) for name in (*_NUMERICAL, *_PICKLED)}
