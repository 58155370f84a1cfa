"""`railslot new`."""

from pathlib import Path
from typing import Annotated

import typer


def new(
    name: Annotated[str, typer.Argument(help="A bundled example, such as corridor.")],
    folder: Annotated[Path, typer.Argument(help="A new or empty folder.")],
) -> None:
    """Copy a bundled example, to edit it."""
    from railslot.scenario import copy_example

    copy_example(name, folder)
    print(f"Copied {name}. Edit its tables, then: railslot run {folder}")
