"""The live dashboard: a model that runs step by step behind a page in the browser.

`setup`, `running` and `files` are what it does; `page` and what that imports are how it looks.
"""

from railslot.dashboards.live.components import figure_component
from railslot.dashboards.live.serving import serve
from railslot.released import keep_released_names

__all__ = ["figure_component", "serve"]

keep_released_names(__name__)
