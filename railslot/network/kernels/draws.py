"""Random numbers that belong to one plan, so that threads and reruns do not share a stream."""

import numpy as np

from railslot.compiled import inline
from railslot.network.kernels.state import State


@inline
def uniform(state: State) -> float:
    """A draw from [0, 1), by Knuth's 64-bit linear congruential generator."""
    counters = state.counters[0]
    counters.random = counters.random * np.uint64(6364136223846793005) + np.uint64(
        1442695040888963407
    )
    return float(counters.random >> np.uint64(11)) / 2.0**53


@inline
def below(state: State, count: int) -> int:
    return int(uniform(state) * count)
