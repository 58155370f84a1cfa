"""The papers' published numbers, each beside what railslot's own code computes for it."""

import pkgutil
from dataclasses import asdict
from importlib import import_module

import pandas as pd

from railslot.errors import InputError, Mistake
from railslot.experiments.reproductions import papers
from railslot.scenario.spelling import quoted, suggestion

__all__ = ["reproduce"]

_COLUMNS = ["paper", "item", "published", "computed", "tolerance", "status", "note"]


def reproduce(paper: str | None = None) -> pd.DataFrame:
    """Recompute one paper's numbers, or all papers', in the papers' own units.

    The status is `matches`, `corrected` (the paper slipped, and this is the right value) or
    `differs`. An item marked `[not printed]` is compared with a separate recomputation instead.
    """
    names = [module.name for module in pkgutil.iter_modules(papers.__path__)]
    if paper is not None:
        if paper.lower() not in names:
            what = f"there is no paper {quoted(paper)}"
            raise InputError(Mistake("reproduce", what, suggestion(paper, names)))
        names = [paper.lower()]
    rows = [
        {"paper": name, "status": row.status, **asdict(row)}
        for name in names
        for row in import_module(f"{papers.__name__}.{name}").rows()
    ]
    return pd.DataFrame(rows, columns=_COLUMNS, dtype=object)
