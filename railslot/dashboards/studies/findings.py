"""What a study found, for whom, and how far it can be trusted, in words."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from railslot.dashboards import wording
from railslot.dashboards.page import Finding, Notice
from railslot.dashboards.studies import phrases
from railslot.dashboards.studies.phrases import CLEAR, CONFIDENCE, capital, title
from railslot.dashboards.wording import count, shortened
from railslot.experiments.studies.comparison import LABELS, RISK
from railslot.experiments.studies.results import StudyResults

_MOST_FINDINGS = 8
_MOST_NAMED = 3
_FEW_REPLICATIONS = 20
_FEW_DIFFERING = 5


def lead_measure(measures: Sequence[str], comparison: pd.DataFrame) -> str:
    """The first of the study's own measures that this comparison has."""
    known = set(comparison["measure"])
    return next((name for name in measures if name in known), "delay_cost")


def leading_variants(study: StudyResults, most: int) -> list[str]:
    """Those that move the lead measure most, in the study's own order."""
    table = study.comparison
    lead = table[table["measure"] == lead_measure(study.measures, table)]
    sizes = lead.set_index("variant")["difference"].abs().fillna(0)
    chosen = set(sizes.nlargest(most).index)
    return [name for name in sizes.index if name in chosen]


def findings(study: StudyResults) -> list[Finding]:
    found = [_finding(study, name) for name in leading_variants(study, _MOST_FINDINGS)]
    if found and (others := len(study.variants) - 1 - len(found)):
        claim = f"Not described here: {count(others, 'variant')} with less effect."
        found.append(Finding(claim, "Every variant is in comparison.csv."))
    return found


def for_whom(rows: pd.DataFrame) -> str:
    """One variant's effect on one measure, carrier by carrier, as a sentence."""
    ranked = rows.sort_values("difference", key=abs, ascending=False, kind="stable")
    clauses = [
        f"{verdict} for {_named(own)}"
        for verdict in reversed(CLEAR)
        if len(own := ranked[ranked["verdict"] == verdict])
    ]
    quiet = {"within noise": "within noise", "identical": "unchanged", "unknown": "not comparable"}
    clauses += [
        f"{words} for {count(carriers, 'carrier')}"
        for verdict, words in quiet.items()
        if (carriers := (rows["verdict"] == verdict).sum())
    ]
    return f"{capital(title(rows['measure'].iloc[0]))} is {'; '.join(clauses)}."


def cautions(study: StudyResults) -> Iterator[Notice]:
    """What a reader must know before any figure."""
    if failed := len(study.failures):
        first = study.failures.iloc[0]
        yield Notice(
            f"{count(failed, 'run')} failed",
            "Their replications are left out of the comparisons concerned, which may bias them. "
            f"All are in failures.csv. The first is {first['variant']}, seed {first['seed']}: "
            f"{shortened(first['reason'], 300)}",
            is_alarm=True,
        )
    if study.replications == 1:
        yield Notice("One replication", "It takes at least two to tell an effect from chance.")
    elif _is_all_alike(study.runs):
        text = "Every replication came out the same, so the intervals have no width. "
        yield Notice("Nothing varies", text + "For random delays, set disturbances.late_share.")
    elif study.replications < _FEW_REPLICATIONS:
        text = f"Delays are skewed, so intervals from {study.replications} replications miss "
        text += f"the truth more often than {RISK:.0%} of the time."
        yield Notice("Few replications", text)
    if len(study.comparison) and (study.comparison["verdict"] == "identical").all():
        yield Notice("No effect", "No variant changed any measure." + _one_carrier(study))
    if study.notes:
        more = " More notes are in the report, under Method." if len(study.notes) > 1 else ""
        yield Notice("Note", study.notes[0] + more)


def many_comparisons(study: StudyResults) -> str:
    tests = study.comparison["p_value"].count() + study.carrier_comparison["p_value"].count()
    return (
        f"This study makes {count(tests, 'comparison')}. If no variant had any effect, about "
        f"{RISK:.0%} of them could still seem clear by chance. "
        "A difference is called tentative if it does not survive Holm's correction for that."
    )


def _finding(study: StudyResults, variant: str) -> Finding:
    own = study.comparison[study.comparison["variant"] == variant]
    rows: dict[Any, Any] = {row.measure: row for row in own.itertuples()}
    lead = rows.pop(lead_measure(study.measures, study.comparison))
    sentences = [*_evidence(lead)]
    sentences += [f"{capital(phrases.statement(rows[m]))}." for m in study.measures if m in rows]
    carriers = study.carrier_comparison
    # A measure that only carriers have would otherwise go unmentioned.
    measure = lead_measure(sorted(study.measures, key=lambda name: name in study.runs), carriers)
    by_carrier = carriers[(carriers["variant"] == variant) & (carriers["measure"] == measure)]
    if len(by_carrier) > 1:
        sentences.append(for_whom(by_carrier))
    return Finding(f"{shortened(variant, 90)}: {phrases.statement(lead)}.", " ".join(sentences))


def _evidence(row: Any) -> Iterator[str]:
    if row.verdict in ("identical", "unknown"):
        return
    after, before = (phrases.level(row, mean) for mean in (row.variant_mean, row.baseline_mean))
    yield (
        f"It averages {after} against the baseline's {before}; the {CONFIDENCE} interval of the "
        f"difference is {phrases.interval(row)}."
    )
    if row.pairs_that_differ < min(_FEW_DIFFERING, row.pairs):
        yield f"Only {row.pairs_that_differ} of {row.pairs} replications differ, so that is rough."


def _named(rows: pd.DataFrame) -> str:
    shown: list[Any] = list(rows.head(_MOST_NAMED).itertuples())
    names = [
        f"{wording.carrier(row.carrier)} ({phrases.difference(row)}"
        f"{', tentatively' if phrases.is_tentative(row) else ''})"
        for row in shown
    ]
    if others := len(rows) - len(shown):
        names.append(f"{others:,} more")
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _is_all_alike(runs: pd.DataFrame) -> bool:
    measures = [name for name in runs if name not in LABELS]
    return bool(measures) and not runs.groupby("variant")[measures].nunique().gt(1).any(axis=None)


def _one_carrier(study: StudyResults) -> str:
    scenario = study.scenario
    if scenario.trains["carrier"].nunique() > 1 or scenario.settings.market.own_trains != "carrier":
        return ""
    return (
        " One carrier runs every train, so it orders them itself. To apply a mechanism, set "
        'market.own_trains = "mechanism", or carriers = "route" for a feed.'
    )
