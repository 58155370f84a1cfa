"""The report of a study: what changes, for whom, and how sure that is."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import pandas as pd

from railslot.dashboards.colours import carrier_colours
from railslot.dashboards.page import (
    Block,
    Bullets,
    Chart,
    Column,
    Headline,
    Notice,
    Page,
    Section,
    Table,
)
from railslot.dashboards.report import provenance
from railslot.dashboards.studies import phrases
from railslot.dashboards.studies.figures import (
    MOST_ROWS,
    carrier_differences,
    largest,
    variant_differences,
)
from railslot.dashboards.studies.findings import (
    cautions,
    findings,
    lead_measure,
    leading_variants,
    many_comparisons,
)
from railslot.dashboards.studies.phrases import CONFIDENCE, capital, title
from railslot.dashboards.wording import count, shortened
from railslot.experiments.studies.results import StudyResults

_MOST_IN_DETAIL = 12
_MOST_FIGURES = 36


def study_html(study: StudyResults) -> str:
    """One self-contained page."""
    return study_page(study).html()


def study_page(study: StudyResults) -> Page:
    versions = ", ".join(f"{name} {version}" for name, version in study.versions.items())
    notices, sections = [*cautions(study), *provenance(study.scenario.settings)], []
    if len(study.comparison):
        notices.append(Notice("Many comparisons", many_comparisons(study)))
        sections = [_what_changes(study), _for_whom(study), _every_measure(study)]
    return Page(
        kind="Policy study",
        title=study.name,
        lead=f"{study.question} {_what_was_run(study)}".strip(),
        notices=notices,
        headlines=list(_headlines(study)),
        findings=findings(study),
        sections=[*sections, _method(study)],
        footer=f"Made with {versions}.",
    )


def _what_was_run(study: StudyResults) -> str:
    return (
        f"Compared with {study.baseline}: {count(len(study.variants) - 1, 'variant')} of the "
        f"scenario {study.scenario.settings.name}, in {count(study.replications, 'replication')} "
        "that give each the same disturbances."
    )


def _headlines(study: StudyResults) -> Iterator[Headline]:
    """The baseline's own level, against which every difference is to be read."""
    for measure in study.measures:
        for row in islice(_rows(_of(study.comparison, measure).dropna(subset="baseline_mean")), 1):
            meaning = f"{title(measure)} under {shortened(study.baseline, 40)}"
            yield Headline(phrases.level(row, row.baseline_mean), meaning)
    yield Headline(f"{len(study.runs):,}", "audited runs")


def _what_changes(study: StudyResults) -> Section:
    table = study.comparison
    lead = lead_measure(study.measures, table)
    moved = table.loc[table["verdict"] != "identical", "measure"]
    measures = [m for m in dict.fromkeys([lead, *study.measures, *moved]) if len(_of(table, m))]
    figures = {capital(title(m)): variant_differences(study, m) for m in measures[:_MOST_FIGURES]}
    note = "An interval that crosses zero is within noise: the study cannot tell the effect's sign."
    if len(study.variants) - 1 > MOST_ROWS:
        note += f" The {MOST_ROWS} largest differences are shown; comparison.csv has them all."
    rows = largest(_of(table, lead))
    numbers = _table(capital(title(lead)), Column("Variant", list(rows["variant"])), rows)
    return Section("What changes", [Chart(figures, note, "Measure"), numbers])


def _for_whom(study: StudyResults) -> Section:
    table, variants = study.carrier_comparison, leading_variants(study, _MOST_IN_DETAIL)
    lead = lead_measure(study.measures, table)
    moved = table.loc[table["verdict"] != "identical", "measure"]
    compared = set(zip(table["variant"], table["measure"], strict=True))
    measures = dict.fromkeys([lead, *study.measures, *moved])
    choices = [(v, m) for m in measures for v in variants if (v, m) in compared]
    figures = {
        f"{capital(title(measure))}: {variant}": carrier_differences(study, variant, measure)
        for variant, measure in choices[:_MOST_FIGURES]
    }
    note = "carrier_comparison.csv has every carrier, variant and measure."
    grids = [
        _carrier_grid(study, measure, variants)
        for measure in dict.fromkeys([lead, *study.measures])
        if len(_of(table, measure))
    ]
    return Section("For whom", [Chart(figures, note, "Show"), *grids])


def _carrier_grid(study: StudyResults, measure: str, variants: list[str]) -> Table:
    rows = _of(study.carrier_comparison, measure)
    sizes = rows["difference"].abs().fillna(0).groupby(rows["carrier"]).max()
    carriers = sorted(sizes.nlargest(MOST_ROWS).index)
    cells = {(row.variant, row.carrier): _marked(row) for row in _rows(rows)}
    colours = carrier_colours(study.scenario)
    columns = [
        Column("Carrier", carriers, colours=[colours.get(name, "") for name in carriers]),
        *(
            Column(variant, [cells.get((variant, c), "") for c in carriers], is_numeric=True)
            for variant in variants
        ),
    ]
    note = "A difference in brackets is within noise or untested, and one with ? is tentative."
    return Table(f"{capital(title(measure))}: difference from {study.baseline}", columns, note)


def _marked(row: Any) -> str:
    if not row.pairs:
        return f"{phrases.level(row, row.baseline_mean)} → {phrases.level(row, row.variant_mean)}"
    if row.verdict in ("within noise", "unknown"):
        return f"({phrases.difference(row)})"
    return phrases.difference(row) + ("?" if phrases.is_tentative(row) else "")


def _every_measure(study: StudyResults) -> Section:
    blocks: list[Block] = []
    for variant in leading_variants(study, _MOST_IN_DETAIL):
        own = study.comparison[study.comparison["variant"] == variant]
        is_same = own["verdict"] == "identical"
        if is_same.all():
            blocks.append(f"{variant}: every measure is the same as the baseline's.")
            continue
        same = ", ".join(map(title, own.loc[is_same, "measure"]))
        names = Column("Measure", [capital(title(name)) for name in own.loc[~is_same, "measure"]])
        blocks.append(_table(variant, names, own[~is_same], same and f"Unchanged: {same}."))
    if len(study.variants) - 1 > _MOST_IN_DETAIL:
        blocks.append("These are the variants with most effect. comparison.csv has them all.")
    return Section("Every measure", blocks)


def _method(study: StudyResults) -> Section:
    changes = [text or "Nothing" for text in study.variants.values()]
    blocks: list[Block] = [
        "In each replication every variant is run with the same seed, so it meets the same random "
        "delays wherever its trains and its settings for disturbances are the same. A difference "
        f"is the mean over those pairs of runs, with a {CONFIDENCE} interval from Student's t. It "
        "allows for the luck of the day, and not for errors in the scenario or the model. Four "
        "times the replications make it about half as wide.",
        Table("Variants", [Column("Variant", list(study.variants)), Column("Changes", changes)]),
    ]
    if "hindsight_cost" in study.runs:
        blocks.append(
            "The hindsight cost is that of the best plan found by a search that starts from each "
            "run and knows all its disturbances. A better plan may exist."
        )
    if study.notes:
        blocks.append(Bullets("Notes from the runs", study.notes))
    if notes := study.scenario.settings.notes:
        blocks.append(Bullets("Assumptions", notes))
    return Section("Method", blocks)


def _table(heading: str, names: Column, comparison: pd.DataFrame, note: str = "") -> Table:
    rows = _rows(comparison)
    numbers = {
        "Baseline's mean": [phrases.level(row, row.baseline_mean) for row in rows],
        "Variant's mean": [phrases.level(row, row.variant_mean) for row in rows],
        "Difference": [phrases.difference(row) for row in rows],
        f"{CONFIDENCE} interval": [phrases.interval(row) for row in rows],
    }
    columns = [Column(name, cells, is_numeric=True) for name, cells in numbers.items()]
    verdicts = Column("Verdict", [phrases.verdict(row) for row in rows])
    return Table(heading, [names, *columns, verdicts], note)


def _of(comparison: pd.DataFrame, measure: str) -> pd.DataFrame:
    return comparison[comparison["measure"] == measure]


def _rows(comparison: pd.DataFrame) -> list[Any]:
    return list(comparison.itertuples())
