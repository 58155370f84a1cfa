import subprocess
import sys

import pytest


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    """`railslot dashboard` with no scenario. It must print no warning and no traceback."""
    pytest.importorskip("solara")
    home = tmp_path_factory.mktemp("dashboard")
    command = [sys.executable, "-m", "railslot", "dashboard", "--port=0", "--no-open"]
    with (
        (home / "errors").open("w") as errors,
        subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=errors, text=True, cwd=home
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
