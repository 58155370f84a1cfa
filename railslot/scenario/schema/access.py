"""The settings, tables and rules of access."""

from railslot.scenario.schema.columns import STATION, Table
from railslot.scenario.schema.group import Group


class AccessSettings(Group):
    """`[access]`."""


TABLES = (
    Table("charges", (STATION,)),
    Table("path_requests", (STATION,)),
)
