"""What a scenario holds: its settings, its tables, and the rules that they keep.

To add a table, declare it in `tables`, give `Scenario` a field for it, and add any `rules`.
"""
