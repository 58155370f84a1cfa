"""DISPLIB problems and solutions (Kloster et al., arXiv:2509.12254), plain or gzipped."""

import gzip
import json
import os
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from railslot.errors import InputError, Mistake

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
        """Write JSON, gzipped if the name ends in `.gz`, whole or not at all."""
        path = Path(path)
        data = self.model_dump_json().encode()
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
        try:
            partial.write_bytes(gzip.compress(data, mtime=0) if path.suffix == ".gz" else data)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)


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
        with path.open("rb") as file:
            is_gzipped = file.peek(2).startswith(b"\x1f\x8b")
            data = (gzip.GzipFile(fileobj=file) if is_gzipped else file).read(_LARGEST_FILE + 1)
    except (OSError, EOFError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        cure = "Check the path, and that the file is whole"
        raise InputError(Mistake(str(path), f"it cannot be read ({reason})", cure)) from None
    if len(data) > _LARGEST_FILE:
        what = f"it holds more than {_LARGEST_FILE >> 20} MB of JSON"
        raise InputError(Mistake(str(path), what, "Split the problem"))
    try:
        return data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:
        raise InputError(Mistake(str(path), "it is not JSON text", "Save it as UTF-8")) from None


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
