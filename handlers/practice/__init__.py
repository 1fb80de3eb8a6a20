"""Practice: one person at a post, and the bot at all the others."""
