import os
import shutil
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest


@pytest.fixture(scope="session")
def scripts(tmp_path_factory):
    """A copy of the page's scripts, so that no fault of the server can harm the installation."""
    installed = pytest.importorskip("solara.server.settings").assets.proxy_cache_dir
    from railslot.dashboards.live.website import SCRIPT_PACKAGES

    copy = tmp_path_factory.mktemp("scripts") / "cdn"
    for package in SCRIPT_PACKAGES:
        for folder in installed.glob(package):
            to = copy / folder.relative_to(installed)
            shutil.copytree(folder, to, ignore=shutil.ignore_patterns("*.map"))
    return copy


@pytest.fixture(scope="session")
def cdn():
    """Stands in on loopback for the site that Solara would fetch from. Lists what is `asked`."""

    class AnyScript(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            self.send_response(200)
            self.end_headers()
            self.wfile.write(b"// fetched")

    with HTTPServer(("127.0.0.1", 0), AnyScript) as server:
        server.asked = []
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="session")
def environment(scripts, cdn):
    """For a server that reads the copy, and whose every fetch would end at the stand-in."""
    stand_in = f"http://127.0.0.1:{cdn.server_port}/"
    return os.environ | {
        "SOLARA_ASSETS_PROXY_CACHE_DIR": str(scripts),
        "SOLARA_ASSETS_CDN": stand_in,
        "http_proxy": stand_in,
        "https_proxy": stand_in,
        "no_proxy": "127.0.0.1",
    }


@pytest.fixture(scope="module")
def url(tmp_path_factory, environment):
    """`railslot dashboard` with no scenario. It must print no warning and no traceback."""
    home = tmp_path_factory.mktemp("dashboard")
    command = [sys.executable, "-m", "railslot", "dashboard", "--port=0", "--no-open"]
    with (
        (home / "errors").open("w") as errors,
        subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=errors, text=True, cwd=home, env=environment
        ) as server,
    ):
        try:
            words = server.stdout.readline().split()
            assert words, (home / "errors").read_text()
            yield next(word for word in words if "://" in word)
        finally:
            server.terminate()
    printed = (home / "errors").read_text().splitlines()
    assert [line for line in printed if not line.startswith("Compiling")] == []


@pytest.fixture
def open_tab(browser, url):
    """The test fails if a tab logs an error, or asks any other server for anything."""
    context = browser.new_context(viewport={"width": 1280, "height": 800})
    context.set_default_timeout(60_000)
    errors, requests = [], []
    context.on("console", lambda message: message.type == "error" and errors.append(message.text))
    context.on("weberror", lambda error: errors.append(error.error))
    context.on("request", lambda request: requests.append(request.url))

    def open_():
        page = context.new_page()
        page.goto(url)
        page.wait_for_selector(".live-plot[aria-busy=false]")
        return page

    yield open_
    context.close()
    assert errors == []
    assert [each for each in requests if not each.removeprefix("blob:").startswith(url)] == []
