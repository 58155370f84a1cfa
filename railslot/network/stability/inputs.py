"""What a stability analysis takes beside its scenario: connections, and delays to follow."""

import os

import pandas as pd

from railslot.errors import InputError
from railslot.files.columns import LONGEST_S, TEXT, Column, Number, Table
from railslot.files.draft import Draft
from railslot.files.inputs import read_table
from railslot.scenario import Scenario
from railslot.scenario.legs import train_ends
from railslot.scenario.schema.columns import STATION
from railslot.scenario.schema.tables import TABLES
from railslot.wording import quoted, suggestion

Source = pd.DataFrame | str | os.PathLike[str]

_CONNECTIONS = Table(
    "connections",
    (
        STATION,
        Column("from_train", TEXT),
        Column("to_train", TEXT),
        # At least a second, so that connections can close no cycle.
        Column("min_transfer_s", Number(1, LONGEST_S, whole=True)),
    ),
)
_DELAYS = Table("delays", TABLES["incidents"].columns)


def read_connections(source: Source | None, scenario: Scenario) -> pd.DataFrame:
    """Raises InputError."""
    draft = _draft(_CONNECTIONS, pd.DataFrame() if source is None else source)
    arrivals, departures = _arrivals_and_departures(scenario)
    _check_calls(draft, "from_train", arrivals, "arrive at")
    _check_calls(draft, "to_train", departures, "leave")
    return _finished(draft)


def read_delays(source: Source, scenario: Scenario) -> pd.DataFrame:
    """Of two delays to one departure, the longer counts. Raises InputError."""
    draft = _draft(_DELAYS, source)
    _check_calls(draft, "train", _arrivals_and_departures(scenario)[1], "leave")
    return _finished(draft).groupby(["train", "station"], as_index=False, sort=False).max()


def locate_connections(connections: pd.DataFrame, scenario: Scenario) -> pd.DataFrame:
    """With each one's `from_row` and `to_row`. Of several calls, those with the shortest wait."""
    arrivals, departures = _arrivals_and_departures(scenario)
    feeders = arrivals.rename(columns={"train": "from_train"}).reset_index(names="from_row")
    waiters = departures.rename(columns={"train": "to_train"}).reset_index(names="to_row")
    pairs = connections.reset_index(names="connection").merge(feeders).merge(waiters)
    wait_s = pairs["departure_s"] - pairs["arrival_s"]
    ranked = pairs.assign(is_missed=wait_s < 0, gap_s=wait_s.abs())
    return ranked.sort_values(["is_missed", "gap_s"], kind="stable").drop_duplicates("connection")


def _arrivals_and_departures(scenario: Scenario) -> tuple[pd.DataFrame, pd.DataFrame]:
    calls, (is_first, is_last) = scenario.timetable, train_ends(scenario.timetable)
    return (
        calls.loc[~is_first, ["train", "station", "arrival_s"]],
        calls.loc[~is_last, ["train", "station", "departure_s"]],
    )


def _draft(table: Table, source: Source) -> Draft:
    if isinstance(source, pd.DataFrame):
        draft = Draft.of_frame(table, source)
    else:
        draft = read_table(table, source)
    if not draft.has_its_columns:
        raise InputError(draft.mistakes)
    return draft


def _check_calls(draft: Draft, train: str, calls: pd.DataFrame, verb: str) -> None:
    frame, known = draft.frame, list(calls["train"].unique())
    draft.flag_unknown(train, known, "there is no train {}")
    made = pd.MultiIndex.from_frame(calls.loc[calls["train"].isin(frame[train]), calls.columns[:2]])
    is_made = pd.MultiIndex.from_frame(frame[[train, "station"]]).isin(made)
    draft.flag(
        draft.sound(train, "station") & ~is_made,
        "station",
        lambda row: f"train {quoted(row[train])} does not {verb} {quoted(row['station'])}",
        lambda row: suggestion(
            row["station"], list(calls["station"][calls["train"] == row[train]])
        ),
    )


def _finished(draft: Draft) -> pd.DataFrame:
    if draft.mistakes:
        raise InputError(sorted(draft.mistakes, key=lambda mistake: mistake.line or 0))
    return draft.finished()
