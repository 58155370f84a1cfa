"""What holding trains achieves: on a blocked line, in a headway recovery and in a run."""

from railslot.lines.holding import HoldingPlan
from railslot.lines.recovery import Recovery
from railslot.results import Results
from railslot.wording import count, percent


def plan_finding(plan: HoldingPlan) -> str:
    if not plan.instructions:
        return "Under this plan, trains wait only for the train ahead"
    orders = count(len(plan.instructions), "instruction")
    share = percent(abs(plan.saved_min) / max(plan.baseline.waiting_min, 1e-9))
    return f"With {orders}, waiting {'falls' if plan.saved_min >= 0 else 'rises'} by {share}"


def recovery_finding(recovery: Recovery) -> str:
    if recovery.optimal == recovery.immediate:
        return "No holding was found that does better than immediate recovery"
    trains = count(len(recovery.instructions), "train")
    return (
        f"Holding {trains} saves {recovery.saving_h:,.1f} passenger-hours over immediate recovery"
    )


def control_finding(results: Results) -> str:
    policy, outcomes = results.scenario.settings.control.policy, results.outcomes
    if policy == "none":
        return "The policy was none, so no train was held or turned."
    if results.tables["control_decisions"].empty:
        return f"The policy was {policy}, but no blockage was noticed, so nothing was done."
    text = (
        f"Under the policy {policy}, control made {count(outcomes['control_holds'], 'hold')} "
        f"and {count(outcomes['short_turns'], 'short turn')}. It predicted a saving of "
        f"{outcomes['predicted_saving_h']:z,.0f} passenger-hours of waiting."
    )
    if "control_effects" in results.tables:
        saved_h = outcomes["realised_saving_h"]
        share = abs(saved_h) / (results.tables["control_effects"]["uncontrolled"].iloc[0] or 1)
        text += (
            f" Against the same day without control, waiting {'rose' if saved_h < 0 else 'fell'} "
            f"by {abs(saved_h):,.0f}, or {percent(share, 1)}."
        )
    return text
