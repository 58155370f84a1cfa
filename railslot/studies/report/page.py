"""The report of a study: what changes, for whom, and how sure that is."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import pandas as pd

from railslot.dashboards.figures.colours import carrier_colours
from railslot.dashboards.findings.assumptions import assumptions, input_notices, provenance
from railslot.dashboards.page import Block, Bullets, Chart, Headline, Page, Section
from railslot.dashboards.tables import PageColumn, PageTable, numbers, texts, truncation
from railslot.scenario.labels import period, what_sums_cover
from railslot.studies.report import figures, findings, phrases
from railslot.studies.report.figures import MOST_ROWS, carrier_differences, largest
from railslot.studies.report.findings import by_measure, lead_measure, leading_variants, rows_of
from railslot.studies.report.phrases import CLEAR, CONFIDENCE, NO_RESPONSE, capital, each_row, title
from railslot.studies.results import StudyResults
from railslot.wording import count, shortened

_MOST_IN_DETAIL = 12
_MOST_FIGURES = 36
_MOST_HEADLINES = 4
_UNCLEAR = {
    "within noise": "No clear change",
    "unchanged": "No change",
    "identical": "No change seen",
}
_SAME = {
    NO_RESPONSE: "Cannot respond in this model",
    "unchanged": "Unchanged",
    "identical": "The same in these runs",
}


def study_html(study: StudyResults) -> str:
    """The report of a policy study, as one HTML page that opens offline."""
    return study_page(study).html()


def study_page(study: StudyResults) -> Page:
    sections = []
    if len(study.comparison):
        sections = [_what_changes(study), _for_whom(study), _every_measure(study)]
    return Page(
        kind="Policy study",
        title=study.name,
        lead=f"{study.question} {_what_was_run(study)}".strip(),
        notices=[
            *findings.shared_settings(study),
            *findings.cautions(study),
            *input_notices(study.scenario),
            *provenance(study.scenario.settings),
        ],
        headlines=list(_headlines(study)),
        findings=findings.findings(study),
        sections=[*sections, _method(study)],
        versions=study.versions,
    )


def _what_was_run(study: StudyResults) -> str:
    return (
        f"{findings.compared_with(study)}: {count(len(study.variants) - 1, 'variant')} of the "
        f"scenario {study.scenario.settings.name}, over {count(study.replications, 'replication')}."
        " In a replication, all draw their random delays from the same seed. "
        + what_sums_cover(study.scenario)
    )


def _headlines(study: StudyResults) -> Iterator[Headline]:
    """The answer: what the variants with most effect do to the study's first measures."""
    variants, span = leading_variants(study, _MOST_HEADLINES), period(study.scenario)
    for variant in variants:
        rows = by_measure(study, variant)
        own = [rows[name] for name in study.measures if name in rows and rows[name].pairs]
        for row in own[: _MOST_HEADLINES // len(variants)]:
            name, under = title(row.measure), f"under {shortened(variant, 40)}"
            if row.assumption:
                yield Headline(capital(NO_RESPONSE), f"The model holds {name} fixed {under}")
                continue
            caveat = f", {phrases.in_too_few(row)}" if row.verdict == "unknown" else ""
            caveat += phrases.if_tentative(row)
            caveat += findings.timetable_changes(rows, row) if row is own[0] else ""
            if words := _UNCLEAR.get(phrases.outcome(row)):
                yield Headline(words, f"in {name} {under}{caveat}")
            else:
                meaning = f"{phrases.per(row.measure, span)} in {name} {under}{caveat}"
                yield Headline(phrases.size(row, "+"), meaning.lstrip())


def _heading(study: StudyResults, measure: str) -> str:
    return capital(title(measure)) + phrases.per(measure, period(study.scenario))


def _what_changes(study: StudyResults) -> Section:
    table = study.comparison
    lead = lead_measure(study.measures, table)
    moved = table.loc[table["verdict"] != "identical", "measure"]
    measures = [
        m for m in dict.fromkeys([lead, *study.measures, *moved]) if m in set(table["measure"])
    ]
    drawn = {
        capital(title(m)): figures.variant_differences(study, m) for m in measures[:_MOST_FIGURES]
    }
    note = "An interval that crosses zero is within noise: the study cannot tell the effect's sign."
    every = rows_of(table, measure=lead)
    rest = truncation(MOST_ROWS, every, "largest differences", "comparison.csv")
    note = f"{note} {rest}".strip()
    rows = largest(every)
    lead_table = _table(_heading(study, lead), texts("Variant", rows["variant"]), rows)
    return Section("What changes", [Chart(drawn, note, "Measure"), lead_table])


def _for_whom(study: StudyResults) -> Section:
    table = study.carrier_comparison
    moved = table[table["verdict"] != "identical"]
    variants = leading_variants(study, _MOST_IN_DETAIL, first=set(moved["variant"]))
    moved = moved[moved["variant"].isin(variants)]
    if moved.empty:
        is_fixed = (table.loc[table["pairs"] > 0, "assumption"] != "").all()
        fate = "can respond in this model" if is_fixed else "differed in these runs"
        return Section("For whom", [f"No carrier's measures {fate}."])
    main = dict.fromkeys([*findings.carrier_measures(study, variants), *study.measures])
    choices = [
        (variant, measure)
        for measure in dict.fromkeys([*main, *moved["measure"]])
        for variant in _by_effect(rows_of(moved, measure=measure))
    ]
    drawn = {
        f"{capital(title(measure))}: {variant}": carrier_differences(study, variant, measure)
        for variant, measure in choices[:_MOST_FIGURES]
    }
    note = "carrier_comparison.csv has every carrier, variant and measure."
    grids = [_carrier_grid(study, name, variants) for name in main if name in set(table["measure"])]
    return Section("For whom", [Chart(drawn, note, "Show"), *grids])


def _by_effect(rows: pd.DataFrame) -> list[str]:
    """The variants in these rows, from the one with the largest clear difference."""
    sizes = rows.assign(is_clear=rows["verdict"].isin(CLEAR), size=rows["difference"].abs())
    return list(sizes.sort_values(["is_clear", "size"], ascending=False)["variant"].unique())


def _carrier_grid(study: StudyResults, measure: str, variants: list[str]) -> PageTable:
    rows = rows_of(study.carrier_comparison, measure=measure)
    sizes = rows["difference"].abs().fillna(0).groupby(rows["carrier"]).max()
    carriers = sorted(sizes.nlargest(MOST_ROWS).index)
    cells = {(row.variant, row.carrier): _marked(row) for row in each_row(rows)}
    colours = carrier_colours(study.scenario)
    columns = [
        texts("Carrier", carriers, [colours.get(name, "") for name in carriers]),
        *(
            numbers(variant, [cells.get((variant, c), "") for c in carriers], str)
            for variant in variants
        ),
    ]
    note = "A difference in brackets is within noise or untested, and one with ? is tentative."
    if measure == "cost_with_payments":
        note = f"This is a carrier's delay cost, plus what it pays for slots. {note}"
    note = (
        f"{note} {truncation(MOST_ROWS, sizes, 'most affected', 'carrier_comparison.csv')}".strip()
    )
    return PageTable(f"{_heading(study, measure)}: difference from {study.baseline}", columns, note)


def _marked(row: Any) -> str:
    if not row.pairs:
        return f"{phrases.level(row, row.baseline_mean)} → {phrases.level(row, row.variant_mean)}"
    if row.assumption:
        return NO_RESPONSE
    if row.verdict in ("within noise", "unknown"):
        return f"({phrases.difference(row)})"
    return phrases.difference(row) + ("?" if phrases.is_tentative(row) else "")


def _every_measure(study: StudyResults) -> Section:
    blocks: list[Block] = []
    for variant in leading_variants(study, _MOST_IN_DETAIL):
        own = rows_of(study.comparison, variant=variant)
        moved, same = (own[(own["verdict"] == "identical") == is_same] for is_same in (False, True))
        note = _unmoved(same)
        if moved.empty:
            blocks.append(f"Under {variant}, every measure is the same as the baseline's. {note}")
            continue
        names = texts("Measure", [_heading(study, name) for name in moved["measure"]])
        blocks.append(_table(variant, names, moved, note))
    if len(study.variants) - 1 > _MOST_IN_DETAIL:
        blocks.append("These are the variants with most effect. comparison.csv has them all.")
    return Section("Every measure", blocks)


def _unmoved(rows: pd.DataFrame) -> str:
    """The measures that are the same as the baseline's, by what that means."""
    titles: dict[str, list[str]] = {}
    for row in each_row(rows):
        titles.setdefault(phrases.outcome(row), []).append(title(row.measure))
    return " ".join(f"{_SAME[outcome]}: {', '.join(own)}." for outcome, own in titles.items())


def _method(study: StudyResults) -> Section:
    _, *others = study.variants.values()
    changes = [study.baseline_settings or study.variants[study.baseline], *others]
    settings = texts("Settings", [text or "As in the scenario" for text in changes])
    blocks: list[Block] = [
        "In each replication every variant is run with the same seed, so it meets the same random "
        "delays wherever its trains, its settings for disturbances and its last day are the same. "
        f"A difference is the mean over those pairs of runs, with a {CONFIDENCE} interval from "
        "Student's t. It allows for the luck of the day, and not for errors in the scenario or the "
        "model. Four times the replications make it about half as wide.",
        "Every measure is tested, for the railway and for each carrier, so a few differences may "
        "seem clear by chance. One is called tentative if it does not survive Holm's correction "
        "for the number of tests.",
        "Differences that are all equal give no interval. They are exact if nothing random bears "
        "on them. Otherwise a sign test judges them, which takes at least six replications.",
        PageTable("Variants", [texts("Variant", study.variants), settings]),
    ]
    if limits := list(dict.fromkeys(chain(*study.limits.values()))):
        blocks.append(Bullets("Where the model cannot respond", limits))
    if "hindsight_cost" in study.runs:
        blocks.append(
            "The hindsight cost is that of the best plan found by a search that starts from each "
            "run and knows all its disturbances. A better plan may exist."
        )
    if study.notes:
        blocks.append(Bullets("Notes from the runs", study.notes))
    return Section("Method", [*blocks, *assumptions(study.scenario)])


def _table(heading: str, names: PageColumn, comparison: pd.DataFrame, note: str = "") -> PageTable:
    rows = each_row(comparison)
    amounts = {
        "Baseline's mean": [phrases.level(row, row.baseline_mean) for row in rows],
        "Variant's mean": [phrases.level(row, row.variant_mean) for row in rows],
        "Difference": [phrases.difference(row) for row in rows],
        f"{CONFIDENCE} interval": [_interval(row) for row in rows],
    }
    columns = [numbers(name, cells, str) for name, cells in amounts.items()]
    verdicts = texts("Verdict", [phrases.outcome(row) + phrases.if_tentative(row) for row in rows])
    return PageTable(heading, [names, *columns, verdicts], note)


def _interval(row: Any) -> str:
    return "exact" if row.exact and not row.assumption else phrases.interval(row)
