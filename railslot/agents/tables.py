"""An agent's log as a table."""

from collections.abc import Iterable
from typing import Any, get_type_hints

import numpy as np
import pandas as pd


def table_of(row_type: type[Any], rows: Iterable[tuple[Any, ...]]) -> pd.DataFrame:
    """Named tuples as a table, whose columns have their types even if there are no rows."""
    types = get_type_hints(row_type)
    columns = list(zip(*rows, strict=True)) or [()] * len(types)
    return pd.DataFrame(
        {
            name: pd.Series(cells, dtype=str) if kind is str else np.array(cells, kind)
            for (name, kind), cells in zip(types.items(), columns, strict=True)
        }
    )
