"""Builds the tables of a run from the model's logs."""

from typing import Any

import pandas as pd

from railslot.scenario.legs import train_ends


def arrival_delays_s(stops: pd.DataFrame, column: str = "arrival_s") -> "pd.Series[int]":
    """By train, how late it is at its last stop."""
    arrivals = stops[train_ends(stops)[1]].set_index("train")
    return (arrivals[column] - arrivals["scheduled_arrival_s"]).clip(lower=0)


def train_outcomes(
    trains: pd.DataFrame, stops: pd.DataFrame, negotiations: pd.DataFrame, changes: pd.DataFrame
) -> pd.DataFrame:
    """A row for each train.

    Primary delay is what the train would have had alone on the railway, with its own
    disturbances, holds and lengthened stops. The rest of its delay is knock-on.
    """

    def per_train(totals: "pd.Series[Any]") -> Any:
        return totals.reindex(trains["train"], fill_value=0).to_numpy()

    delay_s = per_train(arrival_delays_s(stops))
    primary_s = per_train(arrival_delays_s(stops, "unhindered_arrival_s"))
    won = negotiations.groupby("winner")["payment"]
    status = pd.Series("arrived", trains.index).mask(
        trains["train"].isin(changes["train"]), "shortened"
    )
    return trains[["train", "carrier", "service", "class"]].assign(
        status=status.where(trains["train"].isin(stops["train"]), "cancelled"),
        delay_s=delay_s,
        delay_cost=delay_s * trains["value_per_hour"] / 3600,
        primary_delay_s=primary_s,
        knock_on_delay_s=delay_s - primary_s,
        contests_won=per_train(won.size()),
        contests_lost=per_train(negotiations.groupby("loser").size()),
        payments=per_train(won.sum()),
    )
