"""A rush from a TOML file and overrides."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from railslot.demand.macroscopic.rush import Rush
from railslot.errors import InputError, Mistake
from railslot.files.configuration import Configuration
from railslot.files.inputs import looking_for, typed_path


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
        with looking_for(source):
            given = _read(typed_path(source))
    return replace(given, overrides=settings or {}).checked(Rush)


def _read(path: Path) -> Configuration:
    if not path.is_file():
        cure = "Give a TOML file, or leave it out to study Zhang's line"
        raise InputError(Mistake(str(path), "there is no such file", cure))
    given = Configuration.from_file(path)
    return replace(given, values={"name": path.stem, **given.values})
