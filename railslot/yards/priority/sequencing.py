"""The order of work at the hump (Kraft's formulation, as Arcot 2007 gives it in section 2.3.2).

An outbound train is set once every job that feeds it has been humped. The sequence minimises
the sum of weight * exp((set time - target) / scale), which punishes lateness hard and gives
only slight credit for being early.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

BEAM_WIDTH = 64
_LARGEST_EXPONENT = 500
_TIE = 1e-12


class Task(NamedTuple):
    """A job as the hump sees it. The next can start `rest_s` after its end."""

    ready_s: int
    hump_s: int
    rest_s: int


class Target(NamedTuple):
    """An outbound train, with the positions of the tasks that feed it."""

    set_s: int
    weight: float
    feeders: Sequence[int]


@dataclass(frozen=True)
class HumpSequence:
    order: tuple[int, ...]
    penalty: float
    is_optimal: bool


def start_times(tasks: Sequence[Task], order: Sequence[int]) -> Iterator[int]:
    free_s = 0
    for task in (tasks[position] for position in order):
        start_s = max(free_s, task.ready_s)
        free_s = start_s + task.hump_s + task.rest_s
        yield start_s


def sequence_hump(
    tasks: Sequence[Task], targets: Sequence[Target], scale_s: float, width: int = BEAM_WIDTH
) -> HumpSequence:
    """Breadth-first branch and bound from the order given, which stands unless another is better.

    Where more than `width` partial sequences survive, the most promising are kept, and the
    result is no longer known to be optimal.
    """
    search = _BranchAndBound(tasks, targets, scale_s)
    given = root = search.root()
    for position in range(len(tasks)):
        given = search.extended(given, position)
    level, is_optimal = [root], True
    for _ in tasks:
        children = (search.extended(node, each) for node in level for each in search.nexts(node))
        level = _undominated([node for node in children if node.bound < given.bound * (1 - _TIE)])
        is_optimal &= len(level) <= width
        level = sorted(level, key=lambda node: (node.bound, node.order))[:width]
    best = level[0] if level else given
    return HumpSequence(best.order, best.bound, is_optimal)


class _Node(NamedTuple):
    """`settled` is the penalty of the trains that are set. `bound` adds the least of the others."""

    order: tuple[int, ...]
    free_s: int
    ends_s: NDArray[np.int64]
    waiting: NDArray[np.bool_]
    settled: float
    bound: float


class _BranchAndBound:
    def __init__(self, tasks: Sequence[Task], targets: Sequence[Target], scale_s: float) -> None:
        self._ready_s, self._hump_s, self._rest_s = np.array(tasks, np.int64).reshape(-1, 3).T
        self._feeds = np.zeros((len(targets), len(tasks)), bool)
        for row, target in zip(self._feeds, targets, strict=True):
            row[list(target.feeders)] = True
        self._target_s = np.array([target.set_s for target in targets])
        self._weights = np.array([target.weight for target in targets])
        self._scale_s = scale_s

    def root(self) -> _Node:
        return self._node((), 0, self._ready_s + self._hump_s, np.ones(len(self._ready_s), bool))

    def nexts(self, node: _Node) -> list[int]:
        """The tasks to branch on: none is worth waiting for while another could be finished."""
        done_s = (node.ends_s + self._rest_s)[node.waiting].min()
        return np.flatnonzero(node.waiting & (self._ready_s <= done_s)).tolist()

    def extended(self, node: _Node, position: int) -> _Node:
        waiting = node.waiting.copy()
        waiting[position] = False
        free_s = int(node.ends_s[position] + self._rest_s[position])
        ends_s = np.where(waiting, np.maximum(self._ready_s, free_s) + self._hump_s, node.ends_s)
        return self._node((*node.order, position), free_s, ends_s, waiting)

    def _node(
        self,
        order: tuple[int, ...],
        free_s: int,
        ends_s: NDArray[np.int64],
        waiting: NDArray[np.bool_],
    ) -> _Node:
        lateness = ((self._feeds * ends_s).max(axis=1, initial=0) - self._target_s) / self._scale_s
        penalties = self._weights * np.exp(np.minimum(lateness, _LARGEST_EXPONENT))
        settled = penalties[~(self._feeds @ waiting)].sum()
        return _Node(order, free_s, ends_s, waiting, float(settled), float(penalties.sum()))


def _undominated(nodes: list[_Node]) -> list[_Node]:
    """Of sequences of the same tasks, one that ends no sooner and costs no less is dropped."""
    fronts: dict[bytes, list[_Node]] = defaultdict(list)
    for node in sorted(nodes, key=lambda node: (node.free_s, node.settled, node.order)):
        front = fronts[node.waiting.tobytes()]
        if not front or node.settled < front[-1].settled:
            front.append(node)
    return [node for front in fronts.values() for node in front]
