"""What `railslot reproduce` prints."""

import textwrap
from collections.abc import Mapping
from typing import Any

import pandas as pd
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from railslot.cli.console import plain_table
from railslot.experiments.reproductions.row import MEANINGS

_LEGEND = (
    "The column railslot is what the library computes, with a star where that rests on something "
    "fitted. Recipe is what a shortcut or a fitted convention gives instead."
)


def print_reproduction(rows: pd.DataFrame) -> None:
    """The counts, each paper's tables and notes, and at the end the counts again."""
    console = Console()
    console.print(_counts(rows), "")
    for status, meaning in MEANINGS.items():
        _print_wrapped(console, f"{status:<14}", meaning)
    print()
    _print_wrapped(console, "", _LEGEND)
    for paper, own in rows.groupby("paper", sort=False):
        points = dict.fromkeys(point for note in own["note"] for point in note.splitlines())
        notes = {point: number for number, point in enumerate(points, start=1)}
        for table, cells in own.groupby("table", sort=False):
            print(f"\n{paper}: {table}")
            console.print(_figures(cells, notes))
        print(f"\n{paper}: notes")
        for note, number in notes.items():
            _print_wrapped(console, f"{number:>2}. ", note)
    console.print("", _counts(rows))


def _counts(rows: pd.DataFrame) -> Table:
    counts = pd.crosstab(rows["paper"], rows["status"], margins=True, margins_name="all")
    counts = counts.reindex(columns=[*MEANINGS, "all"], fill_value=0)
    table = plain_table("Paper")
    for status in counts.columns:
        table.add_column(status.replace(" ", "\n"), justify="right")
    for paper in counts.index if rows["paper"].nunique() > 1 else counts.index[:1]:
        table.add_row(paper, *map(str, counts.loc[paper]))
    return table


def _figures(cells: pd.DataFrame, notes: Mapping[str, int]) -> Table:
    """A table's row is named once, above its cells."""

    def numbered(note: str) -> str:
        return ",".join(map(str, sorted(notes[point] for point in note.splitlines())))

    stars = cells["rests_on_fit"].map(lambda is_fitted: "*" if is_fitted else "")
    columns = {
        "Published": cells["printed"],
        "railslot": cells["computed"].map(_shown) + stars,
        "Off by": cells["difference"].map(lambda share: "" if share is None else f"{share:+z.1%}"),
        "Recipe": cells["by_recipe"].map(_shown),
        "Corrected": cells["corrected"].map(_shown),
        "Status": cells["status"],
        "Notes": cells["note"].map(numbered),
    }
    shown = pd.DataFrame({heading: texts for heading, texts in columns.items() if any(texts)})
    table = plain_table("Item")
    for heading in shown.columns:
        justify: Any = "left" if heading in ("Status", "Notes") else "right"
        table.add_column(heading, justify=justify, overflow="fold")
    for row, own in cells.groupby("row", sort=False):
        if row:
            table.add_row(Text(str(row)))
        for (_, cell), texts in zip(own.iterrows(), shown.loc[own.index].to_numpy(), strict=True):
            name = cell["column"] if row else _short_name(cell["item"], cell["table"])
            table.add_row(Padding.indent(Text(name), 2 if row else 0), *map(Text, texts))
    return table


def _short_name(item: str, table: str) -> str:
    return item.removeprefix(table).removesuffix("[not printed]").strip(" ,:")


def _shown(value: object) -> str:
    if isinstance(value, float):
        return f"{value:z.0f}" if abs(value) >= 1000 else f"{round(value, 3):z.5g}"
    return "" if value is None else str(value)


def _print_wrapped(console: Console, label: str, text: str) -> None:
    indent = " " * len(label)
    print(textwrap.fill(text, console.width, initial_indent=label, subsequent_indent=indent))
