"""The live dashboard: a model that runs step by step behind a page in the browser.

`setup`, `running` and `files` are what it does; `page` and what that imports are how it looks.
"""

from railslot.live.serving import serve

__all__ = ["serve"]
