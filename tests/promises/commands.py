"""What a release promised to those who type its commands, and which of that is now broken.

As a script, this prints the commands of whichever railslot it imports.
"""

import inspect
import json
import math
from collections.abc import Iterator
from enum import Enum
from itertools import count
from typing import Any, get_args, get_type_hints

from typer import Typer
from typer.main import get_command

Commands = dict[str, dict[str, dict[str, Any]]]
"""For each command, what each flag and each argument's position accepts."""


def describe(app: Typer) -> Commands:
    group = get_command(app)
    commands = {"": group, **group.commands}
    return {f"railslot {name}".strip(): _inputs(each) for name, each in commands.items()}


def breaks(old: Commands, new: Commands) -> Iterator[str]:
    for command, inputs in old.items():
        if command not in new:
            yield f"{command}: the command is gone"
            continue
        for name in sorted({*inputs, *new[command]}):
            for what in _changes(inputs.get(name), new[command].get(name)):
                yield f"{command} {name}: {what}"


def _inputs(command: Any) -> dict[str, dict[str, Any]]:
    hints = get_type_hints(inspect.unwrap(command.callback), include_extras=True)
    positions, inputs = count(1), {}
    for each in command.params:
        is_argument = each.param_type_name == "argument"
        names = [f"argument {next(positions)}"] if is_argument else each.opts + each.secondary_opts
        inputs |= dict.fromkeys(names, _accepts(each, hints[each.name]))
    return inputs


def _accepts(parameter: Any, hint: Any) -> dict[str, Any]:
    """Types and ranges are read from the hint, since each Typer keeps them somewhere else."""
    declared = getattr(hint, "__metadata__", [None])[0]
    least, most = getattr(declared, "min", None), getattr(declared, "max", None)
    while inner := get_args(hint):  # such as Annotated[list[str] | None, ...]
        hint = inner[0]
    is_choice = issubclass(hint, Enum)
    return {
        "type": "a choice" if is_choice else hint.__name__,
        "choices": [choice.value for choice in hint] if is_choice else [],
        "least": -math.inf if least is None else least,
        "most": math.inf if most is None else most,
        "default": str(parameter.default),
        "is_required": parameter.required,
        "is_repeatable": parameter.multiple or parameter.nargs == -1,
    }


def _changes(old: dict[str, Any] | None, new: dict[str, Any] | None) -> Iterator[str]:
    if new is None:
        yield "it is gone"
        return
    if new["is_required"] and not (old and old["is_required"]):
        yield "it is now required"
    if old is None:
        return
    if new["type"] != old["type"] and new["type"] != "str":
        yield f"it took {old['type']}, and now takes {new['type']}"
    if new["choices"] and (lost := set(old["choices"]) - set(new["choices"])):
        yield f"it no longer takes {', '.join(sorted(lost))}"
    if new["least"] > old["least"] or new["most"] < old["most"]:
        yield "its range is narrower"
    if old["is_repeatable"] and not new["is_repeatable"]:
        yield "it can no longer be repeated"
    if new["default"] != old["default"] and not (old["is_required"] or new["is_required"]):
        yield f"its default was {old['default']}, and is now {new['default']}"


if __name__ == "__main__":
    from railslot.cli.application import app

    print(json.dumps(describe(app)))
