"""Warnings about input files. Each is logged at once, and kept for the report."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import PurePath

_collections: ContextVar[tuple[list[str], ...]] = ContextVar("collections", default=())


def warn_of_file(source: object, what: str) -> None:
    """`what` ends a sentence that the file begins. A report is passed on, so it names no folder."""
    logging.getLogger("railslot").warning("%s %s", source, what)
    for warnings in _collections.get():
        warnings.append(f"{PurePath(str(source)).name} {what}")


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Gives the warnings about all that this thread reads in the block."""
    warnings: list[str] = []
    outer = _collections.set((*_collections.get(), warnings))
    try:
        yield warnings
    finally:
        _collections.reset(outer)
