"""The web server: Solara's, on this machine, with nothing fetched from or sent to any other."""

import gc
import socket
import webbrowser
from importlib.util import find_spec

from railslot.dashboards.live.files import MOST_UPLOAD_BYTES
from railslot.dashboards.live.running import LiveRun
from railslot.dashboards.live.setup import Setup
from railslot.errors import InputError, Mistake
from railslot.scenario import Scenario

_EXTRA = ("solara", "uvicorn", "altair", "matplotlib")
_opening: list[Setup] = []


def serve(
    scenario: Scenario,
    *,
    seed: int = 0,
    host: str = "127.0.0.1",
    port: int = 8765,
    open_browser: bool = True,
) -> None:
    """Show a scenario running in the browser, until interrupted.

    Port 0 takes any free port. Raises InputError.
    """
    require_extra()
    with _listen(host, port) as listener:
        _opening[:] = [Setup(scenario, seed)]
        LiveRun(opening_setup(), 60)  # Whatever is wrong, or slow the first time, happens now.
        import uvicorn

        from railslot.dashboards.live.guard import Guard, OwnHosts
        from railslot.dashboards.live.website import web_application

        address, port = listener.getsockname()[:2]
        hosts = OwnHosts.listening_on(host, address)
        app = Guard(web_application(), hosts)
        url = f"http://{f'[{host}]' if ':' in host else host}:{port}/"
        if hosts.is_on_network:
            print("Warning: anybody who can reach this address can use the dashboard.")
        print(f"The dashboard is at {url} (Ctrl+C stops it)", flush=True)
        if open_browser:
            webbrowser.open(url)
        config = uvicorn.Config(
            app, log_level="warning", ws_max_size=2 * MOST_UPLOAD_BYTES, ws_ping_timeout=None
        )
        gc.freeze()  # Or each full collection would stall a step, to walk through the libraries.
        uvicorn.Server(config).run([listener])


def opening_setup() -> Setup:
    """What each new tab starts from. Solara finds the page by its name, and can pass it nothing."""
    return _opening[0]


def require_extra() -> None:
    if missing := [name for name in _EXTRA if not find_spec(name)]:
        what = f"it needs packages that are not installed ({', '.join(missing)})"
        raise InputError(Mistake("dashboard", what, 'Run: pip install "railslot[dashboard]"'))


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        what = f"the dashboard cannot listen here ({error.strerror or error})"
        cure = "Choose another port, or a host that names this machine"
        raise InputError(Mistake(f"{host}:{port}", what, cure)) from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # Send small updates at once.
    return listener
