"""The agents of access."""

from railslot.agents.party import Party

PARTIES: tuple[type[Party], ...] = ()
