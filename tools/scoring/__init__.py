"""Scorers, which play files of labelled cases to the bot and count what it gets right."""
