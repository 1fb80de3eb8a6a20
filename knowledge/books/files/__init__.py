"""The book format: reading and writing its files and sheets."""
