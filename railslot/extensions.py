"""The mechanisms, strategies and agents of users' own that a setting can name.

A name stands for an argument of `run_study`, or for an installed package's entry point. It is
never a path or an import, so a scenario cannot bring code with it.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from copy import deepcopy
from importlib.metadata import EntryPoints, entry_points
from typing import Any, Literal, NamedTuple

from railslot.errors import InputError, Mistake
from railslot.wording import listed, quoted, suggestion

Kind = Literal["mechanisms", "strategies", "agents"]
BUILT_IN: dict[Kind, tuple[str, ...]] = {
    "mechanisms": ("first-come", "priority", "on-time-first", "auction", "system"),
    "strategies": ("truthful",),
    "agents": (),
}


class Extension(NamedTuple):
    kind: Kind
    name: str


Provided = Mapping[Extension, Any]

_provided: ContextVar[Provided] = ContextVar("provided")
_is_any_name_valid = ContextVar("is_any_name_valid", default=False)


def by_name(**given: Mapping[str, Any] | None) -> Provided:
    """A function's arguments of each kind, checked. Raises InputError."""
    provided = dict[Extension, Any]()
    for kind, reserved in BUILT_IN.items():
        if not isinstance(own := given[kind] or {}, Mapping):
            cure = f'Write {kind}={{"name": ...}}, and use that name in the study\'s file'
            raise InputError(Mistake(kind, "these have no names", cure))
        if taken := [quoted(name) for name in own if name in reserved]:
            raise InputError(Mistake(kind, f"railslot has its own {taken[0]}", "Rename yours"))
        provided |= {Extension(kind, name): code for name, code in own.items()}
    return provided


@contextmanager
def providing(extensions: Provided) -> Iterator[None]:
    """Let this thread's settings name these, in place of any that are installed."""
    outer = _provided.set({**_provided.get({}), **extensions})
    try:
        yield
    finally:
        _provided.reset(outer)


def accepting(extensions: Iterable[Extension]) -> AbstractContextManager[None]:
    """These names, which were checked earlier, are valid even if nothing provides them."""
    return providing(dict.fromkeys(extensions) | dict(_provided.get({})))


@contextmanager
def accepting_any_name() -> Iterator[None]:
    """Stored results open without the code that made them."""
    outer = _is_any_name_valid.set(True)
    try:
        yield
    finally:
        _is_any_name_valid.reset(outer)


def names_of(kind: Kind) -> tuple[str, ...]:
    """All that a setting may name now. No code is loaded."""
    provided = (each.name for each in _provided.get({}) if each.kind == kind)
    return tuple(dict.fromkeys([*BUILT_IN[kind], *provided, *sorted(_installed(kind).names)]))


def checked_name(kind: Kind, name: str) -> str:
    """Raises ValueError with the cure."""
    if name in BUILT_IN[kind] or _is_any_name_valid.get() or name in (known := names_of(kind)):
        return name
    own = f"For one of your own, install its package or pass {kind}= to run_study"
    raise ValueError(f"{suggestion(name, known)}. {own}" if known else own)


def find(extension: Extension) -> Any:
    """The class of this name, or an object for this run to use. Raises InputError."""
    if (provided := _provided.get({}).get(extension)) is not None:
        return provided
    kind, name = extension
    points = list(_installed(kind).select(name=name))
    if not points:
        what, cure = f"nothing named {quoted(name)} is installed", "Install the package that has it"
        raise InputError(Mistake(f"railslot.{kind}", what, cure))
    if len(points) > 1:
        what = f"{listed(sorted(point.value for point in points))} are each named {quoted(name)}"
        raise InputError(Mistake(f"railslot.{kind}", what, "Uninstall or rename all but one"))
    try:
        return deepcopy(points[0].load())
    except Exception as error:
        what = f"{quoted(name)} cannot be loaded ({type(error).__name__}: {error})"
        cure = f"Mend or reinstall {points[0].value}"
        raise InputError(Mistake(f"railslot.{kind}", what, cure)) from error


def _installed(kind: Kind) -> EntryPoints:
    return entry_points(group=f"railslot.{kind}")
