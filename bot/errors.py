"""Faults that end the program with one line and no traceback."""


class StartError(Exception):
    pass
