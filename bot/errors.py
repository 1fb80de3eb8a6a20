"""Faults: those that end the program with one line, and those that are only logged."""

import logging
import traceback


class StartError(Exception):
    pass


def log_fault(what: str, error: BaseException) -> None:
    """Where it happened, but not the exception's own text, which may quote a user's message."""
    frames = "".join(traceback.format_tb(error.__traceback__))
    logging.getLogger("bot").error("%s: %s\n%s", what, type(error).__name__, frames.rstrip())
