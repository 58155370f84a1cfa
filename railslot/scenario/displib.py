"""DISPLIB problems and solutions (Kloster et al., arXiv:2509.12254), plain or gzipped."""

import gzip
import io
import json
import os
import zlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    field_validator,
)

from railslot.errors import InputError, Mistake
from railslot.files.inputs import looking_for, typed_path
from railslot.files.writer import objection_to_place

_LARGEST_FILE = 1 << 29
_MISTAKES_SHOWN = 20
_LONGEST_VALUE_SHOWN = 40
_SEE_FORMAT = "See docs/models/dispatching.md for the format"
_CURES = {
    "int_type": "Write a whole number, with no quotes and no decimal point",
    "greater_than_equal": "Write {ge} or more",
    "less_than": "Write less than {lt:,}",
    "string_type": "Write a name, in double quotes",
    "literal_error": 'Write "op_delay"',
    "tuple_type": "Write a list, in square brackets",
    "model_type": "Write its fields, in curly brackets",
}
"""For each of pydantic's kinds of wrong value."""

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
    time: Annotated[int, Field(ge=0)]
    train: Index
    operation: Index


class DisplibSolution(_Part):
    """When each operation on each train's route starts, in an order that can be run."""

    objective_value: int | None = None
    """The cost that its author claims. None if the file gives no whole number."""
    events: tuple[Event, ...]

    @field_validator("objective_value", mode="wrap")
    @classmethod
    def _whole_or_none(cls, value: object, validate: ValidatorFunctionWrapHandler) -> Any:
        """The events can be checked whatever is claimed for them."""
        with suppress(ValidationError):
            return validate(value)
        return None

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write JSON, gzipped if the name ends in `.gz`, whole or not at all.

        Raises InputError rather than replace a file that is not a solution.
        """
        check_solution_file(path)
        file = typed_path(path)
        data = self.model_dump_json(exclude_none=True).encode()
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
    check_structure(problem, str(path))
    return problem


def check_structure(problem: DisplibProblem, source: str) -> None:
    """Raise InputError unless each train has one entry and one exit, and each cost an operation."""
    if faults := list(_structural_faults(problem)):
        raise InputError(Mistake(source, *fault) for fault in faults[:_MISTAKES_SHOWN])


def read_solution(path: str | os.PathLike[str]) -> DisplibSolution:
    """Read a DISPLIB solution. Raises InputError."""
    return _read(Path(path), DisplibSolution)


Document = TypeVar("Document", DisplibProblem, DisplibSolution)


def _read(path: Path, kind: type[Document]) -> Document:
    try:
        return kind.model_validate_json(_read_text(path), strict=True)
    except ValidationError as error:
        faults = error.errors()[:_MISTAKES_SHOWN]
        raise InputError(Mistake(str(path), *_in_plain_words(fault)) for fault in faults) from None


def _in_plain_words(fault: Mapping[str, Any]) -> tuple[str, str]:
    """What pydantic found wrong and where, and the cure."""
    steps = (f"[{key}]" if isinstance(key, int) else f".{key}" for key in fault["loc"])
    if not (place := "".join(steps).removeprefix(".")):
        return fault["msg"], _SEE_FORMAT
    if fault["type"] == "missing":
        return f"{place} is missing", f"Add it. {_SEE_FORMAT}"
    if fault["type"] == "extra_forbidden":
        return f"{place} is not a known field", f"Correct its name, or remove it. {_SEE_FORMAT}"
    value = json.dumps(fault["input"], ensure_ascii=False)
    if len(value) > _LONGEST_VALUE_SHOWN:
        value = f"{value[:_LONGEST_VALUE_SHOWN]}..."
    cure = _CURES.get(fault["type"], _SEE_FORMAT).format(**fault.get("ctx", {}))
    return f"{place} is {value}", cure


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
        yield from _route_faults(f"trains[{train}]", operations)
    for index, term in enumerate(problem.objective):
        if term.train >= len(problem.trains) or term.operation >= len(problem.trains[term.train]):
            what = f"objective[{index}] prices train {term.train}, operation {term.operation}"
            yield f"{what}, which does not exist", "Count both from 0"


def _route_faults(train: str, operations: tuple[Operation, ...]) -> Iterator[tuple[str, str]]:
    if not operations:
        yield f"{train} has no operations", "Give it at least one, or remove it"
    reached = {0}.union(*(operation.successors for operation in operations))
    for index, operation in enumerate(operations):
        place, successors = f"{train}[{index}]", list(operation.successors)
        if index not in reached:
            cure = "List it among the successors of an earlier one, or remove it"
            yield f"{place} follows no operation, but only a train's first may be an entry", cure
        if any(not index < later < len(operations) for later in successors):
            yield f"{place}.successors is {successors}", "List only later operations of this train"
        elif not successors and index < len(operations) - 1:
            yield f"{place}.successors is empty", "Give a successor to every operation but the last"
