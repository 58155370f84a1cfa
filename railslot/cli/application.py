"""The Typer application, with a subcommand for each module of `commands`.

Each imports what it needs only when it is run, so that `--help` answers at once.
"""

import pkgutil
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

import railslot
from railslot.cli import commands


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except EOFError as error:
            # Typer would take this for the user's Ctrl-D, and say only "Aborted!".
            raise RuntimeError("A file or pipe ended too soon, where shown above.") from error


app = typer.Typer(
    cls=_Commands,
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
