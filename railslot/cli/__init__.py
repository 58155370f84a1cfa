"""The `railslot` command: one thin module for each subcommand.

Each imports what it needs only when it is run, so that `--help` answers at once.
"""

import logging
import pkgutil
import sys
from importlib import import_module
from typing import Annotated

import typer

import railslot
from railslot.cli import commands
from railslot.errors import InputError, NoPlanError

_INTERRUPTED = 130  # Typer's exit status after Ctrl-C

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for module in pkgutil.iter_modules(commands.__path__):
    app.command()(getattr(import_module(f"{commands.__name__}.{module.name}"), module.name))


@app.callback(invoke_without_command=True)
def _options(
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Policy studies on railways that several carriers share. Try: railslot run region"""
    if version:
        print(f"railslot {railslot.__version__}")
        raise typer.Exit


def main() -> None:
    """Exit with status 2 for a mistake in the input, and 1 for any other failure."""
    logging.basicConfig(format="%(message)s")
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")  # not every terminal can show every name
    try:
        app(prog_name="railslot")
    except SystemExit as ending:
        if ending.code == _INTERRUPTED:
            print("Stopped. No file was left half written.", file=sys.stderr)
        raise
    except MemoryError:
        print("There is not enough memory. Try a shorter period or fewer trains.", file=sys.stderr)
        sys.exit(1)
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except (NoPlanError, OSError) as error:
        print(error, file=sys.stderr)
        sys.exit(1)
