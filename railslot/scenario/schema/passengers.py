"""The settings, tables and rules of passengers."""

from railslot.scenario.schema.columns import STATION, Column, Table
from railslot.scenario.schema.group import Group


class PassengerSettings(Group):
    """`[passengers]`."""


TRAIN_COLUMNS: tuple[Column, ...] = ()
TABLES = (
    Table("passengers", (STATION,)),
    Table("fares", (STATION,)),
)
