"""A study's file: a scenario, its variants, and how often to run them."""

import datetime as dt
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationError

from railslot.errors import InputError, Mistake
from railslot.examples import example_names, study_names, study_path
from railslot.files.configuration import Configuration, flattened
from railslot.files.inputs import likely_path, looking_for, typed_path
from railslot.files.settings import Group, Numeric, format_up_to
from railslot.files.warnings import collecting_warnings
from railslot.scenario import Settings
from railslot.scenario.schema.settings import SETTINGS_FILE
from railslot.studies.changes import Recipe, recipes_of
from railslot.studies.measures import MEASURES
from railslot.studies.variants import Builder, Variant
from railslot.wording import quoted, suggestion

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

    @property
    def origin(self) -> dict[str, Any]:
        """Where the scenario comes from."""
        return self.model_dump(include={"scenario", "date", "carriers"}, exclude_none=True)


@dataclass(frozen=True)
class Study:
    """A checked study, with every variant's scenario ready to run. The baseline comes first."""

    file: StudyFile
    variants: tuple[Variant, ...]
    inputs: frozenset[Path]
    """The files and folders that it was read from."""
    file_warnings: tuple[str, ...] = ()

    @property
    def seeds(self) -> range:
        """One for each replication."""
        return range(self.file.seed, self.file.seed + self.file.replications)


def load_study(source: str | os.PathLike[str], replications: int | None = None) -> Study:
    """Read a study's file, or a bundled study by name. Raises InputError with every mistake."""
    with looking_for(source):
        path = _locate(source)
    with collecting_warnings() as warnings:
        study = _read(path, replications)
    return replace(study, file_warnings=tuple(warnings))


def _read(path: Path, replications: int | None) -> Study:
    given = Configuration.from_file(path)
    mistakes = list[Mistake]()
    try:
        file = _sound_part(given, replications, mistakes)
        mistakes += (unknown := list(_unknown_measures(file, given)))
        recipes = _baseline_first(file, given, mistakes)
        builder = Builder(given, path.parent, file.origin | flattened(file.settings))
        try:
            variants = builder.build(recipes)
        finally:
            if builder.has_own_agents:  # They may add any measure.
                mistakes = [each for each in mistakes if each not in unknown]
    except InputError as error:
        mistakes += error.mistakes
    if mistakes:
        raise InputError(mistakes)
    if len(variants) < 2:
        cure = "Add a [variants.NAME] or a [grid], with the settings to vary"
        raise InputError(Mistake(given.source, "there is nothing to compare", cure))
    named = file.model_copy(update={"name": file.name or path.stem})
    return Study(named, variants, frozenset({path, *builder.inputs}))


def _locate(source: str | os.PathLike[str]) -> Path:
    name, path = str(source), typed_path(source)
    is_scenario = path.suffix.lower() == ".zip" or (
        path.name == SETTINGS_FILE and any(path.parent.glob("timetable.*"))
    )
    if path.is_file() and not is_scenario:
        return path
    if name in study_names():
        return study_path(name)
    what = "this is a folder" if path.is_dir() else "there is no such file or bundled study"
    cure = f"Give a study's TOML file, or a bundled study: {', '.join(study_names())}"
    if Path(f"{path}.toml").is_file():
        cure = f"For the file of that name, type: railslot study {Path(name)}.toml"
    elif (path / "study.json").is_file():
        what = "these are a study's results"
        cure = f"Open {Path(name, 'report.html')}, or give the study's TOML file to run it again"
    elif path.is_file() or name in example_names() or _holds_scenario(path):
        what = "this is a scenario, not a study"
        cure = (
            f'Write a study.toml with scenario = "{Path(name).as_posix()}" and a [variants.NAME] '
            f"of settings to change, and give that. For one run, type: railslot run {name}"
        )
    elif match := likely_path(path, path.parent.glob("*.toml"), study_names()):
        cure = f"Write {match} if that is what you mean"
    raise InputError(Mistake(name, what, cure))


def _holds_scenario(folder: Path) -> bool:
    return any((folder / name).is_file() for name in (SETTINGS_FILE, "stop_times.txt"))


def _sound_part(given: Configuration, replications: int | None, found: list[Mistake]) -> StudyFile:
    """The file less its faulty keys, whose mistakes join `found`, so that the rest is checked too.

    Raises InputError if nothing more can be checked.
    """
    values = dict(given.values)
    if values.get("format", FORMAT) == FORMAT:
        for key in given.values:
            if key in Settings.model_fields and key not in StudyFile.model_fields:
                what = f"{key} belongs to a scenario, not to a study"
                cure = "Put it under [settings], to apply it to every variant"
                found.append(given.mistake((key,), what, cure))
                del values[key]
    overrides = {} if replications is None else {"replications": replications}
    try:
        return replace(given, values=values, overrides=overrides).checked(StudyFile)
    except InputError as error:
        sound = {key: value for key, value in values.items() if _is_sound(key, value)}
        if "scenario" not in sound or ("format" in values and "format" not in sound):
            raise
        found += error.mistakes
        return StudyFile.model_validate(sound)


def _is_sound(key: str, value: object) -> bool:
    with suppress(ValidationError):
        return bool(StudyFile.model_validate({"scenario": "any", key: value}))
    return False


def _unknown_measures(file: StudyFile, given: Configuration) -> Iterator[Mistake]:
    for name in file.measures:
        if name not in MEASURES:
            cure = suggestion(name, MEASURES, most=len(MEASURES))
            yield given.mistake(("measures",), f"there is no measure {quoted(name)}", cure)


def _baseline_first(file: StudyFile, given: Configuration, found: list[Mistake]) -> list[Recipe]:
    recipes = recipes_of(file.variants, file.grid, given)
    names = [recipe.name for recipe in recipes]
    are_all_read = file.model_fields_set >= {"variants", "grid"}.intersection(given.values)
    if file.baseline == _UNCHANGED and _UNCHANGED not in names:
        recipes.append(Recipe(_UNCHANGED, {}, ()))
    elif file.baseline not in names and are_all_read:
        what = f"there is no variant {quoted(file.baseline)}"
        otherwise = "leave it out, to compare with the scenario as it is"
        cure = suggestion(file.baseline, names, otherwise)
        found.append(given.mistake(("baseline",), what, cure))
    if (runs := len(recipes) * file.replications) > MOST_RUNS:
        what = f"the study has {runs:,} runs, and the most allowed is {MOST_RUNS:,}"
        raise InputError(Mistake(given.source, what, "Use fewer variants or replications"))
    return sorted(recipes, key=lambda recipe: recipe.name != file.baseline)
