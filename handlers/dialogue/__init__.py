"""Read and decide: from a message to the one thing to do about it."""
