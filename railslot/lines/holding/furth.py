"""Furth's headway recovery as a strategy, so that one forecast can compare it with O'Dell's."""

from railslot.lines import recovery
from railslot.lines.holding.calls import Call
from railslot.lines.holding.line import Line, Stop
from railslot.lines.holding.running import Run
from railslot.lines.holding.situation import Situation


def recover(
    line: Line, situation: Situation, undisturbed: Run, trains_ahead: int | None
) -> tuple[recovery.Recovery, dict[Call, float]]:
    """Furth's plans, which see only the blocked train's route, and the times to hold until."""
    blocked = next(call for call in undisturbed.visits if call.is_blocked)
    route = blocked.leg.route
    next_calls = {
        call.train: call
        for call in undisturbed.visits
        if call.previous is None and call.platform.name in route.platforms and call.headways
    }
    next_calls[blocked.train] = blocked
    calls = sorted(next_calls.values(), key=lambda c: -route.platforms.index(c.platform.name))
    if trains_ahead is not None:
        calls = calls[max(calls.index(blocked) - trains_ahead, 0) :]
    delayed = recovery.DelayedLine(
        stations=tuple(_station(line, situation, stop) for stop in route.stops),
        trains=tuple(_train(call, undisturbed) for call in calls),
        delayed=blocked.train,
        delay_s=max(situation.blockage.end_s - undisturbed.departure_s(blocked), 0),
        safe_headway_s=max(blocked.stop.clearance_s + blocked.platform.dwell_s, 0),
    )
    plans = recovery.recover_headways(delayed)
    # A follower that only has to keep its distance is better left to run up to the blockage.
    return plans, {
        call: undisturbed.departure_s(call) + best.hold_s
        for call, best, least in zip(calls, plans.optimal.holds, plans.immediate.holds, strict=True)
        if best.hold_s > least.hold_s
    }


def _station(line: Line, situation: Situation, stop: Stop) -> recovery.Station:
    platform = line.platform(stop.platform)
    weight = next((far.weight for far in situation.beyond if far.platform == platform.name), 1)
    rate_per_s = weight * (platform.arrivals_per_min + stop.arrivals_per_min) / 60
    return recovery.Station(platform.name, rate_per_s, platform.alighting_share)


def _train(call: Call, run: Run) -> recovery.RecoveryTrain:
    """A train that turns at the blockage takes nobody on, and is given the usual headway."""
    gaps_s = (run.departure_s(call) - run.departure_s(each.since) for each in call.headways)
    headway_s = min(gaps_s, default=call.leg.route.headway_s)
    load = run.visits[call].staying
    return recovery.RecoveryTrain(
        call.train, call.platform.name, max(headway_s, 0), load, run.capacity(call)
    )
