"""The live dashboard: a model that runs step by step behind a page in the browser.

`setup`, `running` and `files` need no browser. `page` and its views are made with Solara.
"""

from railslot.dashboards.live.components import figure_component
from railslot.dashboards.live.serving import serve
from railslot.released import keep_released_names

__all__ = ["figure_component", "serve"]

keep_released_names(__name__)
