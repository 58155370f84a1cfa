"""`railslot reproduce`."""

from typing import Annotated

import typer

import railslot


def reproduce(
    paper: Annotated[
        str | None, typer.Argument(help="The first author, such as arcot. Default: every paper.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print a JSON list of rows.")] = False,
) -> None:
    """Set the papers' published numbers beside those that railslot computes."""
    from railslot.cli.reproduction import print_reproduction

    rows = railslot.reproduce(paper)
    if as_json:
        print(rows.to_json(orient="records", indent=1))
    else:
        print_reproduction(rows)
