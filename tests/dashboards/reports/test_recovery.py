import pytest

from railslot.dashboards.figures.holding import holds_by_train
from railslot.dashboards.reports.holding import recovery_html
from railslot.lines.recovery import recover_headways
from railslot.lines.recovery.ideal_route import ideal_route


def test_the_figure_shows_both_plans_up_to_the_first_train_on_time():
    figure = holds_by_train(recover_headways(ideal_route(180)))
    immediate, optimal = figure.data
    assert immediate.y == (180, 0, 0)
    assert optimal.y == pytest.approx((180, 37.9, 0), abs=0.05)
    assert "saves 3.8 passenger-hours" in figure.layout.title.text


@pytest.mark.parametrize(
    ("delay_s", "text"), [(0, "No holding was found"), (1500, "must start 450 s late")]
)
def test_the_page_says_when_holding_cannot_help(delay_s, text):
    assert text in recovery_html(recover_headways(ideal_route(delay_s)))
