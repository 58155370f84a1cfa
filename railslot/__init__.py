"""Policy studies on railways that several carriers share."""

__version__ = "0.1.0"
