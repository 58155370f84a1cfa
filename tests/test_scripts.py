"""The benchmarks and tools are not run here, but what they import from railslot must exist."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("folder", ["benchmarks", "tools"])
def test_a_script_imports_only_names_that_exist(folder):
    statements = [
        ast.unparse(node)
        for path in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("railslot")
    ]
    assert statements
    exec("\n".join(statements), {})
