from enum import StrEnum
from typing import Annotated

import pytest
import typer

from railslot.cli.application import app
from tests.promises import commands
from tests.promises.release import described_by

Rule = StrEnum("Rule", ["auction", "priority"])
FewerRules = StrEnum("FewerRules", ["auction"])
Days = Annotated[int, typer.Option(min=1)]
Tags = list[str] | None


def test_the_released_commands_and_flags_still_work(release):
    released = described_by(commands, release)
    assert "--time-limit" in released["railslot dispatch"]
    assert list(commands.breaks(released, commands.describe(app))) == []


def released(feed: str, days: Days = 1, rule: Rule = "auction", tag: Tags = None, x: bool = False):
    pass


def wider(
    feeds: list[str],
    days: int = 1,
    rule: Rule = "auction",
    tag: Tags = None,
    x: bool = False,
    seed: int = 0,
):
    pass


def narrower(
    feed: int,
    date: str,
    days: Annotated[int, typer.Option(min=2)] = 2,
    rule: FewerRules = "auction",
    tag: str | None = None,
    x: Annotated[bool, typer.Option("--x")] = False,
):
    pass


def described(function, name="run"):
    small = typer.Typer(add_completion=False, callback=lambda: None)
    small.command(name)(function)
    return commands.describe(small)


@pytest.mark.parametrize(
    ("now", "broken"),
    [
        (described(wider), []),
        (described(released, "simulate"), ["railslot run: the command is gone"]),
        (
            described(narrower),
            [
                "railslot run --days: its range is narrower",
                "railslot run --days: its default was 1, and is now 2",
                "railslot run --no-x: it is gone",
                "railslot run --rule: it no longer takes priority",
                "railslot run --tag: it can no longer be repeated",
                "railslot run argument 1: it took str, and now takes int",
                "railslot run argument 2: it is now required",
            ],
        ),
    ],
    ids=["wider", "renamed", "narrower"],
)
def test_only_a_change_that_breaks_an_old_command_line_is_named(now, broken):
    assert list(commands.breaks(described(released), now)) == broken
