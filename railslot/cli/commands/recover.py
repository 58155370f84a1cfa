"""`railslot recover`."""

from collections.abc import Mapping
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railslot.cli import options

if TYPE_CHECKING:
    from railslot.lines.holding import HoldingPlan, Incident


class StrategyOption(StrEnum):
    DO_NOTHING = "do-nothing"
    RECOVERY = "recovery"
    HOLD_AT_FIRST = "hold-at-first"
    HOLD_ONCE = "hold-once"
    HOLD_ALL = "hold-all"


def recover(
    incident: Annotated[
        str,
        typer.Argument(
            help="A folder with incident.toml, red-line-harvard or red-line-quincy-adams."
        ),
    ] = "red-line-harvard",
    strategy: Annotated[
        StrategyOption,
        typer.Option(help="Whose instructions to give. All are compared. recovery is Furth's."),
    ] = StrategyOption.HOLD_AT_FIRST,
    delay: Annotated[
        float | None,
        typer.Option(min=0, max=86_400, help="Seconds that the blockage lasts, if not as given."),
    ] = None,
    short_turn: Annotated[
        bool, typer.Option("--short-turn", help="Also consider turning a train short.")
    ] = False,
    skips: Annotated[
        int, typer.Option(min=0, max=5, help="Trains that may pass a junction out of turn.")
    ] = 0,
    trains_ahead: Annotated[
        int | None, typer.Option(min=0, help="Trains ahead that may be held. Default: all.")
    ] = None,
    hold_behind: Annotated[
        bool, typer.Option("--hold-behind", help="Also hold trains behind the blockage.")
    ] = False,
    on_board_weight: Annotated[
        float, typer.Option(min=0, max=100, help="Worth of a minute on board, such as 0.4.")
    ] = 0,
    out: options.Out = Path("recovery"),
) -> None:
    """Say which trains to hold or turn when a line is blocked, and what passengers gain."""
    from railslot.cli.console import print_notes
    from railslot.lines.holding import Control, load_incident, plan_holding
    from railslot.storage import RECOVERY, save_holding_plans

    options.check_out_folder(out, RECOVERY, incident)
    loaded = load_incident(incident)
    loaded = loaded if delay is None else loaded.lasting(delay)
    control = Control(
        choose_turn=short_turn,
        skips=skips,
        trains_ahead=trains_ahead,
        hold_behind=hold_behind,
        on_board_weight=on_board_weight,
    )
    controls = {each.value: replace(control, strategy=each.value) for each in StrategyOption}
    controls[StrategyOption.DO_NOTHING.value] = Control(strategy="do-nothing")
    plans = {name: plan_holding(loaded.line, loaded.situation, c) for name, c in controls.items()}
    save_holding_plans(loaded, plans, strategy.value, out)
    print_notes(loaded.notes)
    _print(loaded, plans, strategy.value)
    print(f"Open {out / 'report.html'}")


def _print(incident: "Incident", plans: Mapping[str, "HoldingPlan"], chosen: str) -> None:
    import pandas as pd

    from railslot.clock import format_duration
    from railslot.dashboards.reports.holding import strategies_table

    plan, blockage, table = plans[chosen], incident.situation.blockage, strategies_table(plans)
    print(f"\n{blockage.platform} is blocked for {format_duration(blockage.duration_s)}.\n")
    print(pd.DataFrame({c.heading: c.cells for c in table.columns}).to_string(index=False))
    print(f"{table.note}\n")
    print(f"{chosen} is predicted to save {plan.saved_min:z,.0f} passenger-minutes of waiting.")
    for line in filter(None, (plan.note, *plan.instructions)):
        print(f"  {line}")
