"""The agents of passengers."""

from railslot.agents.party import Party

PARTIES: tuple[type[Party], ...] = ()
