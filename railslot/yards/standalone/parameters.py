"""The settings of a yard run alone, from its table of parameters and from overrides."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import Field

from railslot.errors import InputError, Mistake
from railslot.files.configuration import Configuration
from railslot.files.draft import Draft
from railslot.files.formats.numbers import readings
from railslot.files.kinds import LONGEST_S, CellError, Notation, Number
from railslot.scenario.schema.yard import YardSettings
from railslot.wording import folded

# How the 2013 RAS competition's parameters begin, with the settings that they give and a factor.
_COMPETITION: dict[str, tuple[tuple[str, ...], int]] = {
    "Number of classification tracks": (("tracks",), 1),
    "Capacity of each classification track": (("track_cars",), 1),
    "Hump Rate": (("hump_cars_per_min",), 1),
    "Minimum humping interval": (("hump_interval_s",), 60),
    "Technical inspection time": (("inspection_s", "departure_inspection_s"), 60),
    "Time for a single pull": (("pull_s",), 60),
    "Time to perform a multiple tracks pull": (("extra_pull_s",), 60),
    "Maximum simultaneous pulls": (("pull_engines",), 1),
    "Maximum outbound train size": (("train_cars",), 1),
    "warm up period": (("warm_up_s",), 86_400),
}
_NOT_MODELLED = (
    "Number of receiving tracks",
    "Capacity of each receiving track",
    "Number of departure tracks",
    "Capacity of each departure track",
    "Minimum outbound train",
    "Maximum simultaneous hump",
    "planning horizon",
    "evaluation period",
)


class Parameters(YardSettings):
    """A yard's settings, and those that only make sense when it runs alone."""

    train_cars: Annotated[int, Field(ge=1, le=9999)] = 150
    train_fill: Annotated[float, Field(ge=0.1, le=1)] = 0.8
    warm_up_s: Annotated[int, Field(ge=0, le=LONGEST_S)] = 0

    @property
    def yard(self) -> YardSettings:
        return YardSettings(**{name: getattr(self, name) for name in YardSettings.model_fields})


def read_parameters(table: Draft | None, overrides: Mapping[str, object]) -> Parameters:
    """Raises InputError."""
    values: dict[str, object] = {}
    lines: dict[str, int] = {}
    if table:
        for line, title, text in table.frame[["parameter", "value"]].itertuples():
            try:
                settings = _settings_in(title, text)
            except CellError as error:
                what, cure = error.args
                raise InputError(Mistake(table.source, what, cure, line, "value")) from None
            values |= settings
            lines |= dict.fromkeys(settings, line)
    source = table.source if table else "settings"
    return Configuration(values, overrides, source, lines=lines).checked(Parameters)


def _settings_in(title: str, text: str) -> dict[str, object]:
    key = folded(title)
    if key.startswith(tuple(map(folded, _NOT_MODELLED))):
        return {}
    for opening, (names, factor) in _COMPETITION.items():
        if key.startswith(folded(opening)):
            number = _number(text.removesuffix("days").strip())
            return dict.fromkeys(names, text if isinstance(number, str) else number * factor)
    name = next((name for name in Parameters.model_fields if folded(name) == key), title)
    whole = name in Parameters.model_fields and Parameters.model_fields[name].annotation is int
    return {name: text if name == "track_cars" else _number(text, whole=whole)}


def _number(text: str, *, whole: bool = False) -> float | str:
    """Raises CellError if the text could mean either of two numbers."""
    return Number(0, LONGEST_S, whole).parse(text, Notation()) if readings(text) else text
