"""The agents of freight."""

from railslot.agents.party import Party

PARTIES: tuple[type[Party], ...] = ()
