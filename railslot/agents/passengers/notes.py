"""What a reader must be told of passengers' day."""

from collections.abc import Iterator, Mapping

from railslot.agents.group import Day
from railslot.agents.passengers.travellers import CALM_DAYS
from railslot.demand.journeys.guide import capacities

_LEARN_LONGER = "To let them learn for longer, raise the setting 'days'."


def on_inputs(day: Day) -> Iterator[str]:
    scenario, settings = day.scenario, day.scenario.settings.passengers
    if settings.synthetic:
        yield (
            f"Synthetic: {settings.synthetic:,} passengers are invented from the timetable. "
            "They are no estimate of real demand."
        )
    is_assumed = scenario.trains["passenger_capacity"].isna() & (capacities(scenario) > 0)
    if is_assumed.any():
        yield f"Trains with no passenger_capacity are assumed to hold {settings.capacity:,} people."


def on_stranding(measures: Mapping[str, float]) -> Iterator[str]:
    if measures["stranded"] >= 0.5:
        yield (
            f"{measures['stranded']:,.0f} of {measures['passengers']:,.0f} passengers were "
            "stranded: no train with room led to their destination. Their last wait is not counted."
        )


def on_equilibrium(day: Day, gap: float, *, is_settled: bool) -> str:
    settings = day.scenario.settings
    target = f"{100 * settings.passengers.target_gap:g}% for {CALM_DAYS} days"
    if is_settled:
        return f"Passengers settled: by day {day.number} their gap had been within {target}."
    if day.number == 1:
        cure = f" This is not an equilibrium. {_LEARN_LONGER}"
        return (
            "Passengers chose from the timetable alone, without knowing its crowds or delays. "
            f"Their equilibrium gap is {gap:.1%}.{cure * (gap > settings.passengers.target_gap)}"
        )
    cure = (
        "Random delays keep a gap open however long they learn."
        if settings.disturbances.late_share
        else _LEARN_LONGER
    )
    return (
        f"Passengers did not converge in {day.number} days, so this is not an equilibrium. Their "
        f"gap is {gap:.1%}, and must stay within {target}. {cure}"
    )
