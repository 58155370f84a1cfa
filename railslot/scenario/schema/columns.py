"""The columns that several of a scenario's tables share."""

from railslot.files.columns import TEXT, Clock, Column, Number

SPEED = Number(1, 1000)

STATION = Column("station", TEXT, refers_to="stations")
TRAIN = Column("train", TEXT, refers_to="trains")
ENDS = Column("from", TEXT, refers_to="stations"), Column("to", TEXT, refers_to="stations")
PERIOD = Column("start_s", Clock()), Column("end_s", Clock())
