"""Arguments and options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from railslot.errors import InputError, Mistake


class CarrierSource(StrEnum):
    AGENCY = "agency"
    ROUTE = "route"


SCENARIO_HELP = "A folder, its scenario.toml, an example's name, or a GTFS zip or folder."

Date = Annotated[
    str | None,
    typer.Option(metavar="YYYY-MM-DD", help="A feed's day of service. Default: a busy weekday."),
]
Carriers = Annotated[CarrierSource, typer.Option(help="What makes a carrier in a feed.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change a setting, such as market.mechanism=priority."
    ),
]
Seed = Annotated[int, typer.Option(min=0, help="Decides everything that is random.")]


def parse_overrides(pairs: list[str] | None) -> dict[str, str]:
    cure = "Write it as KEY=VALUE, such as market.request_blocks=15"
    if faulty := [pair for pair in pairs or () if "=" not in pair]:
        raise InputError(Mistake(f"--set {pair}", "there is no value", cure) for pair in faulty)
    split = (pair.partition("=") for pair in pairs or ())
    return {key.strip(): value.strip() for key, _, value in split}


def refuse_to_overwrite(source: str | Path, out: Path) -> None:
    from railslot.files.writer import check_not_input

    check_not_input(source, out)
