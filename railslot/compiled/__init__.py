"""How railslot compiles its kernels with Numba, and keeps them between runs."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from railslot.compiled.cache import keep

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they do without Numba's reference counting, which would
# otherwise touch every array of a bundle at every call.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def record(**fields: type) -> np.dtype[Any]:
    """The type of an array's items, whose fields kernels read as attributes."""
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:
        keep(dispatcher)
    return cast(Function, dispatcher)


def routine(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, _compile_once(function))


def inline(function: Function) -> Function:
    """Compile a routine into each of its callers, because it is small or very hot."""
    return cast(Function, _compile_once(function, forceinline=True))


def view(function: Function) -> Function:
    """Paste a routine into its callers: without reference counts, no other can return a slice."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


def preload(function: Callable[..., Any], *arguments: object) -> None:
    """Fetch or compile a kernel for such arguments now, so that its first call is not slow."""
    if not numba.config.DISABLE_JIT:
        cast(Any, function).compile(tuple(map(numba.typeof, arguments)))


def _compile_once(function: Callable[..., Any], **options: bool) -> Any:
    """Numba would compile a routine anew for each integer width and constant that it is passed."""
    dispatcher = numba.njit(no_cpython_wrapper=True, **_OPTIONS, **options)(function)
    if numba.config.DISABLE_JIT:
        return dispatcher
    find_template = dispatcher.get_call_template

    def widened(argument: Any) -> Any:
        is_integer = isinstance(argument, numba.types.Integer)
        return numba.int64 if is_integer else numba.types.unliteral(argument)

    dispatcher.get_call_template = lambda args, kws: find_template([*map(widened, args)], kws)
    return dispatcher
