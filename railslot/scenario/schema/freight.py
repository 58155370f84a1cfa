"""The settings, tables and rules of freight."""

from railslot.scenario.schema.columns import STATION, Column, Table
from railslot.scenario.schema.group import Group


class FreightSettings(Group):
    """`[freight]`."""


TRAIN_COLUMNS: tuple[Column, ...] = ()
TABLES = (
    Table("yards", (STATION,)),
    Table("shipments", (STATION,)),
    Table("shippers", (STATION,)),
)
