"""Zhang's 2020 thesis on the morning commute by rail, chapters 5 and 6."""

from collections.abc import Iterator

from railslot.experiments.reproductions.papers.zhang import no_fare, pricing
from railslot.experiments.reproductions.row import Row


def rows() -> Iterator[Row]:
    yield from no_fare.rows()
    yield from pricing.rows()
