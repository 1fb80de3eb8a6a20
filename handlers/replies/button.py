"""A choice that knows what it asks for."""

from typing import Self


class Button(str):
    """Its label, which can be shown and typed like any choice, with the typed request that a tap hands back."""

    request: object

    def __new__(cls, label: str, request: object = None) -> Self:
        button = super().__new__(cls, label)
        button.request = request
        return button
