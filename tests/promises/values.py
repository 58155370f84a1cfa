"""The defaults and constants behind promised names, which griffe sees only as source text.

Run as a script with the release on the path, it prints the release's values for the names given.
"""

import dataclasses
import json
import pkgutil
import sys
from collections.abc import Iterable, Iterator, Mapping
from enum import Enum
from typing import Any

from pydantic import BaseModel

Values = dict[str, str]


def describe(names: Iterable[str]) -> Values:
    """Each plain value under its dotted path. A collection is listed by member, so it may grow."""
    return {
        path: value for name in names for path, value in _values(name, pkgutil.resolve_name(name))
    }


def breaks(old: Values, new: Values) -> list[str]:
    return [
        f"{path}: it was {value}, and is now {new.get(path, 'gone')}"
        for path, value in old.items()
        if new.get(path) != value
    ]


def _values(path: str, value: Any) -> Iterator[tuple[str, str]]:
    if isinstance(value, Enum):
        yield path, repr(value.value)
    elif value is None or isinstance(value, str | int | float):
        yield path, repr(value)
    elif isinstance(value, tuple | list | set | frozenset):
        yield from ((f"{path}[{each}]", "there") for each in value if isinstance(each, str | int))
    else:
        for name, member in _members(value):
            yield from _values(f"{path}.{name}", member)


def _members(value: Any) -> Iterable[tuple[Any, Any]]:
    if isinstance(value, Mapping):
        return value.items()
    if isinstance(value, BaseModel):
        return dict(value).items()
    if not isinstance(value, type):
        return vars(value).items() if dataclasses.is_dataclass(value) else ()
    if issubclass(value, Enum):
        return value.__members__.items()
    if issubclass(value, BaseModel):
        return [
            (name, field.get_default(call_default_factory=True))
            for name, field in value.model_fields.items()
            if not field.is_required()
        ]
    if dataclasses.is_dataclass(value):
        return [(field.name, field.default) for field in dataclasses.fields(value)]
    return getattr(value, "_field_defaults", {}).items()


if __name__ == "__main__":
    print(json.dumps(describe(sys.argv[1:])))
