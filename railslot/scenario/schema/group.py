"""What every group of settings has in common."""

from pydantic import BaseModel, BeforeValidator, ConfigDict


def _no_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("Write a number")
    return value


Numeric = BeforeValidator(_no_boolean)


class Group(BaseModel):
    """Settings that cannot be changed, and among which an unknown name is an error."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        str_strip_whitespace=True,
    )
