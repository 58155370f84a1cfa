"""Each run is a new process, with one small kernel that takes its constant from far away."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.every_environment

FILES = {
    "__init__.py": "",
    "rules/__init__.py": "from .signalling import HEADWAY_S",
    "rules/signalling.py": "HEADWAY_S = 120",
    "unrelated.py": "",
    "kernels/__init__.py": "",
    "kernels/spacing.py": """
from depot.rules import HEADWAY_S
from railslot.compiled import kernel

@kernel
def span_s(trains):
    return trains * HEADWAY_S
""",
}
RUN = "from depot.kernels.spacing import span_s; print(span_s(3))"


@pytest.fixture
def run(tmp_path):
    """Gives the kernel's answer, and what the user was told."""
    for name, text in FILES.items():
        (tmp_path / "depot" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "depot" / name).write_text(text)

    def run_(first="", **variables):
        usual = {
            "NUMBA_CACHE_DIR": str(tmp_path / "cache"),
            "NUMBA_DISABLE_JIT": "0",
            "PYTHONPATH": str(Path(__file__).parents[1]),
        }
        done = subprocess.run(
            [sys.executable, "-B", "-c", f"{first}\n{RUN}"],
            cwd=tmp_path,
            env=os.environ | usual | variables,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return int(done.stdout), done.stderr

    return run_


def zeros_in_the_machine_code(content):
    start = content.index(b"\x7fELF") + 64 if b"\x7fELF" in content else len(content) // 8
    return content[:start] + bytes(64) + content[start + 64 :]


@pytest.mark.parametrize(
    ("pattern", "damage"),
    [
        ("*.nbi", lambda _: b""),
        ("*.nbi", lambda content: content[:-20]),
        ("*.nbc", lambda _: b""),
        ("*.nbc", zeros_in_the_machine_code),
    ],
    ids=["empty index", "short index", "empty data", "changed data"],
)
def test_a_damaged_kernel_is_compiled_again_and_then_kept(run, tmp_path, pattern, damage):
    run()
    (file,) = tmp_path.rglob(pattern)
    file.write_bytes(damage(file.read_bytes()))
    answer, told = run()
    assert answer == 3 * 120
    assert "is kept for next time" in told
    assert run() == (3 * 120, "")


def test_only_an_edit_to_what_a_kernel_imports_compiles_it_again(run, tmp_path):
    assert run()[0] == 3 * 120
    (tmp_path / "depot/unrelated.py").write_text("HEADWAY_S = 1")
    assert run() == (3 * 120, "")
    (tmp_path / "depot/rules/signalling.py").write_text("HEADWAY_S = 90")
    assert run()[0] == 3 * 90


@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not find its cache by HOME")
def test_with_no_folder_to_write_to_no_cache_is_promised_or_left_behind(run, tmp_path):
    below_a_file = str(tmp_path / "depot" / "unrelated.py" / "home")
    nowhere = dict.fromkeys(("NUMBA_CACHE_DIR", "HOME", "XDG_CACHE_HOME"), below_a_file)
    answer, told = run(TMPDIR=str(tmp_path), **nowhere)
    assert answer == 3 * 120
    assert "is needed at every run" in told
    assert "Set NUMBA_CACHE_DIR" in told
    assert not list(tmp_path.rglob("*.nb?"))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot limit the size of files")
def test_a_kernel_that_does_not_fit_on_the_disk_still_runs(run):
    answer, told = run("import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))")
    assert answer == 3 * 120
    assert "could not be kept" in told
