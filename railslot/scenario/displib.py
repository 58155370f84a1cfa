"""DISPLIB problems and solutions (Kloster et al., arXiv:2509.12254), plain or gzipped."""

import gzip
import io
import json
import os
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from railslot.errors import InputError, Mistake
from railslot.scenario.files import looking_for, typed_path
from railslot.scenario.writer import objection_to_place

_LARGEST_FILE = 1 << 29
_MISTAKES_SHOWN = 20
_CURE = "See docs/dispatching.md for the format"

Seconds = Annotated[int, Field(ge=0, lt=1 << 29)]
Index = Annotated[int, Field(ge=0)]


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class ResourceUse(_Part):
    resource: str
    release_time: Seconds = 0


class Operation(_Part):
    min_duration: Seconds
    successors: tuple[Index, ...]
    start_lb: Seconds = 0
    start_ub: Index | None = None
    resources: tuple[ResourceUse, ...] = ()


class DelayCost(_Part):
    type: Literal["op_delay"]
    train: Index
    operation: Index
    threshold: Seconds = 0
    coeff: Annotated[int, Field(ge=0, lt=1 << 40)] = 0
    increment: Annotated[int, Field(ge=0, lt=1 << 50)] = 0


class DisplibProblem(_Part):
    """Trains as graphs of operations, and the delay costs to be minimised."""

    trains: tuple[tuple[Operation, ...], ...]
    objective: tuple[DelayCost, ...]


class Event(_Part):
    time: int
    train: int
    operation: int


class DisplibSolution(_Part):
    """When each operation on each train's route starts, in an order that can be run."""

    objective_value: int
    events: tuple[Event, ...]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write JSON, gzipped if the name ends in `.gz`, whole or not at all.

        Raises InputError rather than replace a file that is not a solution.
        """
        check_solution_file(path)
        file = typed_path(path)
        data = self.model_dump_json().encode()
        partial = file.with_name(f".{file.name}.{os.getpid()}.partial")
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(gzip.compress(data, mtime=0) if file.suffix == ".gz" else data)
            partial.replace(file)
        except OSError as error:
            what = f"the file cannot be written ({error.strerror or error})"
            cure = "Free some space, or choose another place"
            raise InputError(Mistake(str(path), what, cure)) from error
        finally:
            with suppress(OSError):
                partial.unlink()


def check_solution_file(path: str | os.PathLike[str]) -> None:
    """Raise InputError if `DisplibSolution.save` would refuse this file."""
    file = typed_path(path)
    with looking_for(path):
        if file.exists() and not (file.is_file() and _may_be_replaced(file)):
            what = "this exists and is not a DISPLIB solution, so it would be lost"
            raise InputError(Mistake(str(path), what, "Name a new file"))
        if objection := objection_to_place(file.parent):
            raise InputError(Mistake(str(path), objection, "Choose another place"))


def _may_be_replaced(file: Path) -> bool:
    try:
        read_solution(file)
    except InputError:
        return file.stat().st_size == 0
    return True


def read_problem(path: str | os.PathLike[str]) -> DisplibProblem:
    """Read and check a DISPLIB problem. Raises InputError."""
    problem = _read(Path(path), DisplibProblem)
    if faults := list(_structural_faults(problem)):
        raise InputError(Mistake(str(path), *fault) for fault in faults[:_MISTAKES_SHOWN])
    return problem


def read_solution(path: str | os.PathLike[str]) -> DisplibSolution:
    """Read a DISPLIB solution. Raises InputError."""
    return _read(Path(path), DisplibSolution)


Document = TypeVar("Document", DisplibProblem, DisplibSolution)


def _read(path: Path, kind: type[Document]) -> Document:
    try:
        return kind.model_validate_json(_read_text(path))
    except ValidationError as error:
        mistakes = []
        for fault in error.errors()[:_MISTAKES_SHOWN]:
            place = "".join(
                f"[{key}]" if isinstance(key, int) else f".{key}" for key in fault["loc"]
            )
            what = f"{place.lstrip('.')}: {fault['msg']}" if place else fault["msg"]
            mistakes.append(Mistake(str(path), what, _CURE))
        raise InputError(mistakes) from None


def _read_text(path: Path) -> str:
    try:
        with typed_path(path).open("rb") as file:
            is_gzipped = file.peek(2).startswith(b"\x1f\x8b")
            stream = gzip.GzipFile(fileobj=file) if is_gzipped else file
            data = _read_within_limit(stream, can_rewind=file.seekable())
    except (OSError, EOFError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        cure = "Check the path, and that the file is whole"
        raise InputError(Mistake(str(path), f"it cannot be read ({reason})", cure)) from None
    if data is None:
        what = f"it holds more than {_LARGEST_FILE >> 20} MB of JSON"
        raise InputError(Mistake(str(path), what, "Split the problem"))
    try:
        return data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        what, line = "it is not JSON text in UTF-8", data.count(b"\n", 0, error.start) + 1
        raise InputError(Mistake(str(path), what, "Save it as UTF-8", line)) from None


def _read_within_limit(stream: io.BufferedIOBase, *, can_rewind: bool) -> bytes | None:
    """Seeking keeps nothing in memory, so too much is refused before any of it is held."""
    if can_rewind:
        stream.seek(_LARGEST_FILE)
        if stream.read(1):
            return None
        stream.seek(0)
    data = stream.read(_LARGEST_FILE + 1)
    return data if len(data) <= _LARGEST_FILE else None


def _structural_faults(problem: DisplibProblem) -> Iterator[tuple[str, str]]:
    for train, operations in enumerate(problem.trains):
        if not operations:
            yield f"trains[{train}] has no operations", "Give it at least one, or remove it"
        for index, operation in enumerate(operations):
            place = f"trains[{train}][{index}].successors"
            if any(not index < later < len(operations) for later in operation.successors):
                yield f"{place} is {list(operation.successors)}", "List only later operations"
            elif not operation.successors and index < len(operations) - 1:
                yield f"{place} is empty", "Give a successor to every operation but the last"
    for index, term in enumerate(problem.objective):
        if term.train >= len(problem.trains) or term.operation >= len(problem.trains[term.train]):
            what = f"objective[{index}] prices train {term.train}, operation {term.operation}"
            yield f"{what}, which does not exist", "Count both from 0"
