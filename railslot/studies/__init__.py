"""Policy studies: variants of a scenario, run on the same disturbances and compared in pairs.

docs/how-to/studies.md is the manual.
"""

from railslot.released import keep_released_names

keep_released_names(__name__)
