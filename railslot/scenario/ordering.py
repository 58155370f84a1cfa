"""One standard order for a scenario's rows, so that no result depends on how they were listed.

Planners and agents break ties by position. They work on the scenario in standard order, where
position follows from content, and what they find is then listed in the user's order again.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from railslot.scenario.scenario import Scenario
from railslot.scenario.schema.tables import TABLES


def in_standard_order(scenario: Scenario) -> Scenario:
    """The same scenario, with each table sorted as far as its order has no meaning."""
    tables = {
        name: getattr(scenario, name).take(standard_order(scenario, name)).reset_index(drop=True)
        for name in TABLES
    }
    return replace(scenario, **tables)


def standard_order(scenario: Scenario, table: str) -> NDArray[np.intp]:
    """The positions of a table's rows, in the order that `in_standard_order` gives them."""
    rows: pd.DataFrame = getattr(scenario, table).reset_index(drop=True)
    return np.asarray(rows.sort_values(TABLES[table].sorting, kind="stable").index)


def as_listed(rows: pd.DataFrame, listing: "pd.Series[str]") -> pd.DataFrame:
    """Rows in the order of a column of names, which they share. Unlisted names come last."""
    position = pd.Index(listing).get_indexer(pd.Index(rows[listing.name]))
    position[position < 0] = len(listing)
    return rows.take(np.argsort(position, kind="stable")).reset_index(drop=True)
