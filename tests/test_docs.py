"""The manual's Python runs as printed."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [
    "docs/dashboard.md",
    "docs/market.md",
    "docs/results.md",
    "docs/access.md",
    "docs/freight.md",
]


@pytest.mark.parametrize("page", PAGES)
def test_python_in_the_manual_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"(?s)```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"))
    assert examples
    for example in examples:
        exec(example, {})
