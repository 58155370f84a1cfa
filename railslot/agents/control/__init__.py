"""The agents of control."""

from railslot.agents.party import Party

PARTIES: tuple[type[Party], ...] = ()
