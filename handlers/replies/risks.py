"""Warnings that must be confirmed, and which of them a confirmation covers."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from handlers.replies.button import Button
from handlers.replies.interrupts import Confirm


@dataclass(frozen=True)
class Risk:
    """A warning that stops an action until the user has confirmed it."""

    text: str
    # It must have been shown: an "ändå" that was typed unasked does not cover it.
    is_danger: bool = False
    # What makes it the same warning as before, if the text does not: one with a time in it, say.
    about: str = ""

    @property
    def key(self) -> str:
        return hashlib.sha256((self.about or self.text).encode()).hexdigest()[:16]


def sole_or_dangers(texts: Sequence[str]) -> list[Risk]:
    """Return the risks of an action that has one kind only. "ändå" can mean a single one, but not which of several."""
    return [Risk(text, is_danger=len(texts) > 1) for text in texts]


@dataclass(frozen=True)
class Cover:
    """What the user has confirmed for one action."""

    # The keys of the risks that the question showed. None when there was no question.
    shown: frozenset[str] | None = None
    # The action was written out, and is neither a button nor a "ja".
    is_typed: bool = False

    def unseen(self, risks: Iterable[Risk], *, insists: bool = False) -> list[Risk]:
        """Return the risks that are not covered. `insists` is whether the action says "ändå"."""
        if self.is_typed and not insists:
            return list(risks)
        if self.is_typed and self.shown is None:
            return [risk for risk in risks if risk.is_danger]
        return [risk for risk in risks if risk.key not in (self.shown or ())]

    def require(
        self, risks: Sequence[Risk], question: str, button: Button, *, insists: bool = False, heading: str | None = None
    ) -> None:
        """Raise a `Confirm` that shows all the risks, unless every one is covered.

        They stand on one line after "Varning:" or, with a `heading`, on a line each.
        """
        if not self.unseen(risks, insists=insists):
            return
        texts = [risk.text for risk in risks]
        lines = [f"Varning: {' '.join(texts)}"] if heading is None else [heading, *texts]
        earlier = self.shown if self.shown and (insists or not self.is_typed) else frozenset()
        changed = "Något har tillkommit sedan jag frågade, så inget är gjort än." if earlier else ""
        raise Confirm(
            list(filter(None, [changed, *lines, question])), button, shown=earlier | {risk.key for risk in risks}
        )
