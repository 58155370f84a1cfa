"""A study's file: a scenario, its variants, and how often to run them."""

import datetime as dt
import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from railslot.errors import InputError, Mistake
from railslot.examples import study_names, study_path
from railslot.experiments.studies.changes import Recipe, flattened, recipes_of
from railslot.experiments.studies.variants import Builder, Variant
from railslot.scenario import Settings
from railslot.scenario.configuration import Configuration
from railslot.scenario.files import looking_for
from railslot.scenario.schema.group import Group, Numeric, format_up_to
from railslot.scenario.spelling import nearest, quoted, suggestion

FORMAT = 1
MOST_RUNS = 50_000

_UNCHANGED = "baseline"


class StudyFile(Group):
    """Everything in a study's TOML file."""

    format: Annotated[int, format_up_to(FORMAT)] = FORMAT
    name: str = ""
    question: str = ""
    scenario: Annotated[str, Field(min_length=1)]
    date: dt.date | None = None
    carriers: Literal["agency", "route"] | None = None
    baseline: str = _UNCHANGED
    replications: Annotated[int, Field(ge=1), Numeric] = 30
    seed: Annotated[int, Field(ge=0, le=2**32), Numeric] = 1
    measures: Annotated[tuple[str, ...], Field(min_length=1)] = ("delay_cost", "punctuality")
    hindsight_moves: Annotated[int, Field(ge=0, le=100_000), Numeric] = 0
    settings: dict[str, Any] = Field(default_factory=dict)
    variants: dict[str, dict[str, Any]] = Field(default_factory=dict)
    grid: dict[str, Any] = Field(default_factory=dict)


@dataclass(frozen=True)
class Study:
    """A checked study, with every variant's scenario ready to run. The baseline comes first."""

    file: StudyFile
    variants: tuple[Variant, ...]
    inputs: frozenset[Path]
    """The files and folders that it was read from."""

    @property
    def seeds(self) -> range:
        """One for each replication."""
        return range(self.file.seed, self.file.seed + self.file.replications)


def load_study(source: str | os.PathLike[str], replications: int | None = None) -> Study:
    """Read a study's file, or a bundled study by name. Raises InputError with every mistake."""
    with looking_for(source):
        path = _locate(source)
    given = Configuration.from_file(path)
    if misplaced := list(_misplaced_settings(given)):
        raise InputError(misplaced)
    overrides = {} if replications is None else {"replications": replications}
    file = replace(given, overrides=overrides).checked(StudyFile)
    recipes = _baseline_first(recipes_of(file.variants, file.grid, given), file.baseline, given)
    if (runs := len(recipes) * file.replications) > MOST_RUNS:
        what = f"the study has {runs:,} runs, and the most allowed is {MOST_RUNS:,}"
        raise InputError(Mistake(str(path), what, "Use fewer variants or replications"))
    origin = file.model_dump(include={"scenario", "date", "carriers"}, exclude_none=True)
    builder = Builder(given, path.parent, origin | flattened(file.settings))
    variants = builder.build(recipes)
    named = file.model_copy(update={"name": file.name or path.stem})
    return Study(named, variants, frozenset({path, *builder.inputs}))


def _locate(source: str | os.PathLike[str]) -> Path:
    path = Path(source).expanduser()
    if path.is_file():
        return path
    if str(source) in study_names():
        return study_path(str(source))
    cure = f"Give a study's TOML file, or a bundled study: {', '.join(study_names())}"
    beside = map(str, path.parent.glob("*.toml"))
    if match := nearest(str(source), [*beside, *study_names()], likeness=0.8):
        cure = f"Write {match} if that is what you mean"
    raise InputError(Mistake(str(source), "there is no such file or bundled study", cure))


def _misplaced_settings(given: Configuration) -> Iterator[Mistake]:
    if given.values.get("format", FORMAT) != FORMAT:
        return
    for key in given.values:
        if key in Settings.model_fields and key not in StudyFile.model_fields:
            cure = "Put it under [settings], to apply it to every variant"
            yield given.mistake((key,), f"{key} belongs to a scenario, not to a study", cure)


def _baseline_first(recipes: list[Recipe], baseline: str, given: Configuration) -> list[Recipe]:
    by_name = {recipe.name: recipe for recipe in recipes}
    if baseline == _UNCHANGED:
        by_name.setdefault(_UNCHANGED, Recipe(_UNCHANGED, {}, ()))
    if baseline not in by_name:
        cure = suggestion(baseline, by_name, "leave it out, to compare with the scenario as it is")
        what = f"there is no variant {quoted(baseline)}"
        raise InputError(given.mistake(("baseline",), what, cure))
    if len(by_name) < 2:
        cure = "Add a [variants.NAME] or a [grid], with the settings to vary"
        raise InputError(Mistake(given.source, "there is nothing to compare", cure))
    return [by_name.pop(baseline), *by_name.values()]
