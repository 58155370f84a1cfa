"""One yard run alone: its input files, a derived timetable, the run and its results."""
