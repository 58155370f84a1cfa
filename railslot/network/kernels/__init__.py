"""The compiled core: the plan's arrays, and the search and propagation that change them.

Only `railslot.network` calls these. docs/reference/architecture.md explains how they fit together.
"""
