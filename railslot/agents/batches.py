"""Seeds under `mesa.batch_run`, which on its own would repeat a run or lose its seed."""

import secrets
import traceback
import warnings
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

import mesa

_Arguments = ParamSpec("_Arguments")
_CURE = 'Sweep seeds with parameters={"rng": range(30), ...}, in place of iterations.'


def warning_of_unseeded_batches(init: Callable[_Arguments, None]) -> Callable[_Arguments, None]:
    """A model has seed 0 unless told otherwise, so unseeded iterations would all be one run."""

    @wraps(init)
    def checked(*args: _Arguments.args, **keywords: _Arguments.kwargs) -> None:
        if keywords.get("seed") is None and keywords.get("rng") is None and _is_in_a_batch():
            what = "gave no seed, so every iteration is identical: each is the run with seed 0"
            if "seed" in keywords:  # Mesa 3.5 passes None, even over a seed among the parameters.
                what = "passed seed=None, so each run draws its own seed, and no two are paired"
            warnings.warn(f"batch_run {what}. {_CURE}", stacklevel=2)
        init(*args, **keywords)

    return checked


def chosen_seed(seed: int | None, rng: int | None) -> int:
    """`rng` is Mesa's name for the seed. As in Mesa, None asks for a new one."""
    if rng is not None and seed and seed != rng:
        raise ValueError(f"seed={seed} and rng={rng} disagree. Give one of them.")
    chosen = seed if rng is None else rng
    return secrets.randbits(31) if chosen is None else int(chosen)


def _is_in_a_batch() -> bool:
    modules = (frame.f_globals.get("__name__") for frame, _ in traceback.walk_stack(None))
    return mesa.batch_run.__module__ in modules
