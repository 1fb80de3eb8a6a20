"""What an order says and does. This is the one place that reads effects from a form's answers."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, Final, TypeVar

from knowledge.core import effects
from knowledge.core.effects import Effect

E = TypeVar("E", bound=Effect)
ALL_TRAINS: Final = "alla tåg"
UNTIL_WITHDRAWN: Final = "tills vidare"
FORMER_WORDING: Final = "Den löd: "
# A value's further lines are indented, so that none can pass for a line of the order.
NEXT_LINE: Final = "\n    "


def _hours(answers: Mapping[str, Any]) -> tuple[str, str] | None:
    times = re.findall(r"[0-9]{2}:[0-9]{2}", str([answers.get(name) for name in ("from", "until", "times")]))
    return (times[0], times[-1]) if times else None


def _extra_train(answers: Mapping[str, Any]) -> effects.ExtraTrain:
    # The first release kept the times as free text, which gives no calls.
    calls = () if isinstance(answers["times"], str) else tuple(map(tuple, answers["times"]))
    named = ((re.search(r"möter ([^;]+)", remark), place) for place, _, _, remark in calls)
    meets = tuple((train, place) for found, place in named if found for train in found[1].split(", "))
    return effects.ExtraTrain(_hours(answers), answers["train"], calls, meets)


def _read(kind: type[Effect], answers: Mapping[str, Any]) -> Effect:
    if kind is effects.ExtraTrain:
        return _extra_train(answers)
    if kind is effects.SingleLine:
        return effects.SingleLine(_hours(answers), answers["track"])
    if kind is effects.Assistance:
        return effects.Assistance(answers["km"], tuple(answers.get("others", ())))
    if issubclass(kind, effects.OnTheLine):
        return kind(_hours(answers))
    if issubclass(kind, effects.AboutMeet):
        return kind(answers["train"], answers["other"], answers["place"])
    return Effect() if kind is effects.SpeedLimit else kind()


# Before orders stored their effect, it followed from the form's name or from its answer "kind".
_RELEASED: Final[Mapping[object, type[Effect]]] = {
    "S1": effects.Block,
    "S2": effects.Work,
    "S4": effects.ExtraTrain,
    "S7": effects.SingleLine,
    "S9": effects.Meet,
    "Hjälptåg": effects.Assistance,
    "Återkallelse": effects.Withdrawal,
    ("S8", "vso möte"): effects.MovedMeet,
    ("S8", "förläggorder"): effects.MeetToArrange,
}
_RELEASED_KINDS: Final = {"går": effects.CalledTrain, "ställs in": effects.CancelledTrain}


def as_lines(rows: Iterable[tuple[str, str]]) -> list[str]:
    return [f"{label}: {value}".replace("\n", NEXT_LINE) for label, value in rows]


@dataclass(frozen=True)
class Wording:
    """An order's text in parts."""

    title: str = ""
    # Each a label and its value.
    rows: tuple[tuple[str, str], ...] = ()
    # The text of the order that it withdraws.
    former: str = ""

    @property
    def text(self) -> str:
        return "\n".join([self.title, *as_lines(self.rows), *([FORMER_WORDING + self.former] if self.former else [])])


@dataclass(frozen=True)
class Content:
    form: str
    answers: dict[str, Any]
    # The wording as issued, so that a later change of book or form leaves it alone.
    text: str
    trains: tuple[str, ...]
    places: tuple[str, ...]
    cancels: int | None = None
    for_date: date | None = None
    # None where the form names no effect.
    does: type[Effect] | None = None
    parts: Wording = Wording()
    # The form that its receipt is given on, if there is one.
    receipt: str = ""

    @cached_property
    def effects(self) -> tuple[Effect, ...]:
        """Its own effect and, whatever that is, a limit for any speed that it gives."""
        answers, kind = self.answers, str(self.answers.get("kind"))
        released = _RELEASED.get(self.form) or _RELEASED.get((self.form, kind)) or _RELEASED_KINDS.get(kind, Effect)
        own = _read(self.does or released, answers)
        return (own, effects.SpeedLimit(answers["speed"])) if answers.get("speed") else (own,)

    def effect(self, kind: type[E]) -> E | None:
        return next((each for each in self.effects if isinstance(each, kind)), None)

    @property
    def is_for_all(self) -> bool:
        return self.answers.get("train") == ALL_TRAINS

    @property
    def is_lasting(self) -> bool:
        """Whether it holds until it is withdrawn."""
        return bool(self.effect(effects.SingleLine)) or self.answers.get("holds") == UNTIL_WITHDRAWN

    @property
    def wording(self) -> Wording:
        """Its parts. An order that has only its text, as those of the releases do, is split by its lines."""
        if self.parts.text == self.text:
            return self.parts
        is_withdrawal = self.effect(effects.Withdrawal)
        own, _, former = self.text.partition(f"\n{FORMER_WORDING}") if is_withdrawal else (self.text, "", "")
        title, *lines = (line.replace(NEXT_LINE, "\n") for line in re.split(r"\n(?! {4})", own))
        return Wording(title, tuple(line.partition(": ")[::2] for line in lines), former)
