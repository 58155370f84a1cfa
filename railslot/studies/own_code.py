"""A user's mechanisms, strategies and agents: how they reach a worker, and what identifies them.

Code from a script, a notebook or a local module travels with the runs, and is identified as it
is in memory, with all that it refers to. An installed package must be on the worker too, and is
identified by its source files.
"""

import dis
import hashlib
import io
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import PurePath
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from railslot.errors import InputError, Mistake
from railslot.extensions import Extension, Provided, find
from railslot.studies.fingerprints import is_covered, package_fingerprint
from railslot.wording import listed, quoted

_CACHED_FUNCTION = type(cache(len))
_HEAP_TYPE = 1 << 9  # the flag of a class that is not built in
_INCIDENTAL = {"__dict__", "__weakref__", "__firstlineno__", "__slotnames__", "_abc_impl"}


@dataclass(frozen=True)
class OwnCode:
    """All that one variant's settings name. Only `packed` and `packages` go to a worker."""

    fingerprint: str = ""
    packed: bytes = b""
    packages: dict[str, str] = field(default_factory=dict)
    """The fingerprint of each package that it does not carry with it."""
    original: Provided | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return OwnCode, (self.fingerprint, self.packed, self.packages)

    @property
    def is_installed_here(self) -> bool:
        return all(package_fingerprint(name) == own for name, own in self.packages.items())

    def unpacked(self) -> Provided:
        if self.original is not None or not self.packed:
            return self.original or {}
        return dict(cloudpickle.loads(self.packed))


def pack(extensions: Iterable[Extension]) -> OwnCode:
    """Raises InputError if one is missing, of the wrong kind, or cannot be sent to a worker."""
    if not (found := {each: find(each) for each in extensions}):
        return OwnCode()
    from railslot.agents.rules import fresh  # Other studies need not wait for Mesa to load.

    for extension, code in found.items():
        fresh(extension, code)
    try:
        describer = _Describer(description := io.BytesIO())
        describer.dump(list(found.items()))
        packed = _packed(found, describer.modules)
    except Exception as error:
        what = (
            f"{listed([quoted(each.name) for each in found])} cannot be sent to a worker ({error})"
        )
        cure = "Open files and connections inside its methods, and do not keep them"
        raise InputError(Mistake("run_study", what, cure)) from error
    names = sorted(name for name in describer.packages if not is_covered(name))
    packages = {name: package_fingerprint(name) for name in names}
    digest = hashlib.sha256(description.getvalue() + repr(packages).encode())
    return OwnCode(digest.hexdigest(), packed, packages, found)


def _packed(found: Provided, modules: set[str]) -> bytes:
    already = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
    carried = [sys.modules[name] for name in modules - already if name in sys.modules]
    for module in carried:
        cloudpickle.register_pickle_by_value(module)
    try:
        _Packer(packed := io.BytesIO()).dump(found)
        return packed.getvalue()
    finally:
        for module in carried:
            cloudpickle.unregister_pickle_by_value(module)


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, obj: Any) -> Any:
        """A cached function would go by its name alone, which a worker may not have."""
        if isinstance(obj, _CACHED_FUNCTION) and _is_local(obj.__module__):
            return lru_cache, (obj.__wrapped__,)
        return super().reducer_override(obj)


class _Describer(cloudpickle.Pickler):  # type: ignore[misc]
    """Writes a pickle that is never read, and that is the same for the same code and values.

    An ordinary one has only the names of some classes, and of others their line numbers too.
    """

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.modules, self.packages = set[str](), set[str]()

    def persistent_id(self, obj: Any) -> object:
        """A set's order, and which equal constants are one object, differ between processes."""
        if type(obj) in (set, frozenset):
            return sorted(map(repr, obj))
        if type(obj) is tuple:
            return list(obj)
        return repr(obj) if type(obj) in (str, bytes) else None

    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, CodeType):
            self.packages |= set(_imports(obj))
            return str, (), (obj.co_code, obj.co_names, obj.co_varnames, obj.co_consts)
        if not isinstance(obj, type | FunctionType | ModuleType):
            is_wrapper = callable(obj) and "__wrapped__" in getattr(obj, "__dict__", ())
            return (str, (), [obj.__wrapped__]) if is_wrapper else NotImplemented
        module = obj.__name__ if isinstance(obj, ModuleType) else obj.__module__ or "__main__"
        name = f"{module} {getattr(obj, '__qualname__', '')}"
        if is_local := _is_local(module):
            self.modules.add(module)
        else:
            self.packages.add(module.partition(".")[0])
        if is_local or _has_no_home(obj, module):
            return str, (name,), _contents(obj)
        return NotImplemented if obj is str else (str, (name,))


def _contents(obj: type | FunctionType | ModuleType) -> list[Any]:
    members = {name: value for name, value in vars(obj).items() if name not in _INCIDENTAL}
    if isinstance(obj, ModuleType):
        return [member for member in members.items() if not member[0].startswith("__")]
    if isinstance(obj, type):
        return [obj.__bases__, members]
    used = (name for code in _nested(obj.__code__) for name in code.co_names)
    named = {name: obj.__globals__[name] for name in used if name in obj.__globals__}
    return [obj.__code__, obj.__defaults__, obj.__kwdefaults__, obj.__closure__, named, members]


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _imports(code: CodeType) -> Iterator[str]:
    steps = (step for step in dis.get_instructions(code) if step.opname == "IMPORT_NAME")
    return filter(None, (step.argval.partition(".")[0] for step in steps))


def _has_no_home(obj: type | FunctionType | ModuleType, module: str) -> bool:
    """Whether it was made by a function or by `exec`, so that no file defines it by this name."""
    if isinstance(obj, ModuleType) or (isinstance(obj, type) and not obj.__flags__ & _HEAP_TYPE):
        return False
    return not hasattr(sys.modules[module], obj.__qualname__.partition(".")[0]) or (
        "<locals>" in obj.__qualname__
    )


def _is_local(module: str) -> bool:
    """Whether it is the user's own work in progress, and not an installed package."""
    if module == "__main__" or module not in sys.modules:
        return True
    file = PurePath(getattr(sys.modules[module], "__file__", None) or "")
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(file.parts)
    return file.suffix == ".py" and not (is_installed or is_covered(module.partition(".")[0]))
