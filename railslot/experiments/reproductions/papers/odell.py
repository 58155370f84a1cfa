"""O'Dell (1997), Optimal Control Strategies for a Rail Transit Line. Times are minutes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

from railslot.experiments.reproductions.row import Row
from railslot.lines.holding import (
    BlockedLoop,
    Control,
    HoldingPlan,
    ShortTurn,
    load_incident,
    plan_holding,
)

_HARVARD, _QUINCY_ADAMS = "red-line-harvard", "red-line-quincy-adams"
_TURNS = {
    _HARVARD: ShortTurn("18", "Central NB", "Central SB", ahead_of="11"),
    _QUINCY_ADAMS: ShortTurn("32", "Quincy Center SB", "Quincy Center NB", ahead_of="26"),
}
_WHOLE_SET = Control(hold_behind=True, node_limit=3000)
_HOLDING = {
    "Do Nothing": replace(_WHOLE_SET, strategy="do-nothing"),
    "Hold All": replace(_WHOLE_SET, strategy="hold-all"),
    "Hold Once": replace(_WHOLE_SET, strategy="hold-once"),
    "Hold at First": replace(_WHOLE_SET, strategy="hold-at-first"),
}

_SIGN = "Eq. 2.9 has N' + F/3 where minimising eq. 2.7 gives N' - F/3. Table 2.1 follows it."
_LAYOVERS = "The example's figures belong to N' = 12. Its N_A = 9 gives N' = 10."
_FITTED = "The starting times were fitted to the Do Nothing headways, so this agreement is a fit."
_CALIBRATED = "The crossover's times were tuned to the published short-turn headways."
_LOOSE = (
    "Incident 2's published waits exceed by up to 9% what its own published headways give, for a "
    "reason that was not found. Hence the wide tolerance."
)
_ON_BOARD = "The loads at the start are estimates. The weight is 0.4, where the text says 2.5."


@dataclass(frozen=True)
class _Table:
    """Columns: Do Nothing, Hold All, Hold Once, Hold at First, short turn."""

    name: str
    incident: str
    delay_min: int
    time_ahead: tuple[int, ...]
    savings_percent: tuple[int, ...]
    most_load: tuple[int, ...]
    time_behind: tuple[int, ...] = ()


# fmt: off
_TABLES = (
    _Table("A", _HARVARD, 10, (11202, 8863, 8931, 8961, 9997),
           (0, 15, 14, 14, 8), (988, 603, 614, 666, 603), (4791, 4763)),
    _Table("B", _HARVARD, 20, (36868, 16934, 17306, 17385, 16836),
           (0, 43, 42, 42, 43), (1646, 666, 759, 805, 651), (9218, 7833)),
    _Table("C", _QUINCY_ADAMS, 10, (32495, 23101, 24465, 25327, 23016),
           (0, 25, 21, 19, 25), (1336, 1137, 964, 985, 776)),
    _Table("D", _QUINCY_ADAMS, 20, (88204, 48978, 52620, 55487, 38244),
           (0, 41, 37, 34, 52), (1653, 1422, 1343, 1307, 1200)),
)
# For each F and N': the printed and the right value for K = 1/2, and the same for K = 4.
_TABLE_2_1 = {
    (1 / 3, 2): ((0.7, 0.61), (1.6, 1.47)), (1 / 3, 10): ((1.4, 1.40), (3.4, 3.35)),
    (1 / 3, 100): ((4.5, 4.44), (11, 10.66)), (1, 2): ((1.4, 0.99), (3.3, 2.39)),
    (1, 10): ((2.6, 2.39), (6.1, 5.74)), (1, 100): ((7.7, 7.69), (19, 18.44)),
    (5, 6): ((6.3, 3.58), (15, 8.60)), (5, 10): ((7, 4.97), (17, 11.93)),
    (5, 100): ((18, 17.07), (42, 40.97)),
}
# fmt: on


def rows() -> Iterator[Row]:
    yield from _loop_rows()
    for table in _TABLES:
        yield from _table_rows(table)
    for delay_min in 10, 20:
        yield from _impact_set_rows(delay_min)
    yield from _on_board_rows(10, published={0: (8961, 1543), 0.4: (9074, 271)})
    yield from _on_board_rows(20, published={0: (17385, 2372), 0.4: (17659, 806)})


def _loop(spacing: float, affected: float, missed: float = 1, trains: int = 60) -> BlockedLoop:
    """With A = H = 1."""
    return BlockedLoop(
        stations=spacing * trains,
        trains=trains,
        headway_s=60,
        arrivals_per_min=1,
        load=0,
        delay_s=60 * missed,
        stations_affected=affected,
    )


def _least_waiting(loop: BlockedLoop) -> float:
    return loop.hold_evenly(loop.ideal_held(), loop.ideal_held()).waiting_min


def _loop_rows() -> Iterator[Row]:
    example = _loop(1.5, 10)
    yield Row("Eq. 2.9 for F = 1.5, N' = 10", 4.818, _least_waiting(example), 0.001, _SIGN, 4.359)
    yield Row("Example, ideal trains held", 3.80, example.ideal_held(), 0.005, _LAYOVERS, 3.36)
    yield Row("Example, whole trains held", 4, example.best_held(), 0, _LAYOVERS, 3)
    for (spacing, affected), cells in _TABLE_2_1.items():
        for missed, (printed, right) in zip((0.5, 4), cells, strict=True):
            loop = _loop(spacing, affected, missed)
            stations = loop.stations * _least_waiting(loop) / loop.hold_every_train().waiting_min
            item = f"Table 2.1, F = {spacing:.2g}, N' = {affected}, K = {missed}"
            yield Row(item, printed, stations, 0.005, _SIGN, right)
    printed_bounds = 2.1, 0.8, 6.7, 2.3, 13.4, 4.6, 26.7, 9.2
    for case, bound in zip(product((3, 10, 20, 40), (0.5, 4)), printed_bounds, strict=True):
        item = "Eq. 2.17, round trips for T = {}, K = {}".format(*case)
        yield Row(item, bound, _break_even_trips(*case), 0.05)


def _break_even_trips(trains: int, missed: float) -> float:
    """Strategy II's waiting is linear in the round trips left, and Strategy I's is constant."""
    held = trains / 2 - 1
    loops = [_loop(1, trains * trips, missed, trains) for trips in (1, 2)]
    one, two = (loop.hold_evenly(held, held).waiting_min for loop in loops)
    return 1 + (loops[0].hold_every_train().waiting_min - one) / (two - one)


def _plan(name: str, delay_min: int, control: Control) -> HoldingPlan:
    incident = load_incident(name).lasting(60 * delay_min)
    return plan_holding(incident.line, incident.situation, control)


def _table_rows(table: _Table) -> Iterator[Row]:
    turning = replace(_HOLDING["Hold All"], turns=(_TURNS[table.incident],))
    is_tight = table.incident == _HARVARD
    for column, (name, control) in enumerate((_HOLDING | {"short turn": turning}).items()):
        plan = _plan(table.incident, table.delay_min, control)
        item, outcome = f"Table {table.name}, {name}", plan.forecast
        source = _CALIBRATED if control.turns else "" if column else _FITTED
        note = " ".join(filter(None, [source, "" if is_tight else _LOOSE, plan.note]))
        share = 0.1 if not is_tight else 0.01 if control.turns else 0.005
        ahead = table.time_ahead[column]
        yield _within(share, f"{item}, time ahead", ahead, outcome.waiting_ahead_min, note)
        if column < len(table.time_behind):
            behind = table.time_behind[column]
            yield _within(0.01, f"{item}, time behind", behind, outcome.waiting_behind_min, note)
        if column:
            saved = 100 * _saved_ahead(plan) / plan.baseline.waiting_min
            published = table.savings_percent[column]
            yield Row(f"{item}, savings %", published, saved, 1 if is_tight else 6, note)
        load = table.most_load[column]
        most = max(call.load + call.left_behind for call in outcome.calls)
        yield Row(f"{item}, maximum load", load, most, 0.07 * load if column else 2, source)


def _impact_set_rows(delay_min: int) -> Iterator[Row]:
    saved = {
        held: _saved_ahead(
            _plan(_HARVARD, delay_min, Control(strategy="hold-all", trains_ahead=held))
        )
        for held in (2, 4, 8)
    }
    for held, published, tolerance in (2, 75, 7), (4, 90, 4):
        item = f"Figure 4-2, {delay_min} min, % of the saving with {held} of 8 trains held"
        yield Row(item, published, 100 * saved[held] / saved[8], tolerance, "Published as rough.")


def _on_board_rows(delay_min: int, published: dict[float, tuple[int, int]]) -> Iterator[Row]:
    for weight, (waiting, on_board) in published.items():
        plan = _plan(_HARVARD, delay_min, Control(on_board_weight=weight))
        held = [call for call in plan.forecast.calls if call.is_ahead and call.train != "17"]
        item = f"Table 4.2, Incident 1, {delay_min} min, {'TPT' if weight else 'PWT'}"
        held_min = sum(call.on_board_min for call in held)
        yield _within(0.01, f"{item}, waiting", waiting, plan.forecast.waiting_ahead_min)
        yield _within(0.3, f"{item}, on board", on_board, held_min, _ON_BOARD)


def _saved_ahead(plan: HoldingPlan) -> float:
    return plan.baseline.waiting_ahead_min - plan.forecast.waiting_ahead_min


def _within(share: float, item: str, published: float, computed: float, note: str = "") -> Row:
    return Row(item, published, computed, share * published, note)
