"""The manual's code and commands run as printed, and its links lead somewhere."""

import doctest
import re
import shlex
import shutil
from importlib import import_module
from pathlib import Path

import griffe
import pytest
from typer.main import get_command

import railslot
from railslot import released
from railslot.cli.application import app

ROOT = Path(__file__).parents[1]
PATHS = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
PAGES = {path.relative_to(ROOT).as_posix(): path for path in PATHS}
SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in sorted(ROOT.glob("railslot/**/*.py"))
}
TEXTS = {name: path.read_text(encoding="utf-8") for name, path in PAGES.items()}


def blocks(page):
    return re.findall(r"(?s)```(python|sh|toml)\n(.*?)```", TEXTS[page])


@pytest.mark.parametrize(
    "page", [page for page in PAGES if {"python", "sh"} & {kind for kind, _ in blocks(page)}]
)
def test_page_can_be_followed_from_top_to_bottom(page, command, request):
    if "feed.zip" in TEXTS[page]:
        feeds = request.getfixturevalue("outside_data") / "gtfs"
        dated = "2019-03-12" in "".join(code for _, code in blocks(page))
        shutil.copy(
            feeds / f"{'db_fernverkehr_2019' if dated else 'caltrain_2018'}.zip", "feed.zip"
        )
    names = {}
    for kind, code in blocks(page):
        if kind == "python":
            exec(code, names)
        elif kind == "toml" and (to_save := re.search(r"[Ss]ave this as `(.*?)`", TEXTS[page])):
            Path(to_save[1]).write_text(code, encoding="utf-8")
        elif kind == "sh":
            for line in code.splitlines():
                status, printed = command(*shlex.split(line, comments=True)[1:])
                assert status == 0, printed


@pytest.mark.parametrize("page", PAGES)
def test_commands_and_options_on_a_page_exist(page):
    commands = get_command(app).commands
    for name, rest in re.findall(
        r"(?m)(?:^ *|`)railslot ([a-z-]+)( [^`#\n]*)?(?=[`#]|$)", TEXTS[page]
    ):
        if name in commands or "--" in rest:
            known = {option for each in commands[name].params for option in each.opts}
            assert set(re.findall(r"--[a-z-]+", rest)) <= known | {"--help"}, name


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_files(page):
    for link in re.findall(r"\]\((?!https?:|#)([^)#]+)", TEXTS[page]):
        assert (PAGES[page].parent / link).exists(), link


def test_the_site_and_its_first_page_list_every_page():
    pages = [page.removeprefix("docs/") for page in PAGES if page.startswith("docs/")]
    site, first = (ROOT / "mkdocs.yml").read_text(encoding="utf-8"), TEXTS["docs/index.md"]
    assert [page for page in pages if f" {page}" not in site] == []
    assert [page for page in pages if "/api/" not in page and page not in first] == []


@pytest.mark.parametrize("name", [n for n, path in SOURCES.items() if b">>>" in path.read_bytes()])
def test_examples_in_docstrings_run_as_printed(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, tried = doctest.testmod(import_module(name), extraglobs={"railslot": railslot})
    assert (failed, tried > 0) == (0, True)


def test_every_exported_name_is_in_the_api_reference_with_a_docstring():
    package = griffe.load("railslot", search_paths=[ROOT], resolve_aliases=True)

    def exported(modules):
        found = (package.modules_collection[name] for name in modules)
        return {
            (member.final_target if member.is_alias else member)
            for module in found
            for member in map(module.members.get, module.exports or ())
        }

    listed = exported(re.findall(r"(?m)^::: (\S+)", "\n".join(TEXTS.values())))
    assert [each.path for each in exported(SOURCES) - listed if not each.is_module] == []
    assert [each.path for each in listed if not each.docstring] == []


def test_neither_the_manual_nor_the_source_uses_a_module_that_has_moved():
    texts = [*TEXTS.values(), *(path.read_text(encoding="utf-8") for path in SOURCES.values())]
    gone = "|".join(released._MODULES_THAT_ARE_GONE)
    assert re.findall(rf"railslot\.(?:{gone})\b", "\n".join(texts)) == []
