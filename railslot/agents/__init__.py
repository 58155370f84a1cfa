"""The Mesa agents. They make the decisions; the plan's kernels do the arithmetic."""

from railslot.agents.carrier import Carrier
from railslot.agents.dispatcher import Dispatcher
from railslot.agents.group import AgentGroup, Day, Outcome

__all__ = ["AgentGroup", "Carrier", "Day", "Dispatcher", "Outcome"]
