"""The hump sequence and both integer programs against brute force, straight from the equations."""

import math
import random
from itertools import combinations, permutations, product

import pytest

from railslot.solver import Status
from railslot.yards.priority.assignment import assign_tracks
from railslot.yards.priority.blocks import PAST, Lot, TrainBlock
from railslot.yards.priority.rehumping import Rehump, plan_rehumps
from railslot.yards.priority.sequencing import Target, Task, sequence_hump

TIMES = range(8)


def random_blocks(rng, count):
    trims = {train: rng.randint(3, 10) for train in "XYZ"}
    for block in range(count):
        train = rng.choice("XYZ")
        times = sorted(rng.sample([t for t in TIMES if t < trims[train]], rng.randint(1, 2)))
        lots = tuple(Lot(time, rng.randint(1, 5)) for time in times)
        yield TrainBlock(train, str(block), trims[train], lots)


def lateness(tasks, targets, order):
    free, ends = 0, {}
    for position in order:
        ends[position] = max(free, tasks[position].ready_s) + tasks[position].hump_s
        free = ends[position] + tasks[position].rest_s
    return sum(t.weight * math.exp((max(map(ends.get, t.feeders)) - t.set_s) / 20) for t in targets)


def random_hump(rng, count):
    tasks = sorted(Task(rng.randrange(60), rng.randint(5, 30), 3) for _ in range(count))
    targets = [
        Target(rng.randint(30, 120), rng.randint(1, 9), rng.sample(range(count), rng.randint(1, 3)))
        for _ in range(4)
    ]
    return tasks, targets


def test_the_hump_sequence_is_the_best_of_all_orders():
    rng, reordered = random.Random(0), 0
    for _ in range(60):
        tasks, targets = random_hump(rng, 6)
        found = sequence_hump(tasks, targets, 20)
        best = min(lateness(tasks, targets, order) for order in permutations(range(6)))
        assert found.is_optimal
        assert lateness(tasks, targets, found.order) == pytest.approx(best)
        reordered += found.order != tuple(range(6))
    assert reordered > 20


def test_a_narrow_search_is_no_worse_than_the_order_of_arrival_and_claims_no_proof():
    tasks, targets = random_hump(random.Random(1), 9)
    found = sequence_hump(tasks, targets, 20, width=1)
    assert not found.is_optimal
    assert sorted(found.order) == list(range(9))
    assert lateness(tasks, targets, found.order) <= lateness(tasks, targets, range(9))


def ways_to_rehump(block, events):
    """The cost and the hump times of each: cars go round until the event that sorts them."""
    yield 0, [lot.time_s for lot in block.lots]
    for event, count in product(events, range(1, len(block.lots) + 1)):
        first, rest = block.lots[:count], block.lots[count:]
        if first[-1].time_s < event <= block.trim_s:
            cost = sum(lot.cars for lot in first for each in events if lot.time_s < each <= event)
            yield cost, [event, *(lot.time_s for lot in rest)]


def is_within(spans, tracks):
    return all(sum(min(s) <= t / 2 <= max(s) for s in spans) <= tracks for t in range(20))


@pytest.mark.parametrize("events", [[4.5], [2.5, 5.5]])
def test_the_rehump_program_agrees_with_brute_force(events):
    rng, seen = random.Random(0), set()
    for _ in range(60):
        blocks = list(random_blocks(rng, 4))
        costs = [
            sum(cost for cost, _ in ways)
            for ways in product(*(ways_to_rehump(block, events) for block in blocks))
            if is_within([times for _, times in ways], 2)
        ]
        plan = plan_rehumps(blocks, [Rehump(event, event) for event in events], 2)
        assert plan.status is (Status.OPTIMAL if costs else Status.INFEASIBLE)
        if costs:
            assert plan.cars == min(costs)
            assert is_within([[lot.time_s for lot in block.lots] for block in plan.blocks], 2)
            assert [block.cars for block in plan.blocks] == [block.cars for block in blocks]
        seen.add(bool(plan.cars) if costs else None)
    assert seen == {None, False, True}


def track_penalty(blocks, tracks, lengths):
    """Eqs. 13-17 with the corrected eq. 16, or None if they are broken."""
    penalty = 0
    for track, length in enumerate(lengths):
        on = sorted((b for b, j in zip(blocks, tracks, strict=True) if j == track), key=start)
        for t in TIMES:
            active = sum(start(b) <= t <= b.lots[-1].time_s for b in on)
            cars = sum(lot.cars for b in on for lot in b.lots if lot.time_s <= t <= b.trim_s)
            if active > 1 or cars > length:
                return None
        for k, m in combinations(on, 2):
            penalty += 1 if k.train == m.train else 20 if m.trim_s < k.trim_s else 10
    return penalty


def start(block):
    return block.lots[0].time_s


@pytest.mark.parametrize("standing", [0, 1])
def test_the_track_program_agrees_with_brute_force(standing):
    rng, seen = random.Random(0), set()
    for _ in range(60):
        lengths = [rng.choice([8, 12]) for _ in range(3)]
        there = [TrainBlock("W", "w", 5, (Lot(PAST, 4), Lot(1, 2)), 0)] * standing
        blocks = [*there, *random_blocks(rng, 5 - standing)]
        every = product(*([0] if block.track == 0 else range(3) for block in blocks))
        penalties = {track_penalty(blocks, tracks, lengths) for tracks in every} - {None}
        plan = assign_tracks(blocks, lengths)
        assert plan.status is (Status.OPTIMAL if penalties else Status.INFEASIBLE)
        if penalties:
            assert plan.penalty == track_penalty(blocks, plan.tracks, lengths) == min(penalties)
        seen.add(min(penalties, default=None))
    assert None in seen
    assert len(seen) > 5


def test_with_too_many_chains_a_plan_is_feasible_but_not_proved():
    blocks = [TrainBlock(f"T{t}", "a", 9, (Lot(t, 1),)) for t in range(6)]
    plan = assign_tracks(blocks, [9, 9], most_chains=5)
    assert plan.status is Status.FEASIBLE
    assert plan.penalty == track_penalty(blocks, plan.tracks, [9, 9])
