"""Policy studies: variants of a scenario, run on the same disturbances and compared in pairs.

docs/how-to/studies.md is the reference.
"""
