"""A small study for tests to write, and ways to watch one that runs in another process."""

import signal
import subprocess
import sys
import time
from functools import partial

from tests.railways import random_railway

STUDY = """\
format = 1
scenario = "line"
replications = 3

[variants.first-come]
market.mechanism = "first-come"
"""
TABLES = ("runs", "comparison", "carrier_runs", "carrier_comparison", "failures")
PATIENCE_S = 180  # enough to compile the kernels on a busy machine


def write_study(folder, text=STUDY, scenario=None):
    """The study's file, beside a scenario named `line`."""
    if scenario or not (folder / "line").exists():
        (scenario or random_railway(0)).save(folder / "line")
    (folder / "study.toml").write_text(text, encoding="utf-8")
    return folder / "study.toml"


def files(folder):
    """A stored study's tables, byte for byte."""
    return {name: (folder / f"{name}.csv").read_bytes() for name in TABLES}


def saved_runs(folder):
    journal = folder / ".railslot-runs.jsonl"
    return journal.read_bytes().count(b"\n") if journal.exists() else 0


def start_command(*arguments, **options):
    command = [sys.executable, "-m", "railslot", "study", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    # A suite run in the background ignores Ctrl-C, and the command would inherit that.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    return subprocess.Popen(command, text=True, preexec_fn=heed, **pipes, **options)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)
