"""The parts of the bundled example `corridor`, which `tools.make_corridor` puts together."""
