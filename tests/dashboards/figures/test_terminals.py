from railslot.dashboards.figures.terminals import headway_against_layover, occupation_diagram
from railslot.lines.terminal import Terminal, Unit, headway_curves, plan_turns


def test_the_diagram_draws_each_step_of_a_turn_and_shows_names_as_text():
    figure = occupation_diagram(plan_turns(Terminal(), [Unit("<b>", 3600, 3795, delay_s=10)]))
    _, bars = figure.data
    assert bars.base[0] == "1970-01-01T01:00:10"
    assert bars.x == (30_000, 50_000, 40_000, 45_000, 30_000)
    assert [figure.layout.yaxis.ticktext[row].strip()[-1] for row in bars.y] == list("ADGEB")
    assert bars.text[0] == "&lt;b&gt;"
    assert "20 s of delay falls on 2 trips" in figure.layout.title.text


def test_a_layover_that_is_too_short_leaves_a_gap_in_the_curves():
    figure = headway_against_layover(headway_curves(Terminal(), [100, 300]))
    assert [line.y for line in figure.data] == [(None, h) for h in (155, 260, 116, 260)]
    assert "116 s, at a layover of 300 s" in figure.layout.title.text
