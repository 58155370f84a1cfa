"""Settings from a TOML file and from overrides, with mistakes that say where each came from."""

import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar, get_args, get_origin

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from railslot.errors import InputError, Mistake
from railslot.files.formats.text import as_utf8
from railslot.files.inputs import read_file
from railslot.files.settings import Group
from railslot.wording import likely_meant, nearest, quoted, suggestion

_MOST_NESTING = 20

Key = tuple[str, ...]
Schema = TypeVar("Schema", bound=Group)


@dataclass(frozen=True)
class Configuration:
    """Settings as they were given, not yet checked. Overrides have dotted keys.

    A setting's line is looked up in `text`, or in `lines` for settings that came from a table.
    """

    values: Mapping[str, Any]
    overrides: Mapping[str, object] = field(default_factory=dict)
    source: str = "settings"
    text: str = ""
    lines: Mapping[str, int] = field(default_factory=dict)

    @classmethod
    def from_file(cls, path: str | os.PathLike[str]) -> "Configuration":
        """Read a TOML file. Raises InputError."""
        source = str(path)
        text = "\n".join(re.split(r"\r\n?|\n", as_utf8(read_file(path), source).decode()))
        try:
            return cls(_parsed(text), source=source, text=text)
        except (ValueError, RecursionError) as error:
            found = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", str(error))
            what = f"this is not valid TOML ({found[1] if found else error})"
            cure = 'Write each setting once, as name = 0.5 or name = "text", in straight quotes'
            raise InputError(
                Mistake(source, what, cure, int(found[2]) if found else None)
            ) from None

    def checked(self, schema: type[Schema]) -> Schema:
        """The settings, checked against a schema. Raises InputError."""
        values = dict(self.values)
        for dotted, value in self.overrides.items():
            values = _assigned(values, _split(dotted, schema), _typed(value))
        try:
            return schema.model_validate(values)
        except ValidationError as error:
            # A newer format may well have settings that this version does not know.
            errors = [each for each in error.errors() if each["loc"] == ("format",)]
            raise InputError(self._explain(e, schema) for e in errors or error.errors()) from None

    def mistake(self, key: Key, what: str, cure: str) -> Mistake:
        """A mistake in a setting, placed at the override or the line that gave it."""
        if dotted := self._override_of(key):
            return Mistake(f"--set {dotted}", what, cure)
        return Mistake(self.source, what, cure, self._line_of(key))

    def _override_of(self, key: Key) -> str | None:
        for dotted in self.overrides:
            pairs = zip(_parts(".".join(key)), _parts(dotted), strict=False)
            if all(ours == theirs for ours, theirs in pairs):
                return dotted
        return None

    def _line_of(self, key: Key) -> int | None:
        if self.lines and key:
            return self.lines.get(key[0])
        position = 0
        for part in key:
            name = rf"""(?m)^[^#=\n]*?(?<![\w-]){re.escape(part)}(?=["']?\s*[].=])"""
            if found := re.compile(name).search(self.text, self.text.rfind("\n", 0, position) + 1):
                position = found.end()
        return self.text.count("\n", 0, position) + 1 if position else None

    def _explain(self, error: ErrorDetails, schema: type[Group]) -> Mistake:
        key = tuple(part for part in error["loc"] if isinstance(part, str))
        if error["type"] == "extra_forbidden":
            unknown = max(key, _split(self._override_of(key) or "", schema), key=len)
            what = f"{'.'.join(unknown)} is not a setting"
            return self.mistake(key, what, _meant(unknown, schema))
        if error["type"] == "missing":
            return self.mistake(key, f"{'.'.join(key)} is missing", "Add it")
        cure = _cure(error)
        if not key:
            given = [word for word in cure.split() if word in {**self.values, **self.overrides}]
            return self.mistake(tuple(given[:1]), "the settings do not fit together", cure)
        return self.mistake(key, f"{'.'.join(key)} cannot be {quoted(error['input'])}", cure)


def flattened(values: Mapping[str, Any]) -> dict[str, Any]:
    """Nested groups as dotted keys, so that `a.b = 1`, `"a.b" = 1` and `[a] b = 1` are alike."""
    flat: dict[str, Any] = {}
    for key, value in values.items():
        if isinstance(value, Mapping):
            flat |= {f"{key}.{inner}": leaf for inner, leaf in flattened(value).items()}
        else:
            flat[key] = value
    return flat


def _parsed(text: str) -> dict[str, Any]:
    try:
        values = tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        values = tomllib.loads(text.replace("\xa0", " "))  # as copied from a web page
    groups = [values]
    for _ in range(_MOST_NESTING):
        groups = [inner for group in groups for inner in group.values() if isinstance(inner, dict)]
    if groups:
        raise ValueError(f"groups are nested over {_MOST_NESTING} deep")
    return values


def _parts(dotted: str) -> list[str]:
    return [part.strip(" \"'") for part in dotted.split(".")]


def _split(dotted: str, schema: type[Group]) -> Key:
    """The parts of a key. The name in `carriers.NAME.request_blocks` may itself hold dots."""
    parts = _parts(dotted)
    group = schema.model_fields.get(parts[0])
    if group and get_origin(group.annotation) is dict and len(parts) > 2:
        return parts[0], ".".join(dotted.split(".")[1:-1]).strip("\"'"), parts[-1]
    return tuple(parts)


def _typed(value: object) -> object:
    """A command line's list or quoted text as TOML reads it. Pydantic converts the numbers."""
    if isinstance(value, str) and value.startswith(("[", '"', "'")):
        with suppress(ValueError, RecursionError):
            return tomllib.loads(f"value = {value}")["value"]
    return value


def _assigned(values: object, key: Key, value: object) -> dict[str, Any]:
    group = dict(values) if isinstance(values, Mapping) else {}
    return group | {key[0]: _assigned(group.get(key[0]), key[1:], value) if key[1:] else value}


def _keys(group: type[Group], name: str) -> Iterator[Key]:
    """Every setting and group of settings, with `name` for a group that the user names."""
    for title, declared in group.model_fields.items():
        yield (title,)
        key = (title, name) if get_origin(declared.annotation) is dict else (title,)
        for inner in (declared.annotation, *get_args(declared.annotation)):
            if get_origin(inner) is None and isinstance(inner, type) and issubclass(inner, Group):
                yield from (key + rest for rest in _keys(inner, name))


def _meant(unknown: Key, schema: type[Group]) -> str:
    """Suggest a setting of the same name in another group, or one mistyped, or list the choices."""
    known = list(_keys(schema, unknown[1] if len(unknown) > 2 else "NAME"))
    siblings = [key for key in known if key[:-1] == unknown[:-1]]
    namesakes = [key for key in known if key[-1] == unknown[-1] and len(key) <= len(unknown) + 1]
    for candidates in namesakes, siblings, known:
        if match := likely_meant(unknown[-1], [key[-1] for key in candidates]):
            alike = [".".join(key) for key in candidates if key[-1] == match]
            meant = nearest(".".join(unknown), alike, likeness=0)
            return f"Write {meant} if that is what you mean"
    group = unknown[:-1]
    while not (choices := [key[-1] for key in known if key[:-1] == group]):
        group = group[:-1]
    if match := likely_meant(unknown[len(group)], choices):
        return f"Write {'.'.join((*group, match))} if that is what you mean"
    under = f" under {'.'.join(group)}" if group else ""
    return f"The settings{under} are: {', '.join(choices)}"


def _cure(error: ErrorDetails) -> str:
    match error["type"]:
        case "value_error":
            return str(error["ctx"]["error"])
        case "literal_error":
            return suggestion(str(error["input"]), re.findall("'(.*?)'", error["ctx"]["expected"]))
        case "model_type" | "dict_type":
            return "It is a group: give one of the settings within it"
        case "tuple_type":
            return 'Write a list, such as ["a", "b"]'
        case "int_parsing" | "int_type" | "int_from_float":
            return "Write a whole number"
        case "float_parsing" | "float_type":
            return "Write a number, such as 0.5"
    return error["msg"].replace("Input should", "It must")
