import os
import socket
import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import quote, urlsplit

import pytest

from railslot.dashboards.live import serving
from railslot.errors import InputError


def test_without_the_extra_the_command_says_what_to_install(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "solara", None)
    status, printed = command("dashboard")
    assert status == 2
    assert 'pip install "railslot[dashboard]"' in printed


def test_port_that_is_taken_is_a_mistake_with_a_cure(command, monkeypatch):
    monkeypatch.setattr(serving, "_EXTRA", ())
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, printed = command("dashboard", "--port", taken.getsockname()[1])
    assert status == 2
    assert "127.0.0.1" in printed
    assert "Choose another port" in printed


def test_telemetry_is_off(environment):
    check = (
        "from railslot.dashboards.live.website import web_application; web_application();"
        "from solara.server import settings; assert not settings.telemetry.mixpanel_enable"
    )
    subprocess.run([sys.executable, "-c", check], check=True, env=environment)


def test_scripts_that_are_not_installed_are_a_mistake_with_a_cure(monkeypatch, tmp_path):
    settings = pytest.importorskip("solara.server.settings")
    from railslot.dashboards.live import website

    monkeypatch.setattr(website, "_configure_solara", lambda: None)
    monkeypatch.setattr(settings.assets, "proxy_cache_dir", tmp_path)
    with pytest.raises(InputError, match=r"scripts are missing.* solara-assets==\d"):
        website.web_application()


def ask(url, path="/", headers=None, method="GET"):
    """The status and the text of the answer. The path is sent as it is, dots and all."""
    with closing(HTTPConnection(urlsplit(url).netloc, timeout=60)) as connection:
        connection.request(method, path, headers=headers or {})
        answer = connection.getresponse()
        return answer.status, answer.read().decode()


def contents(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


def test_no_request_can_point_the_page_at_other_scripts(url):
    """Solara heeds these headers only in a server's first request, so this test comes first."""
    status, page = ask(url, headers={"Script-Name": "/elsewhere", "X-Script-Name": "/elsewhere"})
    assert (status, "elsewhere" in page) == (200, False)


def test_script_is_served_as_it_was_installed(url, scripts):
    (script,) = scripts.glob("requirejs@*/require.js")
    path = f"/_solara/cdn/{script.parent.name}/require.js"
    assert ask(url, path) == (200, script.read_bytes().decode())


@pytest.mark.parametrize(
    ("method", "path", "status"),
    [
        ("GET", "spare@1/dist", 404),
        ("GET", "spare@1/dist/", 404),
        ("HEAD", "spare@1/dist", 404),
        ("GET", "spare@1/missing.js", 404),
        ("GET", "missing@1", 404),
        ("GET", "", 404),
        ("PUT", "spare@1/dist/main.js", 405),
        ("DELETE", "spare@1/dist/main.js", 405),
    ],
)
def test_asking_for_scripts_changes_and_fetches_nothing(url, scripts, cdn, method, path, status):
    (scripts / "spare@1/dist").mkdir(parents=True, exist_ok=True)
    (scripts / "spare@1/dist/main.js").write_text("// installed")
    before = contents(scripts)
    answered, _ = ask(url, f"/_solara/cdn/{path}", method=method)
    assert (answered, cdn.asked, contents(scripts) == before) == (status, [], True)


@pytest.mark.parametrize(
    "folder", ["_solara/cdn", "static", "static/assets", "static/public", "jupyter/nbextensions"]
)
def test_no_path_leads_out_of_a_folder_that_is_served(url, scripts, folder):
    (private := scripts.with_name("cdn-private.txt")).write_text("Not for the page")
    from_root = quote(private.relative_to(private.anchor).as_posix())
    ways = [f"../{private.name}", f"/{from_root}", "../" * 30 + from_root]
    for way in ways + [way.replace("..", "%2e%2e").replace("/", "%2f") for way in ways]:
        assert ask(url, f"/{folder}/{way}")[0] == 404, way


@pytest.mark.skipif(os.name == "nt", reason="links need special rights")
def test_link_does_not_lead_out_of_the_scripts(url, scripts, tmp_path):
    (tmp_path / "private.txt").write_text("Not for the page")
    (scripts / "linked@1").symlink_to(tmp_path)
    assert ask(url, "/_solara/cdn/linked@1/private.txt")[0] == 404


def test_machine_is_not_described(url):
    assert "memory" not in ask(url, "/resourcez?verbose")[1]


@pytest.mark.parametrize(
    "host", ["127.0.0.1:8765", "localhost:8765", "LocalHost.:9000", "[::1]:9000", "localhost"]
)
def test_page_opens_under_any_loopback_name_and_any_port_of_a_tunnel(url, host):
    assert ask(url, headers={"Host": host, "Origin": f"http://{host}"})[0] == 200


@pytest.mark.parametrize("path", ["/", "/static/assets/custom.css", "/_solara/cdn/a@1/b.js"])
@pytest.mark.parametrize(
    "host", ["other.test:8765", "localhost.other.test", "127.0.0.1.other.test", "0.0.0.0", ""]
)
def test_request_under_another_name_is_refused_with_the_cure(url, host, path):
    status, text = ask(url, path, {"Host": host})
    assert (status, "--host" in text) == (403, True)


OTHER_ORIGINS = ["http://other.test", "http://127.0.0.1:1", "null", ""]


@pytest.mark.parametrize("origin", OTHER_ORIGINS)
def test_request_from_another_page_is_refused_with_the_cure(url, origin):
    status, text = ask(url, "/_solara/api/close/a?session_id=b", {"Origin": origin}, "POST")
    assert (status, f"Open {url} itself" in text) == (403, True)


@pytest.mark.parametrize(
    "headers",
    [{"Origin": origin} for origin in OTHER_ORIGINS]
    + [{"Host": "other.test", "Origin": "http://other.test"}],
)
def test_websocket_of_another_page_is_refused_with_the_cure(url, headers):
    handshake = {
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "A" * 22 + "==",
    }
    status, text = ask(url, "/jupyter/api/kernels/a/channels?session_id=b", handshake | headers)
    assert (status, ". Open " in text) == (403, True)


@pytest.mark.parametrize(
    ("given", "address", "own", "other"),
    [
        ("::1", "::1", ["[::1]:8765", "localhost"], ["desk", "192.0.2.7", "[::1"]),
        ("Desk", "127.0.1.1", ["desk:8765", "127.0.1.1:8765"], ["desk.other.test"]),
        ("rail.test", "192.0.2.7", ["rail.test:8765", "192.0.2.7:8765"], ["other.test"]),
        (
            "0.0.0.0",
            "0.0.0.0",
            ["0.0.0.0:8765", "192.0.2.7", "[2001:db8::7]:80", "desk", "desk.local", "desk.lan"],
            ["other.test", "desk.other.test", "192.0.2.7.other.test"],
        ),
    ],
)
def test_dashboard_goes_by_the_host_that_it_was_given(monkeypatch, given, address, own, other):
    guard = pytest.importorskip("railslot.dashboards.live.guard")
    monkeypatch.setattr(socket, "gethostname", lambda: "Desk")
    monkeypatch.setattr(socket, "getfqdn", lambda: "desk.lan")
    hosts = guard.OwnHosts.listening_on(given, address)
    assert [host for host in own + other if host in hosts] == own
