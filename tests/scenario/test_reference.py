import re
from pathlib import Path

from railslot.scenario import Settings
from railslot.scenario.schema.tables import TABLES

DOCS = Path(__file__).parents[2] / "docs"
REFERENCE = (DOCS / "reference" / "scenarios.md").read_text(encoding="utf-8")
PARTS = ["freight", "passengers", "line-control", "access"]
MANUAL = REFERENCE + "".join(
    (DOCS / "models" / f"{name}.md").read_text(encoding="utf-8") for name in PARTS
)


def test_the_reference_lists_every_column_of_every_table():
    for name, table in TABLES.items():
        section = "".join(part.split("\n#")[0] for part in MANUAL.split(f"### {name}.csv")[1:])
        first_cells = "".join(re.findall(r"(?m)^\|[^|]*", section))
        assert re.findall("`(.*?)`", first_cells) == [column.heading for column in table.columns]


def test_the_reference_lists_every_setting():
    def keys(values):
        for name, value in values.items():
            yield from (f"{name}.{key}" for key in keys(value)) if type(value) is dict else [name]

    settings = Settings(carriers={"NAME": {}}, managers={"NAME": {}}).model_dump()
    section = "".join(part.split("\n## ")[0] for part in MANUAL.split("\n## Settings")[1:])
    assert re.findall(r"(?m)^\| `(.*?)`", section) == list(keys(settings))


def test_the_references_python_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (code,) = re.findall(r"(?s)```python\n(.*?)```", REFERENCE)
    exec(code, {})
    assert (tmp_path / "doubled" / "sections.csv").exists()
