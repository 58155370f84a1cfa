"""Line control in the simulation: controllers who hold and turn trains, and tail tracks."""

from railslot.agents.control.group import LineControl

__all__ = ["LineControl"]
