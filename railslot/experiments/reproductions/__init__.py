"""The papers' published numbers, each beside what railslot's own code computes for it."""

import pkgutil
from importlib import import_module

import pandas as pd

from railslot.errors import InputError, Mistake
from railslot.experiments.reproductions import papers
from railslot.experiments.reproductions.row import Row
from railslot.wording import quoted, suggestion

__all__ = ["reproduce"]


def reproduce(paper: str | None = None) -> pd.DataFrame:
    """Recompute one paper's numbers, or all papers', in the papers' own units.

    There is a row for each cell of each table that is covered. Only the status `matches` means
    agreement with nothing fitted. docs/reference/validation.md explains the rest.

    Examples:
        >>> rows = railslot.reproduce("furth")
        >>> rows.loc[0, ["table", "row", "column", "published"]].tolist()
        ['Table 2', 'delay 180 s', 'headway 180 s', 0.53]
    """
    names = [module.name for module in pkgutil.iter_modules(papers.__path__)]
    if paper is not None:
        if paper.lower() not in names:
            what = f"there is no paper {quoted(paper)}"
            raise InputError(Mistake("reproduce", what, suggestion(paper, names)))
        names = [paper.lower()]
    records = [
        _record(name, row)
        for name in names
        for row in import_module(f"{papers.__name__}.{name}").rows()
    ]
    return pd.DataFrame(records, dtype=object)


def _record(paper: str, row: Row) -> dict[str, object]:
    return {
        "paper": paper,
        "item": row.cell.item,
        "published": row.cell.value,
        "computed": row.computed,
        "tolerance": row.tolerance,
        "status": row.status,
        "note": row.remarks,
        "printed": row.cell.printed,
        "difference": row.difference,
        "rests_on_fit": bool(row.fit),
        "by_recipe": row.recipe.value if row.recipe else None,
        "corrected": row.corrected,
        "table": row.cell.table,
        "row": row.cell.row,
        "column": row.cell.column,
    }
