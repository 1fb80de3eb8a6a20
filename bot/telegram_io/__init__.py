"""Telegram: updates are stored before they are confirmed, and replies before they are sent."""
