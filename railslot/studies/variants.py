"""Each variant's scenario, built and checked before any run starts."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from railslot.errors import InputError, Mistake
from railslot.examples import example_names, example_path
from railslot.files.configuration import Configuration
from railslot.files.draft import Draft
from railslot.files.inputs import read_table, typed_path
from railslot.scenario import Scenario, load_scenario
from railslot.scenario.scenario import assemble
from railslot.scenario.schema.tables import TABLES
from railslot.studies.changes import Recipe
from railslot.wording import quoted, suggestion

_OVERRIDE = "--set "


@dataclass(frozen=True)
class Variant:
    name: str
    changes: Mapping[str, Any]
    """What it changes in the study's scenario, by dotted key."""
    scenario: Scenario


class Builder:
    """Reads each scenario or feed once, however many variants start from it.

    `shared` has what the study says of all variants. Paths are taken from `folder`.
    """

    def __init__(self, given: Configuration, folder: Path, shared: Mapping[str, Any]) -> None:
        self.inputs: set[Path] = set()
        self.has_own_agents = False
        self._given, self._folder, self._shared = given, folder, shared
        self._load = cache(_scenario_or_error)

    def build(self, recipes: Iterable[Recipe]) -> tuple[Variant, ...]:
        """Raises InputError, with each mistake once however many variants share it."""
        variants, mistakes = [], list[Mistake]()
        for recipe in recipes:
            try:
                variants.append(Variant(recipe.name, recipe.changes, self._scenario(recipe)))
            except InputError as error:
                mistakes += (self._placed(mistake, recipe) for mistake in error.mistakes)
        if mistakes:
            raise InputError(dict.fromkeys(mistakes))
        return tuple(variants)

    def _scenario(self, recipe: Recipe) -> Scenario:
        changes = {**self._shared, **recipe.changes}
        source = self._source(changes.pop("scenario"))
        if "scenario" in recipe.changes and not _is_feed(source):
            changes = {
                key: value
                for key, value in changes.items()
                if key in recipe.changes or key not in ("date", "carriers")
            }
        date = str(changes.pop("date")) if "date" in changes else None
        base = self._load(source, date, str(changes.pop("carriers", "agency")))
        if isinstance(base, InputError):
            raise base
        self.has_own_agents |= bool(changes.get("agents", base.settings.agents))
        tables = {key: changes.pop(key) for key in list(changes) if key.startswith("tables.")}
        if not tables:
            return base.with_settings(changes)
        drafts = {name: Draft.of_frame(TABLES[name], getattr(base, name)) for name in TABLES}
        drafts |= {draft.table.name: draft for draft in map(self._table, tables, tables.values())}
        return assemble(Configuration(base.settings.model_dump(), changes), drafts)

    def _source(self, name: object) -> Path:
        if name in example_names() and not (self._folder / str(name)).exists():
            return example_path(str(name))
        return self._path("scenario", name, example_names())

    def _table(self, key: str, file: object) -> Draft:
        name = key.removeprefix("tables.")
        if name not in TABLES:
            what = f"there is no table {quoted(name)}"
            raise InputError(Mistake(_OVERRIDE + key, what, suggestion(name, TABLES)))
        if file == "":
            return Draft.of_frame(TABLES[name], pd.DataFrame())
        return read_table(TABLES[name], self._path(key, file))

    def _path(self, key: str, name: object, others: Iterable[str] = ()) -> Path:
        path = self._folder / typed_path(str(name))
        if not path.exists():
            known = [*(each.name for each in self._folder.iterdir()), *others]
            cure = suggestion(str(name), known, "give a path from the study's own folder")
            raise InputError(Mistake(_OVERRIDE + key, f"there is no {quoted(name)}", cure))
        self.inputs.add(path)
        return path

    def _placed(self, mistake: Mistake, recipe: Recipe) -> Mistake:
        """A mistake in a change, moved to the line of the study that asks for that change."""
        if not mistake.source.startswith(_OVERRIDE):
            return mistake
        key = mistake.source.removeprefix(_OVERRIDE)
        shared = () if key == "scenario" else ("settings",)
        place = recipe.place if key in recipe.changes else shared
        return self._given.mistake((*place, *key.split(".")), mistake.what, mistake.cure)


def _scenario_or_error(source: Path, date: str | None, carriers: Any) -> Scenario | InputError:
    """The error is returned so that it is cached too: a large feed is slow even to refuse."""
    try:
        return load_scenario(source, date=date, carriers=carriers)
    except InputError as error:
        return error


def _is_feed(path: Path) -> bool:
    from railslot.scenario.gtfs import is_feed  # It brings in Numba, which is slow to import.

    return is_feed(path)
