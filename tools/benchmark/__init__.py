"""`make bench`: every speed figure in docs/measurements.md, in one run."""
