import socket
import subprocess
import sys

import pytest

from railslot.live import serving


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


def test_telemetry_is_off():
    pytest.importorskip("solara")
    check = (
        "from railslot.live.serving import _configure_solara; _configure_solara();"
        "from solara.server import settings; assert not settings.telemetry.mixpanel_enable"
    )
    subprocess.run([sys.executable, "-c", check], check=True)
