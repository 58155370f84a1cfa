"""How railslot compiles its kernels with Numba, and where it keeps them."""

import hashlib
import inspect
import logging
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they do without Numba's reference counting, which would
# otherwise touch every array of a bundle at every call.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def record(**fields: type) -> np.dtype[Any]:
    """The type of an array's items, whose fields kernels read as attributes."""
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    folder = _cache_folder(Path(inspect.getfile(function)).parent)
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = usual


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


@cache
def _cache_folder(package: Path) -> str:
    """A writable folder, named after the package's source.

    Numba notices an edit to a kernel's own file, but not to the routines that it calls.
    """
    sources = [Path(__file__), *sorted(package.glob("*.py"))]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
    for root in filter(None, [numba.config.CACHE_DIR, platformdirs.user_cache_dir("railslot")]):
        folder = Path(root, digest)
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        if os.access(folder, os.W_OK):
            return str(folder)
    return tempfile.mkdtemp(prefix="railslot-")


class _CompilationNotice(event.Listener):  # type: ignore[misc]
    """Explains the wait, once, when a kernel is not in the cache."""

    given = False

    def on_start(self, started: event.Event) -> None:
        module = started.data["dispatcher"].py_func.__module__
        if not self.given and module.startswith("railslot."):
            self.given = True
            logging.getLogger("railslot").warning(
                "Compiling a part of railslot that this installation has not used before. "
                "This can take a minute or two, and is kept for next time."
            )

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _CompilationNotice())
