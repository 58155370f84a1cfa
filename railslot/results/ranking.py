"""Rankings in which ties keep their order. In pandas 2, `nlargest` and `value_counts` do not."""

from typing import Any, TypeVar, cast

import pandas as pd

Ranked = TypeVar("Ranked", pd.DataFrame, "pd.Series[Any]")


def largest(values: Ranked, count: int, *by: str) -> Ranked:
    """The first `count` from the top. A table needs the columns to rank it `by`."""
    columns = {"by": list(by)} if by else {}
    ranked = cast(Any, values).sort_values(**columns, ascending=False, kind="stable")
    return cast(Ranked, ranked.head(count))


def commonest(values: "pd.Series[Any]") -> "pd.Series[int]":
    """How often each value occurs, from the most often."""
    return values.value_counts(sort=False).sort_values(ascending=False, kind="stable")
