"""The kinds of value that the settings of a rush take."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, ConfigDict, Field, ValidationInfo

from railslot.files.settings import Group, Numeric

HOUR_S = 3600

Floats = NDArray[np.float64]


class CheckedGroup(Group):
    """Settings whose defaults are checked too, since they must agree with those that are given."""

    model_config = ConfigDict(validate_default=True)


def less_than(earlier: str, cure: str) -> AfterValidator:
    """The check of a setting against an `earlier` one of its group, if that one is sound."""

    def check(value: float, given: ValidationInfo) -> float:
        if value >= given.data.get(earlier, np.inf):
            raise ValueError(cure)
        return value

    return AfterValidator(check)


Count = Annotated[int, Numeric]
Signed = Annotated[float, Field(ge=-1e9, le=1e9), Numeric]
Positive = Annotated[float, Field(ge=0.001, le=1e9), Numeric]
NonNegative = Annotated[float, Field(ge=0, le=1e9), Numeric]
