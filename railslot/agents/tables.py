"""An agent's log as a table."""

from collections.abc import Sequence
from typing import Any, get_type_hints

import pandas as pd


def table_of(row_type: type[Any], rows: Sequence[tuple[Any, ...]]) -> pd.DataFrame:
    """Named tuples as a table, whose columns have their types even if there are no rows."""
    types = get_type_hints(row_type)
    return pd.DataFrame(rows, columns=list(types)).astype(types)
