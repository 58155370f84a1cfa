"""Each run is a new process, with one small kernel that takes its constant from far away."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

FILES = {
    "__init__.py": "",
    "rules/__init__.py": "from .signalling import HEADWAY_S, Block, sighting_s",
    "rules/signalling.py": """
from typing import NamedTuple
import numpy as np
from numba.extending import register_jitable
from railslot.compiled import routine

HEADWAY_S = 120
CLEARING_S = np.array([0, 5])
SETTING_S = 0
UNUSED_S = 1

class Block(NamedTuple):
    entry_s: int
    exit_s: int

@register_jitable
def setting_s():
    return SETTING_S

@routine
def sighting_s():
    return setting_s() + 0
""",
    "kernels/__init__.py": "",
    "kernels/spacing.py": """
from depot import rules
from depot.rules import HEADWAY_S, sighting_s
from railslot.compiled import kernel

@kernel
def span_s(trains, block):
    return trains * HEADWAY_S + rules.signalling.CLEARING_S[0] + sighting_s() + block.entry_s
""",
}
RUN = """
from depot.kernels.spacing import rules, span_s
print(span_s(3, rules.Block(entry_s=0, exit_s=7)))
"""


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
        pytest.param("*.nbc", lambda _: b"", marks=pytest.mark.every_environment),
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


@pytest.mark.every_environment
def test_only_an_edit_to_what_a_kernel_uses_compiles_it_again(run, tmp_path):
    def after(old, new):
        file = tmp_path / "depot/rules/signalling.py"
        assert old in file.read_text()
        file.write_text(file.read_text().replace(old, new))
        return run()

    assert run()[0] == 3 * 120
    assert after("UNUSED_S = 1", "UNUSED_S = 2") == (3 * 120, "")
    assert after("entry_s: int\n    exit_s", "exit_s: int\n    entry_s")[0] == 3 * 120
    assert after("HEADWAY_S = 120", "HEADWAY_S = 90")[0] == 3 * 90
    assert after("[0, 5]", "[1, 5]")[0] == 3 * 90 + 1
    assert after("SETTING_S = 0", "SETTING_S = 10")[0] == 3 * 90 + 11
    assert after("() + 0", "() + 100")[0] == 3 * 90 + 111


def test_every_process_gives_our_kernels_the_same_keys():
    """Or else each would compile them again."""
    code = """
import railslot.experiments.runs
from railslot.compiled import cache, key
print(*sorted(key.kernel_key(each.py_func, ()) for each in cache._kernels))
"""
    jit = os.environ | {"NUMBA_DISABLE_JIT": "0"}
    first, second = (
        subprocess.check_output([sys.executable, "-c", code], env=jit | {"PYTHONHASHSEED": seed})
        for seed in "12"
    )
    assert len(first.split()) > 10
    assert first == second


@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not find its cache by HOME")
def test_with_no_folder_to_write_to_no_cache_is_promised_or_left_behind(run, tmp_path):
    below_a_file = str(tmp_path / "depot" / "__init__.py" / "home")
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
