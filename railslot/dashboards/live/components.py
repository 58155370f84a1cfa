"""Railslot's figures as components of Mesa's own `SolaraViz`."""

from collections.abc import Callable
from typing import Any

import plotly.graph_objects as go

from railslot.dashboards.page import caption
from railslot.model import RailwayModel


def figure_component(
    draw: Callable[[RailwayModel], go.Figure], width_px: int = 560, height_px: int = 350
) -> Callable[[RailwayModel], Any]:
    """A component for `SolaraViz(model, components=[...])` that redraws a figure at each step.

    The default size fits a cell of Mesa's grid. A larger figure scrolls within its cell.
    """
    import solara  # It comes with the extra `dashboard`.

    def component(model: RailwayModel) -> Any:
        figure, day = draw(model), model.day
        title = f"{caption(figure)} ({day.scenario.settings.name}, seed {day.seed})"
        figure.update_layout(title=None, width=width_px, height=height_px, margin_t=0)
        parts = [solara.Text(title), solara.FigurePlotly(figure)]
        return solara.Div(parts, style={"height": "100%", "overflow": "auto"})

    return component
