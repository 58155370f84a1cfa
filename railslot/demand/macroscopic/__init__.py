"""One line, one origin and destination, and passengers who choose when to travel.

The model is that of Zhang's 2020 thesis, chapters 3 to 6, whose equations the docstrings cite.
"""
