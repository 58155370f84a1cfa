"""Where compiled kernels are kept between runs, and when one of them can be trusted."""

import hashlib
import logging
import pickle
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.core import caching, event, serialize, sigutils

from railslot.compiled.key import kernel_key

_log = logging.getLogger("railslot")
_CURE = "Set NUMBA_CACHE_DIR to a folder that you can write to."
_kernels = set[Any]()


def keep(dispatcher: Any) -> None:
    """Have a kernel fetched from disk and saved there, if any folder can be written to."""
    _kernels.add(dispatcher)
    if folder := _folder():
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            dispatcher._cache = _FaultTolerantCache(dispatcher.py_func)
        finally:
            numba.config.CACHE_DIR = usual


@cache
def _folder() -> Path | None:
    """A writable folder, named after the compiler and the way in which we use it."""
    digest = hashlib.sha256(f"{numba.__version__} {np.__version__}".encode())
    for path in (Path(__file__), Path(__file__).with_name("__init__.py")):
        digest.update(path.read_bytes())
    for root in _roots():
        folder = root / digest.hexdigest()[:16]
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def _roots() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR)
    # For a user with no home, platformdirs either raises or leaves the "~" in the path.
    with suppress(RuntimeError):
        if (usual := platformdirs.user_cache_path("railslot")).is_absolute():
            yield usual


class _Checksummed(caching.CompileResultCacheImpl):  # type: ignore[misc]
    """Machine code with a few wrong bytes would still unpickle, and then be run."""

    def reduce(self, compiled: Any) -> tuple[int, bytes]:
        content = serialize.dumps(super().reduce(compiled))
        return zlib.crc32(content), content

    def rebuild(self, context: Any, saved: tuple[int, bytes]) -> Any:
        checksum, content = saved
        if zlib.crc32(content) != checksum:
            raise ValueError("the kernel has changed since it was saved")
        return super().rebuild(context, pickle.loads(content))


class _FaultTolerantCache(caching.FunctionCache):  # type: ignore[misc]
    """A kernel that cannot be fetched is compiled again. One that cannot be saved still runs."""

    _impl_class = _Checksummed

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # Unpickling a damaged file can raise nearly anything.
            _log.debug("A kernel in %s is damaged.", self.cache_path, exc_info=True)
            self._write(self.flush)
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        self._write(super().save_overload, signature, compiled)

    def _index_key(self, signature: Any, codegen: Any) -> tuple[Any, ...]:
        argument_types, _ = sigutils.normalize_signature(signature)
        return *super()._index_key(signature, codegen), kernel_key(self._py_func, argument_types)

    def _write(self, step: Callable[..., None], *arguments: object) -> None:
        try:
            step(*arguments)
        except OSError as error:
            self.disable()
            _log.warning("What was compiled could not be kept (%s). %s", error, _CURE)


class _CompilationNotice(event.Listener):  # type: ignore[misc]
    """Explains the wait, once, when a kernel is not in the cache."""

    given = False

    def on_start(self, started: event.Event) -> None:
        dispatcher = started.data["dispatcher"]
        if self.given or dispatcher not in _kernels:
            return
        self.given = True
        if isinstance(dispatcher._cache, _FaultTolerantCache):
            afterwards = "is kept for next time."
        else:
            afterwards = f"is needed at every run, because no folder can keep it. {_CURE}"
        _log.warning(
            "Compiling a part of railslot. This can take a minute or two, and %s", afterwards
        )

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _CompilationNotice())
