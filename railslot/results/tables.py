"""Builds the tables of a run from the model's logs."""

from collections.abc import Sequence
from typing import Any, get_type_hints

import pandas as pd


def table_of(row_type: type[Any], rows: Sequence[tuple[Any, ...]]) -> pd.DataFrame:
    """Named tuples as a table, whose columns have their types even if there are no rows."""
    types = get_type_hints(row_type)
    return pd.DataFrame(rows, columns=list(types)).astype(types)


def train_outcomes(
    trains: pd.DataFrame, arrivals: pd.DataFrame, negotiations: pd.DataFrame
) -> pd.DataFrame:
    """A row for each train. `arrivals` has the last stop of each, in the same order.

    Primary delay is what the train would have had alone on the railway, with its own
    disturbances. The rest of its delay is knock-on.
    """
    arrivals = arrivals.set_index(trains.index)
    delay_s = (arrivals["arrival_s"] - arrivals["scheduled_arrival_s"]).clip(lower=0)
    primary_s = (arrivals["unhindered_arrival_s"] - arrivals["scheduled_arrival_s"]).clip(lower=0)
    won = negotiations.groupby("winner")["payment"]

    def per_train(totals: "pd.Series[Any]") -> Any:
        return totals.reindex(trains["train"], fill_value=0).to_numpy()

    return trains[["train", "carrier", "service", "class"]].assign(
        delay_s=delay_s,
        delay_cost=delay_s * trains["value_per_hour"] / 3600,
        primary_delay_s=primary_s,
        knock_on_delay_s=delay_s - primary_s,
        contests_won=per_train(won.size()),
        contests_lost=per_train(negotiations.groupby("loser").size()),
        payments=per_train(won.sum()),
    )
