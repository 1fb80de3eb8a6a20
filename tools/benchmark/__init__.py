"""`make bench`: every speed figure in docs/performance.md, in one run."""
