"""The constraints between a timetable's events, with their least times (Arcot 2007, 3.3.1).

An event is the start of a stage: an arrival at a station, or an entry into a block.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from railslot.network.stages import AT_STATION
from railslot.network.timetable import TimetableTraffic

Integers = NDArray[np.integer]

KINDS = ("running", "dwell", "turn", "headway", "platform", "transfer")
RUNNING, DWELL, TURN, HEADWAY, PLATFORM, TRANSFER = range(len(KINDS))


def own_arcs(traffic: TimetableTraffic) -> pd.DataFrame:
    """From each stage in which a vehicle holds a track to its next."""
    stages = traffic.stages
    tail = np.flatnonzero(stages.first_resource >= 0)
    is_stay, row = stages.block[tail] == AT_STATION, stages.row[tail]
    leaves_as = np.where(is_stay, stages.row[tail + 1], row)
    kind = np.select([~is_stay, leaves_as == row], [RUNNING, DWELL], TURN)
    return _arcs(kind, tail, tail + 1, stages.duration_s[tail], row, leaves_as)


def following_arcs(traffic: TimetableTraffic, track: Integers, order: Integers) -> pd.DataFrame:
    """From a train's leaving a track to the next one's entering it.

    Each stage takes its `track`, counted from the first that it may use. `order` lists the stages
    in the order in which they begin.
    """
    stages = traffic.stages
    resource = stages.first_resource + track
    held = order[stages.first_resource[order] >= 0]
    held = held[np.argsort(resource[held], kind="stable")]
    leader, follower = held[:-1], held[1:]
    vehicle = traffic.problem.origins.searchsorted(traffic.stage_bounds[:-1], side="right")
    is_arc = (resource[leader] == resource[follower]) & (vehicle[leader] != vehicle[follower])
    leader, follower = leader[is_arc], follower[is_arc]
    is_stay = stages.block[leader] == AT_STATION
    kind = np.where(is_stay, PLATFORM, HEADWAY)
    leaves_as = stages.row[leader + is_stay]
    return _arcs(
        kind, leader + 1, follower, stages.release_s[leader], leaves_as, stages.row[follower]
    )


def transfer_arcs(traffic: TimetableTraffic, connections: pd.DataFrame) -> pd.DataFrame:
    """From a feeder's arrival to the departure of the train that waits for it."""
    feeder, waiter = (connections[name].to_numpy(np.intp) for name in ("from_row", "to_row"))
    arrival, departure = traffic.stay_stages[feeder], traffic.stay_stages[waiter] + 1
    kind = np.full(len(feeder), TRANSFER)
    return _arcs(kind, arrival, departure, connections["min_transfer_s"], feeder, waiter)


def _arcs(kind: Integers, *columns: ArrayLike) -> pd.DataFrame:
    """`from_row` and `to_row` are the calls of the timetable at which, or after which, it lies."""
    names = "tail", "head", "least_s", "from_row", "to_row"
    arcs = {name: np.asarray(each, np.int32) for name, each in zip(names, columns, strict=True)}
    return pd.DataFrame({"kind": pd.Categorical.from_codes(kind, pd.Index(KINDS)), **arcs})


def timed(times_s: Integers, arcs: list[pd.DataFrame]) -> pd.DataFrame:
    """The arcs in one table, with the time that each has to spare if stages begin at `times_s`."""
    table = pd.concat(arcs, ignore_index=True)
    return table.assign(slack_s=times_s[table["head"]] - times_s[table["tail"]] - table["least_s"])


def by_call(traffic: TimetableTraffic, arcs: pd.DataFrame) -> pd.DataFrame:
    """Slack as a planner reads it: summed over a run's blocks, and least over a headway's."""
    groups = arcs.groupby(["kind", "from_row", "to_row"], observed=True)["slack_s"]
    slack = groups.agg(["sum", "min"]).reset_index()
    calls, row = traffic.scenario.timetable, slack["to_row"].to_numpy()
    train, station = calls["train"].to_numpy(), calls["station"].to_numpy()
    is_on_line = slack["kind"].isin(["running", "headway"]).to_numpy()
    arrival_s, departure_s = (calls[name].to_numpy()[row] for name in ("arrival_s", "departure_s"))
    ahead = train[slack["from_row"].to_numpy()]
    return pd.DataFrame(
        {
            "kind": slack["kind"].astype(str),
            "train": train[row],
            "after": np.where(ahead == train[row], "", ahead),
            "station": station[row],
            "towards": np.where(is_on_line, station[row + is_on_line], ""),
            "time_s": np.where(slack["kind"] == "platform", arrival_s, departure_s),
            "slack_s": slack["sum"].where(slack["kind"] == "running", slack["min"]).astype(int),
        }
    )
