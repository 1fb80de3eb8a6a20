"""The player, which takes every post but the pupil's."""
