"""The scenario schema, and its readers and writers."""
