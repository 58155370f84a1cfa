"""What a fare study found, in words."""

from collections.abc import Iterator

from railslot.clock import format_duration
from railslot.dashboards.page import Finding, Headline
from railslot.demand import FareStudy, Rush
from railslot.demand.macroscopic.rush import Period
from railslot.demand.macroscopic.study import FIRST_BEST, NO_FARE, OWN_FARE, STEP_FARE, TIMETABLE
from railslot.wording import clock, money, percent


def headlines(study: FareStudy) -> list[Headline]:
    base = study.equilibria[NO_FARE].measures
    each = base["user_cost"] / study.rush.passengers.count
    return [
        Headline(money(each), "cost to a passenger with no fare"),
        Headline(format_duration(base["longest_delay_s"]), "longest delay with no fare"),
        *(
            Headline(
                f"{change(study, policy, 'social_cost'):+.1%}",
                f"social cost with the {policy.lower()}",
            )
            for policy in (STEP_FARE, TIMETABLE)
        ),
    ]


def findings(study: FareStudy) -> Iterator[Finding]:
    rushes = {policy: found.rush for policy, found in study.equilibria.items()}
    if study.equilibria[NO_FARE].trains["passengers"].iloc[[0, -1]].any():
        detail = (
            "Some would travel earlier or later still. Check timetable.start and timetable.end."
        )
        yield Finding("Passengers ride the first or the last train.", detail)
    if OWN_FARE in rushes:
        yield _finding(study, OWN_FARE, "Your fare", _fares(rushes[OWN_FARE]))
    if rushes[STEP_FARE].fares:
        yield _finding(study, STEP_FARE, "The best step fare found", _fares(rushes[STEP_FARE]))
    else:
        detail = "Each one tried cost society, the passengers or the operator more."
        yield Finding("No step fare was found that helps.", detail)
    if FIRST_BEST in rushes:
        dearest = study.equilibria[FIRST_BEST].trains["fare"].max()
        detail = f"Each train has a fare of its own, of up to {money(dearest)}."
        yield _finding(study, FIRST_BEST, "First-best pricing", detail)
    if rushes[TIMETABLE].timetable != study.rush.timetable:
        yield _finding(study, TIMETABLE, "The best timetable found", _service(rushes[TIMETABLE]))
    else:
        yield Finding("No better timetable was found.", "The search adds no trains.")


def assumptions(rush: Rush) -> str:
    """Which of the numbers that matter most the user has left at the defaults."""
    groups = {"line": rush.line, "passengers": rush.passengers, "timetable": rush.timetable}
    if not any(group.model_fields_set for group in groups.values()):
        return "This is the hypothetical line of Zhang's 2020 thesis, not a real railway."
    assumed = [
        f"{name}.{setting}"
        for name, group in groups.items()
        for setting, value in group
        if value and setting not in group.model_fields_set
    ]
    return f"Left as on Zhang's hypothetical line: {', '.join(assumed)}." if assumed else ""


def change(study: FareStudy, policy: str, measure: str) -> float:
    """As a share of the measure with no fare."""
    values = study.policies.set_index("policy")[measure]
    return float(values[policy] / values[NO_FARE] - 1)


def _finding(study: FareStudy, policy: str, subject: str, description: str) -> Finding:
    def effect(measure: str, cuts: str, raises: str, neither: str) -> str:
        share = change(study, policy, measure)
        if abs(share) < 1e-6:
            return neither
        return f"{cuts if share < 0 else raises} by {percent(abs(share), 1)}"

    social = effect(
        "social_cost", "cuts social cost", "raises social cost", "leaves social cost as it is"
    )
    borne = effect("user_cost", "falls", "rises", "stays the same")
    detail = f"{description} The cost to passengers {borne}."
    if study.rush.supply == "particle":
        checked = effect("newell_social_cost", "falls", "rises", "stays the same")
        detail += f" With trains run stop by stop, social cost {checked}."
    return Finding(f"{subject} {social}.", detail)


def _fares(rush: Rush) -> str:
    steps = " and ".join(
        f"a {'reward' if fare.amount < 0 else 'surcharge'} of {money(abs(fare.amount))} "
        f"on departures {_during(fare)}"
        for fare in rush.fares.values()
    )
    return f"It is {steps}."


def _service(rush: Rush) -> str:
    timetable = rush.timetable
    if not timetable.peak:
        return f"It runs {timetable.trains_per_hour:g} trains an hour throughout."
    return (
        f"It runs {timetable.peak.trains_per_hour:g} trains an hour {_during(timetable.peak)} and "
        f"{timetable.trains_per_hour:g} at other times, with no extra trains."
    )


def _during(period: Period) -> str:
    return "from {} to {}".format(*map(clock, period.span_s))
