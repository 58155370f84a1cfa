"""The manual's code and commands run as printed, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from typer.main import get_command

from railslot.cli.application import app

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]}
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
