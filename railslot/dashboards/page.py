"""The shell of every report: one HTML page that opens offline, made of sections of blocks.

All strings given to it are plain text. `assets/page.html` has a macro for each kind of block.
"""

import base64
import gzip
import html
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from typing import Any, NamedTuple

import jinja2
import numpy as np
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from railslot.dashboards.tables import PageTable

_TITLE_HEIGHT_PX = 60


class Headline(NamedTuple):
    """A key number, shown large."""

    value: str
    meaning: str


class Finding(NamedTuple):
    claim: str
    detail: str


class Notice(NamedTuple):
    """A warning or caveat, shown above the results."""

    label: str
    text: str
    is_alarm: bool = False


@dataclass(frozen=True)
class Bullets:
    title: str
    items: Sequence[str]


@dataclass(frozen=True, eq=False)  # To compare figures takes as long as to draw them.
class Chart:
    """A figure, or a choice among several by name. A figure's title becomes its caption."""

    figures: Mapping[str, go.Figure]
    note: str = ""
    choice: str = ""
    """What the reader chooses, such as "Corridor"."""
    remarks: Mapping[str, str] = field(default_factory=dict)
    """What must be said of single figures, by name."""


@dataclass(frozen=True)
class SideBySide:
    blocks: Sequence["Block"]


Block = str | Bullets | PageTable | Chart | SideBySide


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True, kw_only=True)
class Page:
    kind: str
    title: str
    lead: str
    notices: Sequence[Notice] = ()
    headlines: Sequence[Headline] = ()
    findings: Sequence[Finding] = ()
    sections: Sequence[Section] = ()
    versions: Mapping[str, str] = field(default_factory=lambda: {"railslot": version("railslot")})
    method: str = ""
    """To end the footer, such as "after Furth (1995)"."""

    @property
    def footer(self) -> str:
        versions = (f"{name} {number}" for name, number in self.versions.items())
        return f"Made with {', '.join(filter(None, [*versions, self.method]))}."

    def html(self) -> str:
        return _template().render(page=self)


def block_html(block: str | Bullets | PageTable) -> str:
    """A block as it stands in a page, for a page of another kind that has `page.css`."""
    return str(_macros().blocks([block]))


@cache
def _macros() -> Any:
    return _template().make_module({"page": Page(kind="", title="", lead=""), "plotly": ""})


@cache
def _template() -> jinja2.Template:
    assets = files(__package__) / "assets"
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "kind": lambda block: type(block).__name__,
        "caption": caption,
        "packed": _packed,
    }
    page, css, script = (
        (assets / f"page.{kind}").read_text(encoding="utf-8") for kind in ("html", "css", "js")
    )
    return environment.from_string(page, {"css": css, "script": script, "plotly": get_plotlyjs()})


def caption(figure: go.Figure) -> str:
    return html.unescape(figure.layout.title.text or "")


def figure_json(figure: go.Figure) -> str:
    """The title is left out, as Plotly cannot wrap it to the window's width."""
    spec = figure.to_dict()
    layout = spec["layout"]
    layout.pop("title", None)
    layout["margin"] = layout.get("margin", {}) | {"t": 30}
    layout["height"] = layout.get("height", 500) - _TITLE_HEIGHT_PX
    return json.dumps(spec, default=_listed, separators=(",", ":"), allow_nan=False)


def _packed(figure: go.Figure) -> str:
    """Gzipped JSON in base 64, which is small and which no name in it can break out of."""
    return base64.b64encode(gzip.compress(figure_json(figure).encode(), 3, mtime=0)).decode()


def _listed(values: np.ndarray) -> Any:
    return (values.astype(str) if values.dtype.kind == "M" else values).tolist()
