"""The invented track, trains and customers of the example `region`."""
