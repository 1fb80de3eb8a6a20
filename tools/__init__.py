"""For developers: the benchmark and the generated docs. Not in the wheel."""
