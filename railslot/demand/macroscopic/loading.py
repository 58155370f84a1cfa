"""A rush from a TOML file and overrides, with mistakes that say where each came from."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import get_args, get_origin

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from railslot.demand.macroscopic.rush import Rush
from railslot.errors import InputError, Mistake
from railslot.scenario.configuration import Configuration, Key, _assigned, _split, _typed
from railslot.scenario.folder import _contents
from railslot.scenario.schema.group import Group
from railslot.scenario.spelling import nearest, suggestion


def load_rush(
    source: Rush | str | os.PathLike[str] | None = None,
    settings: Mapping[str, object] | None = None,
) -> Rush:
    """The rush of a TOML file, another rush or else Zhang's line, with `settings` overridden.

    Overrides have dotted keys, such as "passengers.count". Raises InputError.
    """
    if source is None or isinstance(source, Rush):
        given = Configuration(source.model_dump(exclude_unset=True) if source else {})
    else:
        given = _read(Path(source))
    return _RushConfiguration(given.values, settings or {}, given.source, given.text).rush()


def _read(path: Path) -> Configuration:
    if not path.is_file():
        cure = "Give a TOML file, or leave it out to study Zhang's line"
        raise InputError(Mistake(str(path), "there is no such file", cure))
    given = Configuration.from_toml(_contents(path), str(path))
    return replace(given, values={"name": path.stem, **given.values})


class _RushConfiguration(Configuration):
    """Checks the settings against those of a rush, not those of a scenario."""

    def rush(self) -> Rush:
        values = dict(self.values)
        for dotted, value in self.overrides.items():
            values = _assigned(values, _split(dotted), _typed(value))
        try:
            return Rush.model_validate(values)
        except ValidationError as error:
            errors = [each for each in error.errors() if each["loc"] == ("format",)]
            raise InputError(map(self._explain, errors or error.errors())) from None

    def _explain(self, error: ErrorDetails) -> Mistake:
        key = tuple(map(str, error["loc"]))
        if error["type"] == "missing":
            return self.mistake(key[:-1], f"{'.'.join(key)} is missing", "Add it")
        if error["type"] == "extra_forbidden":
            return self.mistake(key, f"{'.'.join(key)} is not a setting", _meant(key))
        return super()._explain(error)


def _meant(unknown: Key) -> str:
    known = list(_keys(Rush, unknown[1] if len(unknown) > 2 else "NAME"))
    siblings = [key for key in known if key[:-1] == unknown[:-1]]
    for candidates in siblings, known:
        by_name = {key[-1]: key for key in reversed(candidates)}
        if match := nearest(unknown[-1], by_name):
            return f"Write {'.'.join(by_name[match])} if that is what you mean"
    return suggestion(unknown[-1], [key[-1] for key in siblings])


def _keys(group: type[Group], name: str) -> Iterator[Key]:
    """Every setting and group of settings, with `name` for that of a fare."""
    for title, declared in group.model_fields.items():
        yield (title,)
        key = (title, name) if get_origin(declared.annotation) is dict else (title,)
        for inner in (declared.annotation, *get_args(declared.annotation)):
            if isinstance(inner, type) and issubclass(inner, Group):
                yield from (key + rest for rest in _keys(inner, name))
