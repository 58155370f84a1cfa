"""A folder of results: a summary, tables and a report. Every kind of result is written here."""

import json
import math
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from railslot.errors import InputError, Mistake
from railslot.files.reader import read_cells
from railslot.files.writer import whole_folder, write_table

_TYPES = {"i": "int", "f": "float", "b": "bool", "u": "int"}

Content = pd.DataFrame | Mapping[str, Any] | str | Callable[[Path], object] | None


def write_results(folder: str | os.PathLike[str], kind: str, files: Mapping[str, Content]) -> None:
    """Write all these files, or none. Raises InputError rather than overwrite anyone's work.

    A table is written as NAME.csv, a mapping as JSON and text as it is. A function is given the
    path to write to, and None is left out.
    """
    with whole_folder(folder, kind) as new:
        for name, content in files.items():
            if isinstance(content, pd.DataFrame):
                write_table(content, new / f"{name}.csv")
            elif isinstance(content, Mapping):
                text = json.dumps(_without_nan(content), indent=2, ensure_ascii=False)
                (new / name).write_text(text + "\n", encoding="utf-8")
            elif isinstance(content, str):
                (new / name).write_text(content, encoding="utf-8")
            elif content:
                content(new / name)


def column_types(tables: Mapping[str, pd.DataFrame]) -> dict[str, dict[str, str]]:
    """What a summary must hold for `read_tables`."""
    return {
        name: {str(heading): _type_of(column) for heading, column in table.items()}
        for name, table in tables.items()
    }


@contextmanager
def stored_summary(path: Path, newest: int, what: str, cure: str) -> Iterator[dict[str, Any]]:
    """A folder's JSON file. If it, or what is read by its help, is not sound, raises InputError."""
    try:
        summary = json.loads(path.read_bytes())
        if summary["format"] > newest:
            too_new = f"this has format {summary['format']}, and this version reads {newest}"
            raise InputError(Mistake(str(path), too_new, "Upgrade railslot"))
        yield summary
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(Mistake(str(path.parent), f"{what} ({error})", cure)) from error


def read_tables(folder: Path, columns: Mapping[str, dict[str, str]]) -> dict[str, pd.DataFrame]:
    return {
        name: _read_table(folder / f"{Path(name).name}.csv", types)
        for name, types in columns.items()
    }


def _without_nan(values: Mapping[str, Any]) -> dict[str, Any]:
    """JSON has no word for a measure of nothing but null."""
    return {
        k: None if isinstance(v, float) and not math.isfinite(v) else v for k, v in values.items()
    }


def _read_table(path: Path, columns: dict[str, Any]) -> pd.DataFrame:
    """A blank cell is NaN in a column of floats, and empty text in one of text."""
    cells = read_cells(path.read_bytes(), str(path), columns).reset_index(drop=True)
    typed = {}
    for name, kind in columns.items():
        texts = cells[name].replace("", "nan") if kind == "float" else cells[name]
        typed[name] = texts == "True" if kind == "bool" else texts.astype(kind)
    return pd.DataFrame(typed)


def _type_of(column: "pd.Series[Any]") -> str:
    """Whatever is not a number is read back as its text."""
    kind = _TYPES.get(column.dtype.kind, "str")
    return {"int": "float", "bool": "str"}.get(kind, kind) if column.hasnans else kind
