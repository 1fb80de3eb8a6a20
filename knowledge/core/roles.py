"""The posts that a person can hold."""

from enum import StrEnum


class Role(StrEnum):
    DISPATCHER = "dispatcher"
    DRIVER = "driver"
    GUARD = "guard"
    CONTROLLER = "controller"
