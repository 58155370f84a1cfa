"""A digest of all that a kernel is compiled from.

Numba notices an edit to a kernel's own file, but not to a routine or constant that it imports.
"""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from enum import EnumType
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted

_LIBRARIES = ("numba", "numpy")  # Their versions name the folder of the cache.


def kernel_key(function: Callable[..., Any], argument_types: Iterable[Any]) -> str:
    """A digest of the code in memory, since the files may have been edited after their import."""
    parts = [*_function(function, set()), *_field_names(argument_types)]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()


def _function(function: Any, seen: set[Any]) -> Iterator[str]:
    codes = list(nested_code(function.__code__))
    for code in codes:
        constants = [each for each in code.co_consts if not isinstance(each, CodeType)]
        yield repr((code.co_code, code.co_names, code.co_varnames, constants))
    names = sorted({name for code in codes for name in code.co_names})
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    for value in (function.__defaults__, *enclosed, *_named(function.__globals__, names)):
        yield from _value(value, seen)


def nested_code(code: CodeType) -> Iterator[CodeType]:
    """A function's code, and that of every function and comprehension within it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested_code(constant)


def _named(space: dict[str, Any], names: list[str], inside: tuple[Any, ...] = ()) -> Iterator[Any]:
    """What the names can stand for, there or as attributes of the modules among them."""
    for value in (space[name] for name in names if name in space):
        if not isinstance(value, ModuleType):
            yield value
        elif value not in inside:
            yield from _named(vars(value), names, (*inside, value))


def _value(value: Any, seen: set[Any]) -> Iterator[str]:
    if is_jitted(value):
        yield repr(value.targetoptions)
        yield from _value(value.py_func, seen)
    elif isinstance(value, FunctionType) and not value.__module__.startswith(_LIBRARIES):
        yield value.__qualname__
        if value not in seen:
            seen.add(value)
            yield from _function(value, seen)
    elif isinstance(value, tuple):
        yield f"{len(value)} {getattr(value, '_fields', '')}"
        for item in value:
            yield from _value(item, seen)
    elif isinstance(value, np.ndarray):
        yield repr((value.dtype, value.shape, value.tobytes()))
    elif isinstance(value, EnumType):
        yield repr(value.__members__)
    elif callable(value):  # Its repr may hold an address.
        yield repr(
            [getattr(value, each, "") for each in ("__name__", "_fields", "_field_defaults")]
        )
    else:
        yield repr(value)


def _field_names(types: Iterable[Any]) -> Iterator[str]:
    """Numba knows a named tuple by its class, whatever the order of its fields."""
    for each in types:
        if isinstance(each, numba.types.BaseNamedTuple):
            yield repr(each.fields)
            yield from _field_names(each)
