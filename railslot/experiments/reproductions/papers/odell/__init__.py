"""O'Dell (1997), Optimal Control Strategies for a Rail Transit Line. Times are minutes."""

from collections.abc import Iterator

from railslot.experiments.reproductions.papers.odell import loop, red_line
from railslot.experiments.reproductions.row import Row


def rows() -> Iterator[Row]:
    yield from loop.rows()
    yield from red_line.rows()
