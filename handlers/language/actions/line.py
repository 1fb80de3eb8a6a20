"""What blocks the line besides trains: a hinder, its clearing, and the end of a bandisposition."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Final, Self

from handlers.language.action import Action, joined
from handlers.language.actions.reports import Report
from handlers.language.marks import Mark, Marked, mark_at, marks_among
from handlers.language.places import stretch
from handlers.language.tokens import Shape, keys
from handlers.language.words import Words

_CLEARED: Final = "undanröjt, undanröjd, undanröjda"
# These may as well say what is wrong: "bron är borta".
_GONE: Final = "borta, borttaget, bortröjt, åtgärdat, avhjälpt"


def _says_cleared(words: Words) -> bool:
    """Whether a message that names a hinder is about its clearing. Where it could be either, it reports one."""
    said = next(filter(None, (words.peek(f"{_CLEARED}, {_GONE}", index) for index in words.left())), None)
    if said is None or words.cue.phrase == "hindret":
        return said is not None
    others = [index for index in words.left(words.cue.last) if index != said.first and not words.peek("är, nu", index)]
    marked = {i for index in others if (found := mark_at(words.tokens, index)) for i in range(index, found[1].last + 1)}
    before = [index for index in others if index < said.first]
    if words.peek(_CLEARED, said.first):
        return set(before) <= marked or not marked.intersection(before)
    return set(before) <= marked and (not others or others[0] in marked or said.first < max(words.taken))


def _ends_clause(words: Words, index: int) -> bool:
    return words.tokens[index + 1].shape in (Shape.PAUSE, Shape.DASH)


def _dashed(places: Sequence[str]) -> str:
    return "—".join(places)


@dataclass(frozen=True)
class ReportHinder(Action):
    """Makes the line safer, so it is recorded whatever else the message says."""

    cues = "hinder, hinderanmälan, stopp, spärra, spärrat, spärrad"
    protects = True
    may_be_text = True
    lasts = True

    places: tuple[str, ...]
    reason: str = ""

    @classmethod
    def read(cls, words: Words) -> Self | None:
        places = stretch(words)
        if words.cue.phrase.startswith("hinder") and _says_cleared(words):
            return None
        words.take_before("det, är, vi, har, ett, nytt, anmäl, anmäler, jag", words.cue.first)
        before = [index for index in words.left() if index < words.cue.first]
        if not words.cue.phrase.startswith("hinder") and (
            not places or (before and not mark_at(words.tokens, before[0]))
        ):
            return None
        if not places and before:
            return None
        if before and (word := words.meaning(before[0])) and word.subject and not _ends_clause(words, before[-1]):
            # "hastighet vid hinder Sf—Nka" may well be a question to the book.
            words.marks.append(Marked(Mark.ASKED, words.tokens[before[0]].text))
        after = list(words.left(words.cue.last))
        words.marks += marks_among(words.text, words.tokens, after[:1])
        reason = words.remaining(words.cue.last)
        if before and not words.peek("finns, är, inget, inga", before[0]):
            # They stay left over, since they may be a report of their own.
            reason = "; ".join(filter(None, (words.typed(before[0], before[-1]), reason)))
        return cls(places, reason)

    def spelled(self) -> str:
        return joined("hinder", _dashed(self.places))

    def intent(self) -> str:
        return joined("anmäla hinder", _dashed(self.places))

    def goes_ahead(self, marks: Sequence[Marked], leftover: Sequence[str]) -> bool:
        """Unless it only asks whether there is one, or says that there is none."""
        asked = [each.text for each in marks if each.mark is Mark.ASKED]
        denied = any(keys(run)[-1:] in (("inget",), ("inga",)) for run in leftover)
        return not denied and (not asked or (asked == ["?"] and bool(self.reason)))

    def completed(self, words: Words) -> Self | None:
        return replace(self, places=places) if (places := stretch(words)) else None


@dataclass(frozen=True)
class ClearHinder(Report):
    cues = "hinder, hindret"
    may_be_text = True

    places: tuple[str, ...] = ()
    # The hinder's own text, to tell it from another on the stretch.
    which: str = ""

    @classmethod
    def read(cls, words: Words) -> Self | None:
        places = stretch(words)
        if not _says_cleared(words):
            return None
        if said := words.take(f"{_CLEARED}, {_GONE}"):
            words.take_before("är, nu", said.first)
        words.take_at("är", words.cue.last + 1)
        at, left = words.time(), list(words.left())
        plain = not any(marks_among(words.text, words.tokens, left)) and "/" not in words.text[1:]
        named = places and left and plain and left[0] > words.cue.first and not words.tokens[left[0]].text.isupper()
        return cls(places, words.remaining() if named else "", at=at)

    def spelled(self) -> str:
        return joined("hinder undanröjt", _dashed(self.places), self.which, self.when)

    def intent(self) -> str:
        return joined("anmäla att hindret", _dashed(self.places), "är undanröjt")


@dataclass(frozen=True)
class EndDisposition(Report):
    cues = "bandisposition, bandispositionen, bdisp"
    may_be_text = True

    number: int | None = None

    @classmethod
    def read(cls, words: Words) -> Self | None:
        if not words.take("slut, avslutad, klar, avsluta"):
            return None
        at, number = words.time(), words.number()
        words.take_verb("är")
        return cls(number, at=at)

    def spelled(self) -> str:
        return joined("bandisposition", self.number, "slut", self.when)

    def intent(self) -> str:
        return joined("avsluta", f"bandisposition {self.number}" if self.number else "bandispositionen")
