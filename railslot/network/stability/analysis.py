"""A timetable's stability, from its scenario, connections and test delays to its files."""

import os
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Literal

import networkx as nx
import pandas as pd

from railslot.errors import InputError
from railslot.files.columns import LONGEST_S, TEXT, Column, Number, Table
from railslot.files.draft import Draft
from railslot.files.inputs import read_table
from railslot.files.results import Content, write_results
from railslot.files.warnings import collecting_warnings
from railslot.network.slack import with_slack
from railslot.network.stability.graph import KINDS, EventGraph
from railslot.network.stability.propagation import Propagation, propagate, rank_trains
from railslot.network.timetable import TimetableTraffic
from railslot.scenario import Scenario
from railslot.scenario.legs import train_ends
from railslot.scenario.ordering import in_standard_order, standard_order
from railslot.scenario.schema.columns import STATION
from railslot.scenario.schema.tables import TABLES
from railslot.scenario.sources import as_scenario
from railslot.wording import quoted, suggestion

FORMAT = 1
KIND = "stability"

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


@dataclass(frozen=True, eq=False, repr=False)
class Stability:
    """A timetable's slack and its response to delay. See docs/models/stability.md."""

    scenario: Scenario
    graph: EventGraph
    delays: pd.DataFrame

    def __repr__(self) -> str:
        return f"<Stability of {self.scenario.settings.name!r}: {self.verdict}>"

    @property
    def verdict(self) -> Literal["unrealisable", "unstable", "stable"]:
        """Unrealisable if it cannot be kept. Unstable if no late train can make up any time."""
        if len(self.graph.shortfalls):
            return "unrealisable"
        arcs = self.graph.arcs
        own_s = arcs.loc[arcs["kind"].isin(["running", "dwell", "turn"]), "slack_s"]
        return "stable" if own_s.any() else "unstable"

    @property
    def slack_by_kind(self) -> pd.DataFrame:
        slack = self.graph.slack.assign(is_none=self.graph.slack["slack_s"] == 0)
        table = slack.groupby("kind").agg(
            count=("slack_s", "size"),
            least_s=("slack_s", "min"),
            median_s=("slack_s", "median"),
            share_without=("is_none", "mean"),
        )
        return table.reindex([name for name in KINDS if name in table.index])

    @property
    def test_delay_s(self) -> int:
        """The delay by which trains are ranked."""
        return round(self.scenario.settings.disturbances.mean_delay_s)

    @cached_property
    def critical_trains(self) -> pd.DataFrame:
        """Every train, by the knock-on delay that it causes if it alone starts late."""
        return rank_trains(self.graph, self.scenario.trains, self.test_delay_s)

    @cached_property
    def propagation(self) -> Propagation:
        """How `delays` spread, or if there are none, the test delay to the most critical train."""
        if len(self.delays):
            return propagate(self.graph, self.delays)
        worst = self.critical_trains.head(1).rename(columns={"origin": "station"})
        return propagate(self.graph, worst[["train", "station"]].assign(delay_s=self.test_delay_s))

    def propagate(self, delays: Source) -> Propagation:
        """Follow other delays, given as a table of incidents or its file. Raises InputError."""
        return propagate(self.graph, _read_delays(delays, self.scenario))

    @property
    def summary(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "scenario": self.scenario.settings.name,
            "verdict": self.verdict,
            "trains": len(self.scenario.trains),
            "trains_without_slack": int((self.critical_trains["slack_s"] == 0).sum()),
            "shortfalls": len(self.graph.shortfalls),
            "events": len(self.graph.events),
            "arcs": len(self.graph.arcs),
            "test_delay_s": self.test_delay_s,
            "initial_delays": self.propagation.initial.to_dict("records"),
            "trains_hit": len(self.propagation.trains_hit),
            "stations_reached": len(self.propagation.stations_reached),
            "settling_s": self.propagation.settling_s,
        }

    def save(
        self, folder: str | os.PathLike[str], report_html: str = "", *, graphml: bool = False
    ) -> None:
        """Write the summary and the tables, whole or not at all. Raises InputError."""
        files: dict[str, Content] = {
            "summary.json": self.summary,
            "slack": self.graph.slack,
            "shortfalls": self.graph.shortfalls,
            "critical_trains": self.critical_trains,
            "late_stops": self.propagation.late_stops,
            "report.html": report_html or None,
        }
        if graphml:
            files["events.graphml"] = partial(nx.write_graphml, self.graph.to_networkx())
        write_results(folder, KIND, files)


def analyse_stability(
    scenario: Scenario | str | os.PathLike[str],
    *,
    delays: Source | None = None,
    connections: Source | None = None,
) -> Stability:
    """Find a timetable's slack, and how delays would spread through it. Raises InputError.

    `scenario` may be whatever `load_scenario` can load. `delays` take the place of its incidents.
    They and `connections` are tables or their files.

    Examples:
        >>> stability = analyse_stability("commute")
        >>> stability.verdict, stability.propagation.settling_s
        ('stable', 2155)
    """
    given = as_scenario(scenario)
    with collecting_warnings() as warnings:
        delayed = given.incidents if delays is None else _read_delays(delays, given)
        planned = _read_connections(connections, given)
    slackened = with_slack(given).with_warnings(warnings)
    standard, rows = in_standard_order(slackened), standard_order(slackened, "timetable")
    graph = EventGraph(TimetableTraffic(standard), _locate_connections(planned, standard), rows)
    return Stability(slackened, graph, delayed[delayed["train"].isin(slackened.trains["train"])])


def _read_connections(source: Source | None, scenario: Scenario) -> pd.DataFrame:
    """The checked table of connections. Raises InputError."""
    draft = _draft(_CONNECTIONS, pd.DataFrame() if source is None else source)
    arrivals, departures = _arrivals_and_departures(scenario)
    _check_calls(draft, "from_train", arrivals, "arrive at")
    _check_calls(draft, "to_train", departures, "leave")
    return _finished(draft)


def _read_delays(source: Source, scenario: Scenario) -> pd.DataFrame:
    """The checked delays. Of two to one departure, the longer counts. Raises InputError."""
    draft = _draft(_DELAYS, source)
    _check_calls(draft, "train", _arrivals_and_departures(scenario)[1], "leave")
    return _finished(draft).groupby(["train", "station"], as_index=False, sort=False).max()


def _locate_connections(connections: pd.DataFrame, scenario: Scenario) -> pd.DataFrame:
    """Add each connection's `from_row` and `to_row`: the two calls with the shortest wait."""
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
