"""The event graph of a timetable, read from the first plan of its simulation."""

from functools import cached_property
from typing import Any, cast

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from railslot.network.plan import Plan
from railslot.network.stability.arcs import by_call, following_arcs, own_arcs, timed, transfer_arcs
from railslot.network.stages import AT_STATION
from railslot.network.timetable import TimetableTraffic


class EventGraph:
    """Events, numbered in running order, and the arcs between them, sorted by their `tail`.

    Times are those of the first plan, which are the timetable's if it can be kept. So no arc has
    negative slack. A connection that the plan misses has no arc, and is among the `shortfalls`.
    If the traffic's timetable was sorted, `rows` says where each of its rows stood before.
    """

    def __init__(
        self,
        traffic: TimetableTraffic,
        connections: pd.DataFrame,
        rows: NDArray[np.intp] | None = None,
    ) -> None:
        plan = Plan(traffic.problem)
        self._traffic = traffic
        self._rows = np.arange(len(traffic.scenario.timetable)) if rows is None else rows
        route = np.flatnonzero(plan.on_route)  # an operation for each stage
        self._planned_s = plan.start_s[route]
        self._stages = route.searchsorted(plan.running_order())
        self._event_of = np.full(len(route), -1, np.int32)
        self._event_of[self._stages] = np.arange(len(self._stages))
        self._following = following_arcs(traffic, route - traffic.stage_bounds[:-1], self._stages)
        transfers = transfer_arcs(traffic, connections)
        arcs = timed(self._planned_s, [own_arcs(traffic), self._following, transfers])
        self._missed = arcs[arcs["slack_s"] < 0]
        arcs = arcs.assign(tail=self._event_of[arcs["tail"]], head=self._event_of[arcs["head"]])
        self.arcs = arcs[arcs["slack_s"] >= 0].sort_values(["tail", "head"], ignore_index=True)

    @cached_property
    def events(self) -> pd.DataFrame:
        """An `arrival`, a `departure`, or an entry into a later `block` after a station."""
        stages, calls = self._traffic.stages, self._traffic.scenario.timetable
        row, block = stages.row[self._stages], stages.block[self._stages]
        kinds = pd.Index(["arrival", "departure", "block"])
        return pd.DataFrame(
            {
                "train": pd.Categorical(calls["train"])[row],
                "station": pd.Categorical(calls["station"])[row],
                "kind": pd.Categorical.from_codes(np.minimum(block - AT_STATION, 2), kinds),
                "row": self._rows[row],
                "scheduled_s": stages.scheduled_s[self._stages],
                "planned_s": self._planned_s[self._stages],
            }
        )

    @cached_property
    def calls(self) -> pd.DataFrame:
        """The timetable's rows as events. At a train's ends, `arrival` and `departure` are one."""
        traffic = self._traffic
        stay, goes_on = traffic.stay_stages, traffic.section_after >= 0
        calls = traffic.scenario.timetable[["train", "station"]].assign(
            arrival=self._event_of[stay + ~np.roll(goes_on, 1)],
            departure=self._event_of[stay + goes_on],
        )
        return calls.take(np.argsort(self._rows)).reset_index(drop=True)

    @cached_property
    def slack(self) -> pd.DataFrame:
        """The slack of each run, stop, turn and connection, and between successive trains."""
        return by_call(self._traffic, self.arcs)

    @cached_property
    def shortfalls(self) -> pd.DataFrame:
        """Where the timetable allows less than the least time, worst first. Like `slack`."""
        short = by_call(self._traffic, pd.concat([self._broken_arcs(), self._missed]))
        return short.sort_values(["slack_s", "time_s"], kind="stable", ignore_index=True)

    def _broken_arcs(self) -> pd.DataFrame:
        """On the booked tracks, since the plan's order also shows what follows from a conflict."""
        traffic, stages = self._traffic, self._traffic.stages
        due_s = stages.scheduled_s
        if (self._planned_s == due_s).all():
            return self._missed[:0]
        order = np.lexsort((np.roll(due_s, -1), due_s))
        booked = following_arcs(traffic, stages.booked_track - stages.first_track, order)
        # Trains that must swap tracks within one second break no booking, but the plan's order.
        tables = (timed(due_s, [own_arcs(traffic), arcs]) for arcs in (booked, self._following))
        return next(short for arcs in tables if len(short := arcs[arcs["slack_s"] < 0]))

    def to_networkx(self) -> "nx.DiGraph[int]":
        """An acyclic graph of `events` and `arcs`. Of parallel arcs, it has the tightest."""
        graph: nx.DiGraph[int] = nx.DiGraph()
        graph.add_nodes_from(enumerate(_attributes(self.events)))
        arcs = self.arcs.sort_values("least_s", kind="stable")
        details = _attributes(arcs[["kind", "least_s", "slack_s"]])
        graph.add_edges_from(zip(arcs["tail"], arcs["head"], details, strict=True))
        return graph


def _attributes(table: pd.DataFrame) -> list[dict[str, Any]]:
    return cast(list[dict[str, Any]], table.to_dict("records"))
