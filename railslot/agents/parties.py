"""Every party that may take part in a day. They join, and later close, in this order."""

from railslot.agents import access, control, freight, passengers

PARTIES = (*freight.PARTIES, *passengers.PARTIES, *control.PARTIES, *access.PARTIES)
