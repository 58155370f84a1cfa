"""Real worker processes and a real Dask cluster give the same study, even when workers die."""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, suppress
from dataclasses import replace

import pytest

from railslot import InputError, run_study
from railslot.studies import cluster, fingerprints, processes
from railslot.studies.jobs import Failure, Job, Measurement
from tests.railways import random_railway
from tests.studies.own import OWN, OWN_STUDY
from tests.studies.writing import (
    PATIENCE_S,
    STUDY,
    files,
    saved_runs,
    start_command,
    wait_until,
    write_study,
)

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    """A study's file, and its tables when run in this process."""
    folder = tmp_path_factory.mktemp("alone")
    path = write_study(folder, "hindsight_moves = 5\n" + STUDY.replace("= 3", "= 6"))
    run_study(path, workers=0, out=folder / "out")
    return path, files(folder / "out")


def workers_of(process):
    psutil = pytest.importorskip("psutil")
    workers = []
    for child in psutil.Process(process).children():
        with suppress(psutil.NoSuchProcess):  # One that was just killed has no command line.
            if "popen_loky" in " ".join(child.cmdline()):
                workers.append(child)
    return workers


def test_workers_start_once_and_one_that_is_killed_changes_nothing(alone, tmp_path):
    path, expected = alone
    started = set()

    def kill_one(done, runs):
        started.update(workers := workers_of(os.getpid()))
        if done == 3:
            workers[0].kill()

    run_study(path, workers=2, out=tmp_path, progress=kill_one)
    assert files(tmp_path) == expected
    assert len(started) == 3
    assert not any(worker.is_running() for worker in started)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL], ids=lambda stop: stop.name)
def test_no_worker_outlives_a_study_that_is_stopped_as_it_starts(alone, tmp_path, stop):
    options = {"cwd": tmp_path, "start_new_session": True}
    with start_command(alone[0], "--workers", 2, "--replications", 500, **options) as study:
        wait_until(lambda: len(workers_of(study.pid)) == 2)
        (os.killpg if stop == signal.SIGINT else os.kill)(study.pid, stop)  # as a terminal does
        printed = study.communicate(timeout=PATIENCE_S)[0]  # Workers hold its output open too.
    assert stop == signal.SIGKILL or printed.endswith("No file was left half written.\n")
    assert stop == signal.SIGKILL or "Traceback" not in printed


def test_a_script_is_not_run_again_in_each_worker(alone, tmp_path):
    script = f"import railslot; print('once'); railslot.run_study({str(alone[0])!r}, workers=2)"
    (tmp_path / "script.py").write_text(script)
    assert subprocess.check_output([sys.executable, tmp_path / "script.py"], text=True) == "once\n"


class Fatal:
    """Ends the process that unpickles it, as running out of memory would."""

    def __reduce__(self):
        return os._exit, (9,)


def test_a_run_that_always_kills_its_worker_fails_alone():
    sound = Job(random_railway(0), "sound", 1, 0)
    ended = processes.in_processes([replace(sound, scenario=Fatal()), sound], workers=1)
    fatal, other = (outcome for _, outcome in ended)
    assert isinstance(fatal, Failure)
    assert "died twice with EXIT(9)" in fatal.reason
    assert isinstance(other, Measurement)


@pytest.fixture
def dask(tmp_path):
    """Starts `dask scheduler` or `dask worker` on loopback, in a folder of its own."""
    pytest.importorskip("distributed")
    with ExitStack() as running:

        def start(*arguments):
            home = tmp_path / f"node-{len(list(tmp_path.glob('node-*')))}"
            home.mkdir()
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK],
                cwd=home,
                env=os.environ | {"DASK_TEMPORARY_DIRECTORY": str(home)},
                stderr=running.enter_context((home / "log").open("w")),
            )
            running.enter_context(process)
            running.callback(process.kill)
            return process

        yield start


@pytest.mark.every_environment
def test_a_cluster_gives_the_same_study_though_a_worker_is_killed(alone, dask, tmp_path):
    path, expected = alone
    card, out = tmp_path / "scheduler.json", tmp_path / "out"
    scheduler = dask("scheduler", "--port", 0, "--scheduler-file", card)
    wait_until(lambda: card.exists() and card.read_text().endswith("}"))
    address = json.loads(card.read_text())["address"]
    doomed, _ = (dask("worker", address, "--no-nanny", "--nthreads", n) for n in (1, 2))
    wait_until(lambda: (tmp_path / "node-0" / "log").read_text().count("Register worker") == 2)

    def study(*options, midway):
        with start_command(path, "--scheduler", address, "--out", out, *options) as command:
            try:
                enough = saved_runs(out) + 3
                wait_until(lambda: saved_runs(out) >= enough or command.poll() is not None)
                midway()
                return command.communicate(timeout=PATIENCE_S)[0], command.returncode
            finally:
                command.kill()

    printed, status = study(midway=doomed.kill)
    assert status == 0, printed
    assert files(out) == expected

    own = write_study(tmp_path, OWN_STUDY)  # The workers cannot import the module of these.
    there, here = (run_study(own, **how, **OWN) for how in ({"scheduler": address}, {"workers": 0}))
    assert there.failures.empty
    assert there.runs.equals(here.runs)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cluster, "code_fingerprint", lambda: "a later release")
        with pytest.raises(InputError, match="another version of railslot"):
            run_study(path, replications=1, scheduler=address)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fingerprints, "installed_version", lambda _: "0.1")
        with pytest.raises(InputError, match=r"worker at .* pandas \S+ there and 0.1 here"):
            run_study(path, replications=1, scheduler=address)

    printed, status = study("--replications", 50, midway=scheduler.kill)
    assert status == 1
    assert "was lost. Run the study again" in printed
    assert "Traceback" not in printed, printed


def test_a_worker_with_other_versions_does_not_unpickle_the_scenario():
    refusal = cluster._perform(b"only a later pandas reads this", ("", 0, 0), "other code")
    assert refusal.startswith("has another version")


def test_an_address_with_no_scheduler_is_refused(alone, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_CONNECT_WITHIN_S", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no scheduler answers"):
            run_study(alone[0], scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")


def test_without_dask_the_cure_is_named(alone, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r'pip install "railslot\[cluster\]"'):
        run_study(alone[0], scheduler="tcp://127.0.0.1:0")
