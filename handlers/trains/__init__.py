"""A user's train: describing it, remembering it and checking it."""
