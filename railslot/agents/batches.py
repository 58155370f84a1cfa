"""Seeds under `mesa.batch_run`, which on its own would repeat a run or lose its seed."""

import secrets
import traceback
import warnings
from collections.abc import Callable, Mapping
from functools import lru_cache, wraps
from pathlib import PurePath
from types import FrameType
from typing import ParamSpec

import mesa
import numpy as np

_Arguments = ParamSpec("_Arguments")
_CURE = 'Sweep seeds with parameters={"rng": range(30), ...}, in place of iterations.'


def warning_of_identical_runs(init: Callable[_Arguments, None]) -> Callable[_Arguments, None]:
    """A model has seed 0 unless told otherwise, so a batch's iterations would all be one run."""

    @wraps(init)
    def checked(*args: _Arguments.args, **keywords: _Arguments.kwargs) -> None:
        if fault := _fault_of_batch(keywords):
            warnings.warn(f"batch_run {fault}. {_CURE}", stacklevel=2)
        init(*args, **keywords)

    return checked


def chosen_seed(seed: int | None, rng: int | np.random.Generator | None) -> int:
    """`rng` is Mesa's name for the seed. As in Mesa, None asks for a new one."""
    if rng is not None and seed and seed != rng:
        raise ValueError(f"seed={seed} and rng={rng} disagree. Give one of them.")
    chosen = seed if rng is None else rng
    if isinstance(chosen, np.random.Generator):
        return int(chosen.integers(2**31))
    return secrets.randbits(31) if chosen is None else int(chosen)


def _fault_of_batch(keywords: Mapping[str, object]) -> str | None:
    stack = [frame for frame, _ in traceback.walk_stack(None)]
    if not any(frame.f_globals is mesa.batch_run.__globals__ for frame in stack):
        return None
    if keywords.get("seed") is None and keywords.get("rng") is None:
        if "seed" in keywords:  # Mesa 3.5 passes None, even over a seed among the parameters.
            return "passed seed=None, so each run draws its own seed, and no two are paired"
        return "gave no seed, so every iteration is identical: each is the run with seed 0"
    earlier = _runs_of(next((f for f in stack if f.f_code is mesa.batch_run.__code__), None))
    run = {name: (repr(value), id(value) * _is_opaque(value)) for name, value in keywords.items()}
    earlier.append(run)
    return "repeats a seed, so its iterations are identical" if earlier.count(run) > 1 else None


def _is_opaque(value: object) -> bool:
    """Two scenarios or rules that print alike may yet differ."""
    return not isinstance(value, str | int | float | np.generic | dict | PurePath | None)


@lru_cache(maxsize=1)
def _runs_of(batch: FrameType | None) -> list[object]:
    """Those that this process has begun. A batch's worker process serves no other batch."""
    return []
