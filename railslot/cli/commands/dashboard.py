"""`railslot dashboard`."""

from contextlib import suppress
from typing import Annotated

import typer

import railslot
from railslot.cli import options


def dashboard(
    scenario: options.ScenarioPath = "corridor",
    seed: options.Seed = 0,
    overrides: options.Overrides = None,
    date: options.Date = None,
    carriers: options.Carriers = options.CarrierSource.AGENCY,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8765,
    host: Annotated[
        str, typer.Option(help="The address to listen on. The dashboard has no password.")
    ] = "127.0.0.1",
    open_browser: Annotated[
        bool, typer.Option("--open/--no-open", help="Open the page in a browser.")
    ] = True,
) -> None:
    """Watch a scenario run in the browser, and try what-ifs on it."""
    from railslot.dashboards.live.serving import require_extra, serve

    require_extra()
    settings = options.parse_overrides(overrides)
    loaded = railslot.load_scenario(scenario, date=date, carriers=carriers.value, settings=settings)
    with suppress(KeyboardInterrupt):
        serve(loaded, seed=seed, host=host, port=port, open_browser=open_browser)
