"""Random disturbances. A draw depends on the seed, the train and the place, and on nothing else.

So two policies meet the same disturbances, and adding a train changes no other train's luck.
"""

import hashlib
import math


def uniform(seed: int, *subject: str) -> float:
    """A number in [0, 1) that is always the same for this seed and subject."""
    digest = hashlib.blake2b("\x1f".join([str(seed), *subject]).encode(), digest_size=8).digest()
    return (int.from_bytes(digest) >> 11) / (1 << 53)


def between(quantile: float, least: float, most: float) -> float:
    return least + quantile * (most - least)


def exponential(quantile: float, mean: float) -> float:
    return -mean * math.log1p(-quantile)


def triangular(quantile: float, least: float, mode: float, most: float) -> float:
    span = most - least
    if quantile * span < mode - least:
        return least + math.sqrt(quantile * span * (mode - least))
    return most - math.sqrt((1 - quantile) * span * (most - mode))
