"""A choice that knows what it asks for."""

from typing import Final, Self


class Button(str):
    """Its label, which can be shown and typed like any choice, with the typed request that a tap hands back."""

    request: object

    def __new__(cls, label: str, request: object = None) -> Self:
        button = super().__new__(cls, label)
        button.request = request
        return button


class Settled(Button):
    """A question that is never put to the book of the answer above it: it names its own book, or needs none."""


HELP: Final = Settled("hjälp")
BOOKS: Final = Settled("bok")


def help_on(topic: str) -> Settled:
    return Settled(f"hjälp {topic}")
