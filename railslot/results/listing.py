"""A run's tables, listed as the user's scenario lists its trains, shipments and passengers."""

from dataclasses import replace

import numpy as np
import pandas as pd

from railslot.results.results import Results
from railslot.scenario import Scenario
from railslot.scenario.ordering import as_listed, standard_order

# Tables that only some runs have, with the table of the scenario and the column that they follow.
_FOLLOWS = {
    "loads": ("trains", "train"),
    "shipments": ("shipments", "shipment"),
    "rides": ("shipments", "shipment"),
    "shippers": ("shippers", "shipper"),
    "yards": ("yards", "station"),
}


def listed_as(given: Scenario, results: Results) -> Results:
    """`results` are of the `given` scenario in standard order."""
    trains = given.trains["train"]
    return replace(
        results,
        scenario=given,
        trains=as_listed(results.trains, trains),
        stops=as_listed(results.stops, trains),
        causes=as_listed(results.causes, trains) if len(results.causes) else results.causes,
        changes=_renumbered(results.changes, given),
        tables={name: _listed(name, rows, given) for name, rows in results.tables.items()},
    )


def _renumbered(changes: pd.DataFrame, given: Scenario) -> pd.DataFrame:
    if changes.empty:
        return changes
    return changes.assign(row=standard_order(given, "timetable")[changes["row"]])


def _listed(name: str, rows: pd.DataFrame, given: Scenario) -> pd.DataFrame:
    if name in _FOLLOWS:
        table, column = _FOLLOWS[name]
        return as_listed(rows, getattr(given, table)[column])
    if name == "groups":  # They have no names of their own. Synthetic ones stay last.
        positions = np.arange(len(rows))
        positions[: len(given.passengers)] = np.argsort(standard_order(given, "passengers"))
        return rows.take(positions).reset_index(drop=True)
    return rows
