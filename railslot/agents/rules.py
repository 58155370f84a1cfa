"""The mechanisms, strategies and agents that a run is given, as objects or by name."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any, TypeVar

from railslot.errors import InputError, Mistake
from railslot.extensions import BUILT_IN, Extension, find
from railslot.market import Mechanism, Strategy
from railslot.market.mechanisms import mechanism_named
from railslot.market.strategies import Scaled
from railslot.scenario import Settings
from railslot.wording import quoted, suggestion

_Rule = TypeVar("_Rule")
_BASES = {"mechanisms": Mechanism, "strategies": Strategy}

AgentKind = Callable[[Any], object]
"""A subclass of `AgentGroup`; or of `mesa.Agent`, or any function, that is given the model."""


@dataclass(frozen=True)
class Rules:
    """What is given as an object takes the place of what the settings name."""

    mechanism: Mechanism | None = None
    strategies: Mapping[str, Strategy] = field(default_factory=dict)
    agents: Sequence[AgentKind] = ()
    made: dict[tuple[Extension, str], Any] = field(default_factory=dict)
    """Those that settings name. Like the others, they keep their state from day to day."""

    def check(self, carriers: Collection[str]) -> None:
        """Raises InputError if an argument is of the wrong kind, or names no carrier of these."""
        if mistakes := list(self._mistakes(sorted(carriers))):
            raise InputError(mistakes)

    def name_of(self, mechanism: Mechanism) -> str:
        """As the settings name it, if they do."""
        names = (extension.name for (extension, _), own in self.made.items() if own is mechanism)
        return next(names, mechanism.name)

    def mechanism_of(self, manager: str, settings: Settings) -> Mechanism:
        if self.mechanism:
            return self.mechanism
        if (name := settings.mechanism_of(manager)) in BUILT_IN["mechanisms"]:
            return mechanism_named(name, settings.market)
        mechanism: Mechanism = self._named(Extension("mechanisms", name))
        return mechanism

    def strategy_of(self, carrier: str, settings: Settings) -> Strategy:
        own, strategy = settings.carriers.get(carrier), self.strategies.get(carrier)
        if strategy is None and own and own.strategy and own.strategy not in BUILT_IN["strategies"]:
            strategy = self._named(Extension("strategies", own.strategy), carrier)
        strategy = Strategy() if strategy is None else strategy
        return Scaled(strategy, own.bid_factor) if own and own.bid_factor is not None else strategy

    def agent_kinds(self, settings: Settings) -> list[AgentKind]:
        named = (Extension("agents", name) for name in dict.fromkeys(settings.agents or ()))
        given = [usable(Extension("agents", str(kind)), kind) for kind in self.agents]
        return [*(usable(each, find(each)) for each in named), *given]

    def copy(self) -> "Rules":
        """A user's rules may keep state, which a day that is run again must not touch.

        They are copied together if they can be, so that the copies share whatever the rules share.
        """
        rules = self.mechanism, dict(self.strategies), self.made
        if (copies := _copy(rules)) is rules:
            strategies = {carrier: _copy(own) for carrier, own in self.strategies.items()}
            made = {key: _copy(own) for key, own in self.made.items()}
            copies = _copy(self.mechanism), strategies, made
        return Rules(copies[0], copies[1], self.agents, copies[2])

    def _mistakes(self, carriers: list[str]) -> Iterator[Mistake]:
        if isinstance(self.agents, str | Mapping) or not isinstance(self.agents, Collection):
            yield Mistake("agents", "this is not a list", "Write [Mine], or in batch_run [[Mine]]")
        if not isinstance(self.strategies, Mapping):
            cure = 'Write {"CARRIER": Mine()}, or in batch_run a list of such'
            yield Mistake("strategies", "this is not a dict", cure)
            return
        for name in (name for name in self.strategies if name not in carriers):
            what = f"there is no carrier {quoted(name)}"
            yield Mistake("strategies", what, suggestion(name, carriers))
        rules = [
            ("mechanism", self.mechanism),
            *(("strategies", s) for s in self.strategies.values()),
        ]
        for argument, rule in rules:
            if isinstance(rule, type):
                yield Mistake(argument, "this is a class", f"Write {rule.__name__}()")
            elif isinstance(rule, str):
                yield Mistake(argument, f"{quoted(rule)} is a name", "Give names in settings=")

    def _named(self, extension: Extension, carrier: str = "") -> Any:
        if (extension, carrier) not in self.made:
            self.made[extension, carrier] = usable(extension, find(extension))
        return self.made[extension, carrier]


def usable(extension: Extension, found: Any) -> Any:
    """A kind of agent, or a mechanism or strategy, created if it is a class. Raises InputError."""
    kind, name = extension
    if kind == "agents":
        if callable(found):
            return found
        what, cure = "is not a class", "Give a subclass of mesa.Agent or AgentGroup, not an agent"
    elif isinstance(found, base := _BASES[kind]):
        return found
    elif isinstance(found, type) and issubclass(found, base):
        try:
            return found()
        except TypeError as error:
            what, cure = f"cannot be created ({error})", "Mend the class, or give an instance of it"
    else:
        what, cure = f"is not a {base.__name__}", f"Subclass railslot.market.{base.__name__}"
    raise InputError(Mistake(kind, f"{quoted(name)} {what}", cure))


def _copy(rule: _Rule) -> _Rule:
    try:
        return deepcopy(rule)
    except Exception:  # It holds an open file, a queue or the like, and can only be shared.
        return rule
