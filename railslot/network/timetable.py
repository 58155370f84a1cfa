"""A scenario compiled to operations, and the way back from operations to its tables."""

from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from railslot.network.kernels.state import NEVER
from railslot.network.plan import Plan
from railslot.network.problem import Flags, Holds, Operations, Problem, Terms
from railslot.network.stages import AT_STATION, cut_into_stages
from railslot.network.traffic import Place, Train
from railslot.scenario import Scenario
from railslot.scenario.legs import find_sections


class TimetableTraffic:
    """A scenario's trains as a problem. A `row` is always an index of its timetable."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.stages = cut_into_stages(scenario)
        self.managers: list[str] = list(dict.fromkeys(scenario.sections["manager"]))
        self.trains = _trains(scenario)
        self._stage_bounds = np.concatenate([[0], np.cumsum(self.stages.tracks)])
        self._station_stage = np.flatnonzero(self.stages.block == AT_STATION)

        rows = len(scenario.timetable)
        self.section_after = np.full(rows, -1)
        """For each row, the section that the train takes next; -1 at its destination."""
        self.section_after[scenario.legs["row"]] = scenario.legs["section"]
        self.last_rows = np.flatnonzero(self.section_after < 0)
        self.first_rows = np.concatenate([[0], self.last_rows + 1])[:-1]
        self.is_border = (
            scenario.timetable["station"].isin(scenario.borders["station"]).to_numpy(copy=True)
        )
        self.is_border[self.first_rows] = self.is_border[self.last_rows] = False
        self.problem = self._compile()

    def stay(self, row: int) -> range:
        """The operations, one a track, of a train's stay at a station."""
        return self._operations(self._station_stage[row], 1)

    def run(self, row: int, blocks: int) -> range:
        """The operations of the first blocks after a station, block after block."""
        return self._operations(self._station_stage[row] + 1, blocks)

    def locate(self, operation: int) -> tuple[int, bool]:
        """An operation's row, and whether the train is still at that row's station."""
        stage = self._stage_bounds.searchsorted(operation, side="right") - 1
        return int(self.stages.row[stage]), bool(self.stages.block[stage] == AT_STATION)

    def call_of(self, row: int) -> tuple[str, str]:
        """The names of a row's train and station."""
        return self.trains[self.last_rows.searchsorted(row)].name, self._stations[row]

    def place_of(self, operation: int) -> Place:
        """A station is in the territory through which the train comes to it."""
        row, is_at_station = self.locate(operation)
        if not is_at_station:
            return self._sections[int(self.section_after[row])]
        approach = self._sections[int(self.section_after[row - 1])]
        return Place(self._stations[row], approach.manager)

    def sections_of(self, table: pd.DataFrame) -> NDArray[np.intp]:
        """The index of the section that each row's `from` and `to` name, in either order."""
        return find_sections(self.scenario.sections, table["from"], table["to"])[0]

    def stops(self, plan: Plan) -> pd.DataFrame:
        """Scheduled against actual times. At a train's ends, arrival and departure are equal."""
        start_s = plan.start_s[plan.on_route].astype(np.int64)
        arrival_s = start_s[self._station_stage]
        departure_s = start_s[self._station_stage + (self.section_after >= 0)]
        arrival_s[self.first_rows] = departure_s[self.first_rows]
        timetable = self.scenario.timetable
        return timetable[["train", "station"]].assign(
            scheduled_arrival_s=timetable["arrival_s"],
            arrival_s=arrival_s,
            scheduled_departure_s=timetable["departure_s"],
            departure_s=departure_s,
        )

    def occupations(self, plan: Plan) -> pd.DataFrame:
        """Every block and station track that each train holds, as `audit` takes them."""
        route = np.flatnonzero(plan.on_route)
        stage = np.flatnonzero(self.stages.first_resource >= 0)
        row, block = self.stages.row[stage], self.stages.block[stage]
        train = pd.Categorical(self.scenario.timetable["train"])
        station = pd.Categorical(self.scenario.timetable["station"])
        track = self.stages.first_track[stage] + route[stage] - self._stage_bounds[stage]
        return pd.DataFrame(
            {
                "train": train[row],
                "from": station[row],
                "to": station[row + (block != AT_STATION)],
                "block": block + 1,
                "track": (track + 1).astype(np.int32),
                "enter_s": plan.start_s[route[stage]],
                "leave_s": plan.start_s[route[stage + 1]],
            }
        )

    def conflicts(self, plan: Plan) -> pd.DataFrame:
        """Where the plan has one train wait for another."""
        waits = plan.waits()
        held = waits.operation.tolist()
        return pd.DataFrame(
            {
                "time_s": waits.ready_s.astype(np.int64),
                "resource": [self.place_of(operation).name for operation in held],
                "train": [self.trains[plan.train_of(operation)].name for operation in held],
                "waits_for": [self.trains[train].name for train in waits.train_ahead],
                "wait_s": waits.wait_s.astype(np.int64),
            }
        ).sort_values("time_s", kind="stable", ignore_index=True)

    @cached_property
    def _stations(self) -> list[str]:
        return list(self.scenario.timetable["station"].tolist())

    @cached_property
    def _sections(self) -> list[Place]:
        columns = self.scenario.sections[["from", "to", "manager"]]
        return [Place(f"{a}-{b}", manager) for a, b, manager in columns.itertuples(index=False)]

    def _operations(self, stage: int, stages: int) -> range:
        return range(self._stage_bounds[stage], self._stage_bounds[stage + stages])

    def _compile(self) -> Problem:
        stages, bounds = self.stages, self._stage_bounds.astype(np.int32)
        operation = np.arange(bounds[-1], dtype=np.int32)
        stage = np.repeat(np.arange(len(stages.row), dtype=np.int32), stages.tracks)
        offset = operation - bounds[stage]
        keeps_track = stages.keeps_track[stage]
        first_branch = bounds[stage + 1] + offset * keeps_track
        end_branch = np.where(keeps_track, first_branch + 1, np.append(bounds, 0)[stage + 2])
        destinations = bounds[self._station_stage[self.last_rows]]
        end_branch[destinations] = first_branch[destinations]
        is_border = self.is_border[stages.row] & (stages.block == AT_STATION)
        holding = operation[stages.first_resource[stage] >= 0]
        return Problem(
            operations=Operations(
                earliest_s=(scheduled_s := stages.scheduled_s[stage]),
                latest_s=np.broadcast_to(np.int32(NEVER - 1), len(stage)),
                duration_s=stages.duration_s[stage],
                scheduled_s=scheduled_s,
                first_branch=first_branch,
                end_branch=end_branch.astype(np.int32),
                is_block=(stages.block != AT_STATION)[stage],
                is_passing_place=((stages.tracks > 1) | (stages.first_resource < 0))[stage],
                is_booked=offset == (stages.booked_track - stages.first_track)[stage],
                is_border=is_border[stage],
                is_watched=(is_border | self._enters_a_restriction())[stage],
            ),
            branches=operation,
            holds=Holds(
                operation=holding,
                resource=stages.first_resource[stage[holding]] + offset[holding],
                release_s=stages.release_s[stage[holding]],
            ),
            terms=Terms(
                operation=destinations,
                threshold_s=scheduled_s[destinations],
                per_second=self.scenario.trains["value_per_hour"].to_numpy() / 3600,
                increment=np.zeros(len(destinations)),
            ),
            origins=np.append(bounds[self._station_stage[self.first_rows]], bounds[-1]),
            ranks=np.array([train.rank for train in self.trains], np.int32),
        )

    def _enters_a_restriction(self) -> Flags:
        restricted = self.sections_of(self.scenario.speed_restrictions)
        is_restricted = np.isin(self.section_after, restricted)
        return np.logical_and(is_restricted[self.stages.row], self.stages.block == 0)


def timetable_conflicts(scenario: Scenario) -> pd.DataFrame:
    """Where trains must wait for each other even on a day when nothing goes wrong."""
    traffic = TimetableTraffic(scenario)
    return traffic.conflicts(Plan(traffic.problem))


def _trains(scenario: Scenario) -> list[Train]:
    rank = {name: rank for rank, name in enumerate(scenario.settings.classes)}
    columns = scenario.trains[["train", "carrier", "service", "class", "value_per_hour"]]
    return [
        Train(name, carrier, service, train_class, rank[train_class], float(value))
        for name, carrier, service, train_class, value in columns.itertuples(index=False)
    ]
