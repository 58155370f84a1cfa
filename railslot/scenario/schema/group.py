"""What every group of settings has in common."""

from typing import Annotated

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict

from railslot.scenario.formats.text import as_name


def _no_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("Write a number")
    return value


Numeric = BeforeValidator(_no_boolean)

Name = Annotated[str, AfterValidator(as_name)]
"""A name that must match one in a table."""


def format_up_to(newest: int) -> AfterValidator:
    """The check of a file's `format`."""

    def known(number: int) -> int:
        if number > newest:
            raise ValueError(f"Upgrade railslot: this version reads format {newest} and no newer")
        if number < 1:
            raise ValueError(f"Write format = {newest}")
        return number

    return AfterValidator(known)


class Group(BaseModel):
    """Settings that cannot be changed, and among which an unknown name is an error."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        str_strip_whitespace=True,
    )
