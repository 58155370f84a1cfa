"""The page's building blocks. Every name reaches the browser as text, or escaped by the report."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any

import ipyvuetify
import solara

from railslot.dashboards.live.files import MOST_UPLOAD_BYTES
from railslot.dashboards.page import (
    Block,
    Chart,
    Finding,
    Headline,
    Notice,
    Section,
    SideBySide,
    block_html,
    caption,
    figure_json,
)


def box(style: str = "", tag: str = "div") -> Any:
    """A container, for use in a `with` statement."""
    return _widget_for(tag).element(tag=tag, class_=style)


def text(words: str, style: str = "", tag: str = "p") -> None:
    _widget_for(tag).element(tag=tag, class_=style, children=[words])


def button(label: str, act: Callable[[], object], *, disabled: bool = False) -> None:
    solara.Button(label, on_click=act, outlined=True, disabled=disabled)


def choice(
    label: str,
    options: Mapping[str, str] | Iterable[str],
    value: str,
    enter: Callable[[str], object],
) -> None:
    """`options` are values, or map values to what is shown for them."""
    named = options if isinstance(options, Mapping) else {option: option for option in options}
    _Setting(label, value, enter, options=[[*pair] for pair in named.items()]).key(label)


def entry(label: str, value: str, enter: Callable[[str], object], kind: str = "number") -> None:
    _Setting(label, value, enter, kind=kind).key(label)


def tabs(names: Iterable[str], shown: str, show: Callable[[str], object]) -> None:
    """Tabs are keyed by name, as a click may come while the row of tabs is changing."""
    with solara.v.Tabs(v_model=shown, on_v_model=show):
        for name in names:
            solara.v.Tab(children=[name], href=f"#{name}").key(name)


def upload(label: str, receive: Callable[[list[str], Sequence[memoryview]], object]) -> None:
    """`receive` is given no contents if the files are too large to send."""
    _Upload(
        label=label,
        most_bytes=MOST_UPLOAD_BYTES,
        event_receive=lambda names, contents=(): receive(names, contents),
    )


def headlines(each: Iterable[Headline]) -> None:
    with box("headlines"):
        for value, meaning in each:
            _led_by(value, meaning)


def notices(each: Iterable[Notice]) -> None:
    for notice in each:
        _led_by(notice.label, notice.text, "notice alarm" if notice.is_alarm else "notice")


def findings(each: Iterable[Finding]) -> None:
    for claim, detail in each:
        _led_by(claim, detail, "finding")


def sections(each: Iterable[Section]) -> None:
    for section in each:
        text(section.title, tag="h2")
        blocks(section.blocks, section.title)


def blocks(each: Iterable[Block], subject: str = "") -> None:
    """A report's blocks. A figure keeps its zoom for as long as its `subject` stays the same."""
    for block in each:
        if isinstance(block, Chart):
            _Chart(block, subject)
        elif isinstance(block, SideBySide):
            with box("side-by-side"):
                blocks(block.blocks, subject)
        else:
            solara.HTML(unsafe_innerHTML=block_html(block))


def _led_by(lead: str, words: str, style: str = "") -> None:
    strong = _widget_for("strong").element(tag="strong", children=[lead])
    _widget_for("p").element(tag="p", class_=style, children=[strong, f" {words}"])


@cache
def _widget_for(tag: str) -> Any:
    """Solara reuses a widget for another of its class, and the browser then keeps the old tag."""
    return type(tag, (ipyvuetify.Html,), {})


@solara.component
def _Setting(label: str, value: str, enter: Callable[[str], object], **look: Any) -> None:
    """The browser numbers each entry, and shows `value` again once its last has been answered."""
    answered = solara.use_reactive(0)

    def answer(request: tuple[str, int]) -> None:
        typed, number = request
        try:
            enter(typed)
        finally:
            answered.set(number)

    _Field(label=label, value=value, answered=answered.value, event_enter=answer, **look)


@solara.component
def _Chart(chart: Chart, subject: str) -> None:
    chosen = solara.use_reactive("")
    name = chosen.value if chosen.value in chart.figures else next(iter(chart.figures))
    with box(tag="figure"):
        if len(chart.figures) > 1:
            with box("line"):
                choice(chart.choice, list(chart.figures), name, chosen.set)
        text(caption(chart.figures[name]), tag="h3")
        _Plot(spec=figure_json(chart.figures[name]), subject=f"{subject}/{name}")
        for note in filter(None, (chart.remarks.get(name), chart.note)):
            text(note, "note")


@solara.component_vue("assets/plot.vue")
def _Plot(spec: str, subject: str) -> None: ...


@solara.component_vue("assets/field.vue")
def _Field(
    label: str,
    value: str,
    answered: int,
    options: list[list[str]] | None = None,
    kind: str = "",
    event_enter: Callable[[tuple[str, int]], object] | None = None,
) -> None: ...


@solara.component_vue("assets/upload.vue")
def _Upload(
    label: str, most_bytes: int, event_receive: Callable[..., object] | None = None
) -> None: ...
