"""Solara's web application, set up so that it fetches nothing and changes no file."""

import os
import warnings
from importlib.resources import files
from pathlib import Path

import solara
import solara.settings
from solara.server import settings
from starlette.applications import Starlette
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles

from railslot.errors import InputError, Mistake

SCRIPT_PACKAGES = ("@widgetti/solara-vuetify-app@*", "font-awesome@*", "requirejs@*")
"""The folders of solara-assets that the page loads from."""

_SCRIPTS_PATH = "/_solara/cdn"
_LEFT_OUT = {
    _SCRIPTS_PATH,  # Solara's own deletes a folder that is asked for, and fetches a missing file.
    "/resourcez",  # It describes the machine to anybody who asks.
}


def web_application() -> Starlette:
    """Raises InputError if the page's scripts are not installed."""
    _configure_solara()
    scripts = Mount(_SCRIPTS_PATH, StaticFiles(directory=_scripts_folder()))
    from solara.server.starlette import lifespan, middleware, routes  # It reads the settings.

    kept = [route for route in routes if route.path not in _LEFT_OUT]
    return Starlette(routes=[scripts, *kept], middleware=middleware, lifespan=lifespan)


def _scripts_folder() -> Path:
    folder = Path(settings.assets.proxy_cache_dir)
    if not all(any(folder.glob(package)) for package in SCRIPT_PACKAGES):
        cure = f"Run: pip install --force-reinstall solara-assets=={solara.__version__}"
        raise InputError(Mistake(str(folder), "the dashboard's scripts are missing", cure))
    return folder


def _configure_solara() -> None:
    os.environ["SOLARA_APP"] = "railslot.dashboards.live.page"
    settings.telemetry.mixpanel_enable = False
    settings.main.mode = "production"  # In any other, the page reports to Solara's site.
    # Left unset, it is taken from a header of the first request, and says where scripts are.
    settings.main.root_path = settings.main.root_path or ""
    solara.settings.assets.proxy = True  # The page asks this server for scripts, not a CDN.
    settings.assets.extra_locations = [
        str(files("railslot.dashboards.live") / "assets"),
        str(files("plotly") / "package_data"),
    ]
    settings.theme.title, settings.theme.loader = "railslot", "plain"
    settings.theme.show_banner = False
    # Solara's remarks on Mesa's source, and on embedding a page, are of no use to our users.
    warnings.filterwarnings("ignore", "(?s).*ComponentsView|Cookies with samesite=none")
    settings.kernel.cull_timeout = "1h"
