"""The track of each train-block, for the least work at the trim end (Arcot 2007, 2.3.3.2).

Eqs. 13-17 have a variable for each block and track, and a row for each pair of blocks and each
track. Here a variable is a whole chain of blocks that one track can take in turn. The solutions
and their penalties are the same, but like tracks are not told apart and the relaxation is tight.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from railslot.solver import Linear, Program, Status, total
from railslot.yards.priority.blocks import TrainBlock

SAME_TRAIN, LATER_TRIM, EARLIER_TRIM = 1, 10, 20
MOST_CHAINS = 4000
NODE_LIMIT = 50


@dataclass(frozen=True)
class TrackPlan:
    """The track of each block, or None if no plan was found."""

    status: Status
    tracks: Sequence[int] | None = None
    penalty: int = 0


def penalty_behind(ahead: TrainBlock, block: TrainBlock) -> int:
    """Table 7. It is due for every pair that shares a track, even if the first has left."""
    if block.train == ahead.train:
        return SAME_TRAIN
    return EARLIER_TRIM if block.trim_s < ahead.trim_s else LATER_TRIM


def assign_tracks(
    blocks: Sequence[TrainBlock], lengths: Sequence[int], most_chains: int = MOST_CHAINS
) -> TrackPlan:
    """Blocks that already stand on a track are listed from its trim end, and stay there.

    If there are over `most_chains` chains, the program chooses among the shortest and those of a
    greedy plan, and proves neither that its plan is the best nor that there is none.
    """
    problem = _TrackAssignment(blocks, lengths)
    greedy = problem.greedy()
    if greedy is not None and not any(chain.penalty for chain in greedy):
        return problem.plan(Status.OPTIMAL, greedy)
    if greedy is None and _overfills(blocks, sum(lengths)):
        return TrackPlan(Status.INFEASIBLE)
    chains = list(islice(problem.chains(), most_chains + 1))
    is_complete = len(chains) <= most_chains
    status, chosen = problem.choose(list(dict.fromkeys([*(greedy or ()), *chains])))
    if found := [plan for plan in (chosen, greedy) if plan is not None]:
        best = min(found, key=lambda plan: sum(chain.penalty for chain in plan))
        is_proved = is_complete and status is Status.OPTIMAL
        return problem.plan(Status.OPTIMAL if is_proved else Status.FEASIBLE, best)
    return TrackPlan(status if is_complete else Status.UNSOLVED)


def _overfills(blocks: Sequence[TrainBlock], room: int) -> bool:
    """Whether at some hump time there are more cars than all the tracks hold together."""
    lots = [(lot, block.trim_s) for block in blocks for lot in block.lots]
    return any(
        sum(lot.cars for lot, trim_s in lots if lot.time_s <= time_s <= trim_s) > room
        for time_s in {lot.time_s for lot, _ in lots}
    )


class _TrackKind(NamedTuple):
    """Tracks are alike if they are as long and hold the same blocks, which is to say none."""

    length: int
    holds: tuple[int, ...]


class _Chain(NamedTuple):
    kind: _TrackKind
    blocks: tuple[int, ...] = ()
    penalty: int = 0


class _TrackAssignment:
    """Blocks are known by their positions."""

    def __init__(self, blocks: Sequence[TrainBlock], lengths: Sequence[int]) -> None:
        self._blocks = blocks
        new = (position for position, block in enumerate(blocks) if block.track is None)
        self._new = sorted(new, key=lambda position: blocks[position].start_s)
        self._tracks: dict[_TrackKind, list[int]] = defaultdict(list)
        for track, length in enumerate(lengths):
            holds = tuple(position for position, on in enumerate(blocks) if on.track == track)
            self._tracks[_TrackKind(length, holds)].append(track)

    def greedy(self) -> list[_Chain] | None:
        """Each block in turn goes where it costs least."""
        chains = [_Chain(kind) for kind, tracks in self._tracks.items() for _ in tracks]
        for block in self._new:
            options = [
                (longer.penalty - chain.penalty, chain.kind.length, place, longer)
                for place, chain in enumerate(chains)
                for longer in self._extensions(chain, [block])
            ]
            if not options:
                return None
            *_, place, chains[place] = min(options)
        return [chain for chain in chains if chain.blocks]

    def chains(self) -> Iterator[_Chain]:
        """Every chain that a track can take, the shortest first."""
        queue = [_Chain(kind) for kind in self._tracks]
        for chain in queue:
            for longer in self._extensions(chain, self._new):
                queue.append(longer)
                yield longer

    def choose(self, chains: Sequence[_Chain]) -> tuple[Status, list[_Chain] | None]:
        program = Program()
        used = {chain: program.binary() for chain in chains}
        with_block: dict[int, list[Linear]] = {block: [] for block in self._new}
        of_kind: dict[_TrackKind, list[Linear]] = defaultdict(list)
        for chain, variable in used.items():
            of_kind[chain.kind].append(variable)
            for block in chain.blocks:
                with_block[block].append(variable)
        for variables in with_block.values():
            program.require(total(variables) == 1)  # eq. 13
        for kind, variables in of_kind.items():
            program.require(total(variables) <= len(self._tracks[kind]))
        penalty = total(chain.penalty * variable for chain, variable in used.items())
        solution = program.minimise(penalty, node_limit=NODE_LIMIT)
        chosen = [chain for chain in chains if solution[used[chain]]] if solution.found else None
        return solution.status, chosen

    def plan(self, status: Status, chains: Sequence[_Chain]) -> TrackPlan:
        tracks = {at: on.track for at, on in enumerate(self._blocks) if on.track is not None}
        free = {kind: iter(tracks) for kind, tracks in self._tracks.items()}
        for chain in sorted(chains, key=lambda chain: chain.blocks):
            tracks |= dict.fromkeys(chain.blocks, next(free[chain.kind]))
        penalty = sum(chain.penalty for chain in chains)
        return TrackPlan(status, [tracks[position] for position in sorted(tracks)], penalty)

    def _extensions(self, chain: _Chain, candidates: Sequence[int]) -> Iterator[_Chain]:
        ahead = [self._blocks[position] for position in chain.kind.holds + chain.blocks]
        for position in candidates:
            if (block := self._blocks[position]).fits_behind(ahead, chain.kind.length):
                added = sum(penalty_behind(other, block) for other in ahead)
                yield _Chain(chain.kind, (*chain.blocks, position), chain.penalty + added)
