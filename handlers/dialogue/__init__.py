"""Read, rank, decide and do: from a message to its reply."""
