"""The fewest cars to rehump so that no more blocks are active than there are tracks.

This is the integer program of Arcot 2007, section 2.3.3.1, for any number of rehump events.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from railslot.solver import Program, Status, total
from railslot.yards.priority.blocks import TrainBlock

NODE_LIMIT = 200


class Rehump(NamedTuple):
    """A rehump event: when it starts, and by when its cars are sorted."""

    time_s: int
    done_s: int


@dataclass(frozen=True)
class RehumpPlan:
    """The blocks as they reach their tracks, or None if no plan was found."""

    status: Status
    blocks: Sequence[TrainBlock] | None = None
    cars: int = 0


class _RehumpOption(NamedTuple):
    block: TrainBlock
    cars: int


def plan_rehumps(
    blocks: Sequence[TrainBlock], rehumps: Sequence[Rehump], tracks: int
) -> RehumpPlan:
    """A car that waits through several rehump events goes over the hump, and counts, in each."""
    if all(_active(blocks, block.start_s) <= tracks for block in blocks if block.track is None):
        return RehumpPlan(Status.OPTIMAL, blocks)
    program = Program()
    choices = [[(each, program.binary()) for each in _options(block, rehumps)] for block in blocks]
    for options in choices:
        program.require(total(taken for _, taken in options) == 1)  # eqs. 3-6
    every = [choice for options in choices for choice in options]
    for time_s in sorted({each.block.start_s for each, _ in every if each.block.track is None}):
        active = (taken for each, taken in every if _active([each.block], time_s))
        program.require(total(active) <= tracks)  # eqs. 7-12
    cars = total(each.cars * taken for each, taken in every)
    solution = program.minimise(cars, node_limit=NODE_LIMIT)
    if not solution.found:
        return RehumpPlan(solution.status)
    chosen = [each.block for each, taken in every if solution[taken]]
    return RehumpPlan(solution.status, chosen, round(solution.objective))


def _active(blocks: Sequence[TrainBlock], time_s: int) -> int:
    return sum(block.start_s <= time_s <= block.close_s for block in blocks)


def _options(block: TrainBlock, rehumps: Sequence[Rehump]) -> Iterator[_RehumpOption]:
    """Rehump nothing, or the cars of the block's first hump times, if they still make the train."""
    yield _RehumpOption(block, 0)
    if block.track is not None:
        return
    for count, rehump in enumerate(rehumps, start=1):
        if rehump.done_s > block.trim_s:
            continue
        for last_s in (time_s for time_s in block.growth if time_s < rehump.time_s):
            first = [lot for lot in block.lots if lot.time_s <= last_s]
            cars = sum(
                lot.cars for lot in first for each in rehumps[:count] if each.time_s > lot.time_s
            )
            moved = [lot._replace(time_s=rehump.time_s) for lot in first]
            lots = sorted([*moved, *block.lots[len(first) :]], key=lambda lot: lot.time_s)
            yield _RehumpOption(replace(block, lots=tuple(lots)), cars)
