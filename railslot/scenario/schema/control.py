"""The settings, tables and rules of control."""

from railslot.scenario.schema.columns import STATION, Table
from railslot.scenario.schema.group import Group


class ControlSettings(Group):
    """`[control]`."""


TABLES = (
    Table("lines", (STATION,)),
    Table("crossovers", (STATION,)),
    Table("terminals", (STATION,)),
)
