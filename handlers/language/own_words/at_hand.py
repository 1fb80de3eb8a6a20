"""What a colleague would know of the speaker."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from handlers.language.action import Action
from handlers.language.actions.reports import AskClear, Clear, Refuse
from knowledge.core.roles import Role

A = TypeVar("A", bound=Action)


@dataclass(frozen=True)
class AtHand:
    name: str
    # None for a member without a post.
    role: Role | None = None
    stations: tuple[str, ...] = ()
    # What the speaker may do now: the same list as their buttons.
    steps: tuple[Action, ...] = ()
    # The places and figures that may be said with a step, such as an order's stretch and speed with its receipt.
    details: Mapping[Action, frozenset[str]] = field(default_factory=dict)

    def steps_of(self, kind: type[A], train: str = "") -> list[A]:
        """Return the steps of one kind, for the train if one is given."""
        return [step for step in self.steps if isinstance(step, kind) and train in ("", getattr(step, "train", train))]

    def may_ask_back(self, request: AskClear) -> bool:
        """Return whether the train is requested towards the speaker, and this may request it the other way."""
        origins = {step.origin for step in self.steps_of(Clear, request.train)}
        return bool(self.steps_of(Refuse, request.train)) and request.to in ("", *origins)
