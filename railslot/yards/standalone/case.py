"""All that is needed to run one yard alone."""

from dataclasses import dataclass

from railslot.scenario.schema.yard import YardSettings
from railslot.yards.traffic import Inbound, Outbound


@dataclass(frozen=True)
class YardCase:
    """Cars that arrive before `warm_up_s` are not measured. `notes` say what is assumed."""

    name: str
    settings: YardSettings
    inbound: tuple[Inbound, ...]
    outbound: tuple[Outbound, ...]
    warm_up_s: int = 0
    notes: tuple[str, ...] = ()
    file_warnings: tuple[str, ...] = ()
