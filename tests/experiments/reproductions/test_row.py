import pytest

from railslot.experiments.reproductions.row import Cell, RecipeValue, Row, cells_of


def row(printed, computed, **facts):
    return Row(Cell("Table 1", "a figure", printed), computed, **facts)


@pytest.mark.parametrize(
    ("printed", "computed", "status"),
    [
        ("1000", 1020, "matches"),
        ("1000", 979, "close"),
        ("1000", 1100, "close"),
        ("1000", 899, "differs"),
        ("-1000", -981, "matches"),
        ("1000", -1000, "differs"),
        ("806", 1021, "differs"),
        ("8", 7.5, "matches"),
        ("8.0", 7.5, "close"),
        ("0.01", 0.018, "differs"),
        ("0", 0.4, "matches"),
        ("0", 0.6, "differs"),
        ("<1", 0.9, "matches"),
        ("<1", 1.05, "differs"),
        ("late", "late", "matches"),
        ("late", "on time", "differs"),
        ("5.4", "no equilibrium", "differs"),
        ("5.4", float("nan"), "differs"),
        ("22", None, "not computed"),
    ],
)
def test_a_match_is_within_2_percent_or_the_printed_rounding(printed, computed, status):
    assert row(printed, computed).status == status


@pytest.mark.parametrize(("computed", "status"), [(100, "fitted"), (95, "close"), (80, "differs")])
def test_what_rests_on_a_fit_never_matches(computed, status):
    assert row("100", computed, fit="The speed was tuned.").status == status


@pytest.mark.parametrize(
    ("computed", "by_recipe", "status"),
    [(50, 100, "fitted"), (50, 95, "differs"), (95, 50, "close"), (100, 100, "matches")],
)
def test_a_recipe_can_make_a_row_fitted_and_nothing_better(computed, by_recipe, status):
    assert row("100", computed, recipe=RecipeValue(by_recipe, "A shortcut.")).status == status


@pytest.mark.parametrize(("computed", "status"), [(300, "corrected"), (320, "differs")])
def test_a_slip_is_corrected_only_by_the_right_value(computed, status):
    assert row("1800", computed, corrected=300).status == status


def test_agreement_with_a_figure_that_the_paper_lacks_is_no_match_and_names_its_source():
    unprinted = Row.unprinted(Cell("Table 1", "a figure", "11"), 11, "Table 7")
    assert unprinted.status == "not printed"
    assert "is from Table 7" in unprinted.remarks


def test_a_miss_gives_its_reason_or_says_that_none_is_known():
    assert row("100", 80, why="The timetable is lost.").remarks == "The timetable is lost."
    assert row("100", 80).remarks == "The reason for the miss is not known."
    assert row("100", 100, why="The timetable is lost.").remarks == ""


def test_every_filled_cell_of_a_table_is_read():
    cells = cells_of("A", "{table}, {row}, {column}", "xy", "time ahead  1.50  -\nload  <1  +7")
    assert [(cell.item, cell.value) for cell in cells] == [
        ("A, time ahead, x", 1.5),
        ("A, load, x", "<1"),
        ("A, load, y", 7),
    ]
