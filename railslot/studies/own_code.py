"""A user's mechanisms, strategies and agents: how they reach a worker, and what identifies them.

They are identified twice over: as they are in memory, with all that they refer to, and by the
source files of the modules among that. Repeating a run is safer than reusing a stale one.
"""

import dis
import hashlib
import io
import sys
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar

import cloudpickle

from railslot.compiled.key import nested_code
from railslot.errors import InputError, Mistake
from railslot.extensions import Extension, Provided, find
from railslot.studies.fingerprints import is_local, package_fingerprints
from railslot.wording import listed, quoted

_CACHED_FUNCTION = type(cache(len))
_HEAP_TYPE = 1 << 9  # the flag of a class that is not built in
# Python and pydantic add these to a class, and they differ from one process to the next.
_INCIDENTAL = {"__dict__", "__weakref__", "__firstlineno__", "__slotnames__", "_abc_impl"} | {
    f"__pydantic_{name}__"
    for name in ("core_schema", "validator", "serializer", "parent_namespace", "setattr_handlers")
}


@dataclass(frozen=True)
class OwnCode:
    """All that one variant's settings name."""

    fingerprint: str = ""
    packed: bytes = b""
    needs: dict[str, str] = field(default_factory=dict)
    """The fingerprint of each module or package that does not travel in `packed`."""
    original: Provided | None = None
    """Unpickling in the user's own process would redefine their classes, so there this is used."""

    def __reduce__(self) -> tuple[Any, ...]:
        return OwnCode, (self.fingerprint, self.packed, self.needs)

    def lacking(self) -> list[str]:
        """What this machine does not have, or has in another version."""
        here = package_fingerprints(self.needs)
        return [name for name, own in self.needs.items() if here.get(name) != own]

    def copy(self) -> Provided:
        """For one run. What the originals share with each other, the copies do."""
        if self.original is None and self.packed:
            return dict(cloudpickle.loads(self.packed))
        return deepcopy(self.original or {})


def pack(extensions: Iterable[Extension]) -> OwnCode:
    """Raises InputError if one is missing, of the wrong kind, or cannot be sent to a worker."""
    if not (found := {each: find(each) for each in extensions}):
        return OwnCode()
    from railslot.agents.rules import usable  # Other studies need not wait for Mesa to load.

    for extension, code in found.items():
        usable(extension, code)
    describer = _Describer(description := io.BytesIO(), found.values())
    describer.dump(list(found.items()))
    carried = {name for name in describer.modules if is_local(name)}
    try:
        packed = _packed(found, carried)
    except Exception:  # A module's lock, say, cannot travel. A worker may yet import that module.
        packed, carried = _packed(found, ()), set()
    sources = package_fingerprints(describer.modules | describer.imported)
    needs = package_fingerprints((describer.modules - carried) | describer.imported)
    digest = hashlib.sha256(description.getvalue() + repr(sources).encode())
    return OwnCode(digest.hexdigest(), packed, needs, found)


def _packed(found: Provided, modules: Collection[str]) -> bytes:
    already = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
    carried = [sys.modules[name] for name in set(modules) - already if name in sys.modules]
    for module in carried:
        cloudpickle.register_pickle_by_value(module)
    try:
        _Packer(packed := io.BytesIO()).dump(found)
        return packed.getvalue()
    except Exception as error:
        what = f"{listed([quoted(each.name) for each in found])} cannot be sent to a worker"
        cure = "Create that in the method that uses it, or move it to a module of your own"
        raise InputError(Mistake("run_study", f"{what} ({error})", cure)) from error
    finally:
        for module in carried:
            cloudpickle.unregister_pickle_by_value(module)


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, obj: Any) -> Any:
        """Cloudpickle sends a cached function by name alone, and fails on a cached property."""
        if isinstance(obj, _CACHED_FUNCTION) and is_local(obj.__module__):
            return lru_cache, (obj.__wrapped__,)
        if isinstance(obj, cached_property):
            return cached_property, (obj.func,), {"attrname": obj.attrname}
        return super().reducer_override(obj)


class _Describer(cloudpickle.Pickler):  # type: ignore[misc]
    """Writes a pickle that is never read, and that is the same for the same code and values.

    An ordinary one has only the names of some classes, and of others their line numbers too.
    """

    def __init__(self, file: io.BytesIO, codes: Iterable[Any]) -> None:
        super().__init__(file)
        self.modules: set[str] = set()
        self.imported: set[str] = set()  # within functions, once they are called
        self._own = {getattr(code, "func", code).__module__ for code in codes}

    def persistent_id(self, obj: Any) -> object:
        """A set's order, and which equal constants are one object, differ between processes."""
        if type(obj) in (set, frozenset, tuple):
            return list(obj) if type(obj) is tuple else sorted(obj, key=repr)
        return repr(obj) if type(obj) in (str, bytes, TypeVar) else None

    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, type | FunctionType | ModuleType):
            return NotImplemented if obj is str else self._definition(obj)
        if isinstance(obj, CodeType):
            return str, (), (obj.co_code, obj.co_names, obj.co_varnames, obj.co_consts)
        if isinstance(obj, _CACHED_FUNCTION) or type(obj).__module__.startswith("numba"):
            return str, (), [getattr(obj, "__wrapped__", None)]
        if type(obj) in self.dispatch_table:
            return NotImplemented
        with suppress(TypeError):
            return obj.__reduce_ex__(4)
        return str, (type(obj).__name__,)  # a lock, a file or the like

    def _definition(self, obj: type | FunctionType | ModuleType) -> tuple[Any, ...]:
        members = {name: value for name, value in vars(obj).items() if name not in _INCIDENTAL}
        if isinstance(obj, ModuleType):
            module, name = obj.__name__, "__name__"
            contents: Any = {key: value for key, value in members.items() if key[:2] != "__"}
        elif isinstance(obj, type):
            module, name, contents = obj.__module__, obj.__qualname__, (obj.__bases__, members)
            contents = contents if obj.__flags__ & _HEAP_TYPE else None
        else:  # A decorator may have given it another's name and module, but not its code's.
            module, name = obj.__globals__.get("__name__", "__main__"), obj.__code__.co_qualname
            used = (each for code in nested_code(obj.__code__) for each in code.co_names)
            named = {each: obj.__globals__[each] for each in used if each in obj.__globals__}
            defaults = obj.__defaults__, obj.__kwdefaults__
            contents = obj.__code__, defaults, obj.__closure__, named, members
        self.modules.add(module)
        is_in_a_file = "<" not in name and hasattr(sys.modules.get(module), name.partition(".")[0])
        if is_in_a_file and not (is_local(module) or module in self._own):
            return str, (module, name)
        if isinstance(obj, FunctionType):
            self.imported.update(_imports(obj.__code__, module))
        return str, (module, name), contents


def _imports(code: CodeType, module: str) -> Iterator[str]:
    """A relative import is of the function's own package. Its level is loaded two steps before."""
    for inner in nested_code(code):
        steps = [step for step in dis.get_instructions(inner) if step.opname != "EXTENDED_ARG"]
        for level, step in zip(steps, steps[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                yield module if level.argval else step.argval
