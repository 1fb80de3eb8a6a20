"""The player itself, which is imported only when someone practises."""
