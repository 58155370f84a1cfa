"""Digests of all that decides a run, so that a saved one is reused only if nothing has changed."""

import ast
import hashlib
import sys
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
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
_PYTHON = Path(sys.base_prefix)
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


def is_local(module: str) -> bool:
    """Whether it is the user's own work in progress, and not an installed package."""
    if module == "__main__" or module not in sys.modules:
        return True
    return any(map(_is_local_file, _homes(module.partition(".")[0])))


def package_fingerprints(modules: Iterable[str]) -> dict[str, str]:
    """Of the source of these modules' packages, and of all that the local ones import in turn."""
    found, waiting = dict[str, str](), list(modules)
    while waiting:
        name = waiting.pop().partition(".")[0]
        if name not in found and (homes := _homes(name)):
            found[name] = "".join(map(_source_digest, homes))
            files = (file for home in filter(_is_local_file, homes) for file in _sources(home))
            waiting += (each for file in files for each in _imported(file))
    return dict(sorted(found.items()))


def _homes(package: str) -> list[Path]:
    """Its file or folders. It has none if it is Python's, or in the `code_fingerprint`."""
    with suppress(ValueError):  # It was made in memory.
        if package not in ("__main__", "railslot", *_NUMERICAL, *_PICKLED):
            spec = find_spec(package)
            places = (spec.submodule_search_locations or [spec.origin or ""]) if spec else []
            homes = [Path(place) for place in places if Path(place).is_absolute()]
            is_pythons = package in sys.stdlib_module_names
            return [home for home in homes if not (is_pythons and home.is_relative_to(_PYTHON))]
    return []


def _is_local_file(path: Path) -> bool:
    return {"site-packages", "dist-packages"}.isdisjoint(path.parts)


def _sources(home: Path) -> list[Path]:
    return [home] if home.is_file() else sorted(home.rglob("*.py"), key=lambda path: path.parts)


def _imported(file: Path) -> Iterator[str]:
    with suppress(SyntaxError, ValueError):  # What cannot be read imports nothing.
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield node.module


def _source_digest(home: Path, skipped: Collection[str] = ()) -> str:
    digest = hashlib.sha256()
    for file in _sources(home):
        if not set(file.relative_to(home).parts).intersection(skipped):
            digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def installed_versions() -> dict[str, str]:
    """Of the libraries that must be the same wherever a study's runs are done."""
    return {name: installed_version(name) for name in (*_NUMERICAL, *_PICKLED)}
