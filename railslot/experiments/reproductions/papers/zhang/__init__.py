"""Zhang's 2020 thesis on the morning commute by rail, chapters 5 and 6."""

from collections.abc import Iterator

from railslot.experiments.reproductions.papers.zhang import tables
from railslot.experiments.reproductions.row import Row


def rows() -> Iterator[Row]:
    yield from tables.no_fare_rows()
    yield from tables.pricing_rows()
