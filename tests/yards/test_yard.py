import random
from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from railslot.yards import Cut, Inbound, LeftBehind, Outbound, Reason, Yard, YardSettings

HOUR = 3600
END = 100 * HOUR
POLICIES = ["priority", "first-in-first-out"]


def make_yard(policy="priority", capacity=20, **changes):
    """A car a minute over the hump, and trains X and Y for block a at 2:00 and 10:00."""
    quick = {"inspection_s": 600, "hump_cars_per_min": 1, "hump_interval_s": 0, "tracks": 4}
    yard = Yard(YardSettings(policy=policy, **quick | changes))
    for name, hour in ("X", 2), ("Y", 10):
        yard.schedule(Outbound(name, hour * HOUR, (hour + 1) * HOUR, capacity, ("a",)))
    return yard


def train(name, arrival_s, cars, outbound="X", **more):
    return Inbound(name, arrival_s, (Cut(name.lower(), cars, "a", outbound, **more),))


def loads(assemblies):
    return {made.train: [cut.id for cut in made.cuts] for made in assemblies}


@pytest.mark.parametrize("policy", POLICIES)
def test_a_late_train_misses_its_connection_unless_the_outbound_is_held(policy):
    missed, held = make_yard(policy), make_yard(policy)
    late = train("A", 2 * HOUR - 900, 10)
    for yard in missed, held:
        yard.expect(replace(late, arrival_s=0))
        assert yard.would_connect("a", "X")
        assert yard.ready_s("a", late.arrival_s) == 2 * HOUR + 300
        assert not yard.would_connect("a", "X", late.arrival_s)
        yard.run_until(late.arrival_s)
        yard.arrive(late)
    held.hold("X", 2 * HOUR + 300)
    assert held.would_connect("a", "X")
    assert loads(held.run_until(END)) == {"X": ["a"], "Y": []}
    x, y = missed.run_until(END)
    assert x.left_behind == (LeftBehind("a", Reason.ARRIVED_LATE, "Y"),)
    assert (y.start_s, y.end_s, y.ready_s) == (10 * HOUR, 10 * HOUR + 600, 10 * HOUR + 3300)


@pytest.mark.parametrize(("policy", "taken"), [("priority", "b"), ("first-in-first-out", "a")])
def test_priority_keeps_room_on_a_full_train_for_urgent_cars_still_to_come(policy, taken):
    yard, urgent = make_yard(policy), train("B", HOUR, 15, promised_s=4 * HOUR)
    yard.expect(urgent)
    yard.arrive(train("A", 0, 15))
    assert [cut for cut in "ab" if yard.would_connect(cut, "X")] == [taken]
    yard.run_until(HOUR)
    yard.arrive(urgent)
    x, y = yard.run_until(END)
    assert [cut.id for cut in x.cuts] == [taken]
    assert x.left_behind == (LeftBehind(y.cuts[0].id, Reason.TRAIN_FULL, "Y"),)


@pytest.mark.parametrize(
    ("policy", "reasons"), [("priority", []), ("first-in-first-out", [Reason.HUMP_BUSY])]
)
def test_priority_humps_first_the_train_whose_connection_is_in_danger(policy, reasons):
    yard = make_yard(policy, capacity=200)
    yard.arrive(train("A", 0, 100, "Y"))
    yard.arrive(train("B", 60, 30))
    assert [left.reason for left in yard.run_until(END)[0].left_behind] == reasons


def test_the_hump_does_not_wait_for_a_train_that_is_overdue():
    yard = make_yard(capacity=200)
    yard.arrive(train("A", 0, 100, "Y"))
    yard.expect(train("B", 900, 30))
    x, _ = yard.run_until(END)
    assert [(each.train, each.start_s) for each in yard.log.humpings] == [("A", 1500)]
    assert x.left_behind == (LeftBehind("b", Reason.ARRIVED_LATE, None),)


def test_the_cars_of_a_cancelled_train_stay_on_their_track_for_the_next():
    yard = make_yard()
    yard.arrive(train("A", 0, 10))
    yard.run_until(HOUR)
    assert yard.cancel("X") == (LeftBehind("a", Reason.CANCELLED, "Y"),)
    assert loads(yard.run_until(END)) == {"Y": ["a"]}
    assert len(yard.log.humpings) == 1


def test_a_rebooked_cut_costs_a_pull_if_it_stands_in_the_way():
    yard = make_yard()
    yard.arrive(Inbound("A", 0, (Cut("first", 5, "a", "X"), Cut("second", 5, "a", "X"))))
    yard.run_until(HOUR)
    yard.rebook("first", "Y")
    x, y = yard.run_until(END)
    assert loads([x, y]) == {"X": ["second"], "Y": ["first"]}
    assert (x.pulls, x.end_s - x.start_s, y.pulls) == (2, 600 + 900, 1)


def test_a_train_waits_for_a_pull_engine():
    yard = make_yard(pull_engines=1)
    yard.schedule(Outbound("Z", 2 * HOUR + 60, 3 * HOUR, 9))
    yard.arrive(train("A", 0, 10))
    assert [made.start_s for made in yard.run_until(3 * HOUR)] == [2 * HOUR, 2 * HOUR + 600]


@pytest.mark.parametrize("policy", POLICIES)
def test_a_block_longer_than_any_track_is_split_and_leaves_whole(policy):
    yard = make_yard(policy, capacity=99, track_cars=20)
    yard.arrive(train("A", 0, 50))
    x, _ = yard.run_until(END)
    assert ([cut.cars for cut in x.cuts], x.pulls) == ([50], 3)
    assert sorted(stay.cars for stay in yard.log.stays) == [10, 20, 20]


def test_a_block_longer_than_all_the_tracks_waits_on_the_rehump_track_after_a_fallback():
    yard = make_yard(capacity=99, track_cars=10)
    yard.arrive(train("A", 0, 50))
    assert yard.run_until(END)[0].left_behind == (LeftBehind("a", Reason.NO_TRACK, None),)
    assert yard.log.plannings[0].outcome == "fallback"
    assert [(s.track, s.cars) for s in yard.log.stays if s.end_s is None] == [(None, 50)]


def test_a_block_that_only_fits_in_parts_is_split_by_the_feedback_loop():
    yard = make_yard(tracks=4, track_cars=[10, 5, 5, 5])
    yard.schedule(Outbound("Z", 2 * HOUR, 3 * HOUR, 20, ("b",)))
    yard.arrive(Inbound("A", 0, tuple(Cut(f"{b}{n}", 1, b) for b in "ab" for n in range(8))))
    assert [len(made.cuts) for made in yard.run_until(END)] == [8, 8, 0]
    assert yard.log.plannings[0].outcome == "blocks split"


def test_the_feedback_loop_changes_the_sequence_if_the_best_needs_too_many_tracks():
    yard = make_yard(tracks=1, rehump_at_s=20 * HOUR, rehump_every_s=24 * HOUR)
    yard.schedule(Outbound("Z", 3 * HOUR, 4 * HOUR, 20, ("b",)))
    yard.arrive(Inbound("A", 0, (Cut("a1", 10, "a", "Y"),)))
    yard.arrive(Inbound("B", 1, (Cut("a2", 10, "a", "Y"),)))
    yard.arrive(Inbound("C", 600, (Cut("b", 10, "b", "Z"),)))
    yard.run_until(END)
    assert yard.log.plannings[0].outcome == "sequence changed"
    assert [each.train for each in yard.log.humpings] == ["A", "B", "C"]


def test_small_shifts_and_questions_cause_no_solve():
    yard = make_yard(capacity=99)
    later = [train(name, 2000 * n, 5) for n, name in enumerate("ABC")]
    for each in later:
        yard.expect(each)
    for each in later:
        yard.run_until(each.arrival_s + 120)
        yard.arrive(replace(each, arrival_s=each.arrival_s + 120))
        assert yard.would_connect(each.cuts[0].id, "X")
    assert loads(yard.run_until(END))["X"] == ["a", "b", "c"]
    assert len(yard.log.plannings) == 1


def test_a_cut_follows_its_latest_announcement_and_cannot_arrive_twice():
    yard, cut = make_yard(), Cut("a", 5, "a")
    yard.expect(Inbound("A", 5 * HOUR, (cut,)))
    yard.arrive(Inbound("B", 0, (cut,)))
    with pytest.raises(ValueError, match="already in the yard"):
        yard.arrive(Inbound("C", 0, (cut,)))
    assert loads(yard.run_until(END)) == {"X": ["a"], "Y": []}


def hectic_day(seed, policy, pauses):
    """A cramped yard whose trains are late, held and cancelled, and whose cuts are rebooked."""
    rng = random.Random(seed)
    lengths = [rng.randint(6, 25) for _ in range(rng.randint(1, 5))]
    layout = {"tracks": len(lengths), "track_cars": lengths, "rehump_every_s": 3 * HOUR}
    yard = Yard(YardSettings(policy=policy, pull_engines=1, hump_cars_per_min=0.5, **layout))
    outbound, news, made, cuts = {}, [], [], {}
    for name in "STUVWXYZ":
        close_out_s, blocks = rng.randrange(20 * HOUR), tuple(rng.sample("abc", rng.randint(1, 2)))
        outbound[name] = Outbound(name, close_out_s, close_out_s, rng.randint(5, 25), blocks)
        yard.schedule(outbound[name])
        news.append((rng.randrange(12 * HOUR), rng.choice(["hold", "cancel", "rebook"]), name))
    for name in "ABCDEF":
        own = tuple(
            Cut(f"{name}{n}", rng.randint(1, 7), rng.choice("abcd"), rng.choice([None, *outbound]))
            for n in range(rng.randint(1, 5))
        )
        own = tuple(replace(cut, promised_s=rng.randrange(20 * HOUR)) for cut in own)
        inbound = Inbound(name, rng.randrange(10 * HOUR), own)
        yard.expect(replace(inbound, arrival_s=rng.randrange(10 * HOUR)))
        news.append((inbound.arrival_s, "arrive", inbound))
        cuts |= {cut.id: (cut.cars, inbound.arrival_s) for cut in own}
    for time_s, kind, subject in sorted(news + [(t, "", "") for t in pauses], key=lambda n: n[0]):
        made += yard.run_until(time_s)
        gone = {cut.id for each in made for cut in each.cuts}
        if kind == "arrive":
            yard.arrive(subject)
        elif not kind or subject in {each.train for each in made}:
            continue
        elif kind == "hold":
            yard.hold(subject, outbound[subject].close_out_s + HOUR)
        elif kind == "cancel":
            yard.cancel(subject)
        elif (cut := rng.choice(sorted(cuts))) not in gone:
            yard.rebook(cut, subject)
            yard.would_connect(cut, subject)
    return yard, outbound, cuts, made + yard.run_until(END)


@settings(max_examples=50)
@given(st.integers(0, 10**6), st.sampled_from(POLICIES))
def test_cars_are_conserved_nothing_overfills_and_no_car_leaves_before_it_is_ready(seed, policy):
    yard, outbound, cuts, made = hectic_day(seed, policy, [])
    stays = yard.log.stays
    found = Counter()
    for stay in stays:
        found[stay.cut] += stay.cars if stay.end_s is None else 0
    for each in made:
        assert sum(cut.cars for cut in each.cuts) <= outbound[each.train].capacity
        for cut in each.cuts:
            found[cut.id] += cut.cars
            humped_s = max(h.end_s for h in yard.log.humpings if cut.id in h.cuts)
            assert cuts[cut.id][1] + yard.settings.inspection_s < humped_s <= each.start_s
    assert found == {name: cars for name, (cars, _) in cuts.items()}
    for now in (stay for stay in stays if stay.track is not None):
        there = (s for s in stays if s.start_s <= now.start_s < (s.end_s or END))
        length = yard.settings.track_lengths[now.track]
        assert sum(s.cars for s in there if s.track == now.track) <= length
    assert yard.next_event_s is None


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from(POLICIES))
def test_results_do_not_depend_on_how_the_running_is_divided(seed, policy):
    whole, *_, made = hectic_day(seed, policy, [])
    divided, *_, again = hectic_day(seed, policy, range(0, 20 * HOUR, 997))
    assert (made, whole.log) == (again, divided.log)
