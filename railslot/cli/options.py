"""Arguments and options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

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
Out = Annotated[Path, typer.Option(help="The folder for the results.")]
ScenarioPath = Annotated[str, typer.Argument(help=SCENARIO_HELP)]
Seed = Annotated[int, typer.Option(min=0, help="Decides everything that is random.")]


def set_option(text: str) -> Any:
    """`--set`, with this text as its help."""
    return typer.Option("--set", metavar="KEY=VALUE", help=text)


Overrides = Annotated[
    list[str] | None, set_option("Change a setting, such as market.mechanism=priority.")
]


def parse_overrides(pairs: list[str] | None) -> dict[str, str]:
    cure = "Write it as KEY=VALUE, such as market.request_blocks=15"
    if faulty := [pair for pair in pairs or () if "=" not in pair]:
        raise InputError(Mistake(f"--set {pair}", "there is no value", cure) for pair in faulty)
    split = (pair.partition("=") for pair in pairs or ())
    return {key.strip(): value.strip() for key, _, value in split}


def check_out_folder(out: Path, kind: str, *inputs: str | Path | None) -> None:
    """Before long work, refuse a folder that holds an input, or anything but output of its kind."""
    from railslot.files.writer import check_not_input, check_replaceable

    for source in inputs:
        if source is not None:
            check_not_input(source, out)
    check_replaceable(out, kind)
