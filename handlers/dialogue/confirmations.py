"""The confirmations that a user has been asked for in a chat: what each showed, and whether it still stands."""

import secrets
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Final

from handlers.language.action import Action, actions_of
from handlers.replies.button import Button
from handlers.replies.interrupts import Confirm
from handlers.replies.risks import Cover

# By then the line may look quite different from when the question was put.
YES_HOLDS: Final = timedelta(minutes=10)
# For this long, a typed "ändå" is taken as an answer to the question, and so covers no more than its button.
_REMEMBERED: Final = timedelta(hours=1)
_MOST: Final = 12


@dataclass(frozen=True)
class Confirmation:
    # Its button's actions have it in `confirms`.
    token: str
    matter: str
    shown: tuple[str, ...]
    asked_at: datetime
    is_declined: bool = False

    def stands(self, now: datetime) -> bool:
        return not self.is_declined and abs(now - self.asked_at) <= YES_HOLDS


def _matter(action: Action) -> str:
    """Return what two wordings of one action have in common."""
    return f"{type(action).__name__} {getattr(action, 'train', '')}"


class Confirmations:
    """One message's dealings with them. `kept` is what the thread stores."""

    def __init__(self, kept: Iterable[Confirmation], now: datetime, sent_at: datetime) -> None:
        self.kept = tuple(each for each in kept if abs(now - each.asked_at) <= _REMEMBERED)
        self._now = now
        self._sent_at = sent_at

    def ask(self, question: Confirm) -> Confirm:
        """Note the question, and return it with a button that answers it and no other."""
        actions = actions_of(question.button)
        # What only makes the line safer is welcome at any time.
        if not actions or (not question.shown and all(action.protects for action in actions)):
            return question
        asked = Confirmation(secrets.token_hex(4), _matter(actions[0]), tuple(sorted(question.shown)), self._now)
        self.kept = (*self.kept, asked)[-_MOST:]
        bound = tuple(replace(action, confirms=asked.token) for action in actions)
        return question.with_button(Button(question.button, bound))

    def decline(self) -> None:
        """A no does not say which question it answers, so it ends them all."""
        self.kept = tuple(replace(each, is_declined=True) for each in self.kept)

    def settle(self, done: Iterable[Action]) -> None:
        """Forget the questions about what has been carried out."""
        matters = set(map(_matter, done))
        self.kept = tuple(each for each in self.kept if each.matter not in matters)

    def _answered_by(self, action: Action) -> Confirmation | None:
        standing = (each for each in self.kept if each.stands(self._sent_at))
        return next((each for each in standing if each.token == action.confirms), None)

    def is_void(self, action: Action) -> bool:
        """Whether it answers a question that was declined, is used or too old, or was put to someone else."""
        return bool(action.confirms) and self._answered_by(action) is None

    def cover(self, action: Action, *, is_typed: bool) -> Cover:
        if not is_typed:
            asked = self._answered_by(action)
            return Cover(frozenset(asked.shown) if asked else None)
        about = [each for each in self.kept if each.matter == _matter(action) and each.shown]
        if not about:
            return Cover(is_typed=True)
        return Cover(frozenset(about[-1].shown if about[-1].stands(self._sent_at) else ()), is_typed=True)
