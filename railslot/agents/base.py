"""The base of railslot's own Mesa agents."""

import mesa


class _NoModel:
    def register_agent(self, agent: mesa.Agent) -> None:
        pass


_NO_MODEL = _NoModel()


class RailwayAgent(mesa.Agent):  # type: ignore[misc]
    """Acts when the railway tells it of an event, at the exact second, and not in `step`.

    Mesa 3.3 keeps for good every model that an agent is created with, and a day can take
    gigabytes. So the agent is created without its model, and joins it at once.
    """

    def __init__(self, model: mesa.Model) -> None:
        super().__init__(_NO_MODEL)
        self.model = model
        model.register_agent(self)
