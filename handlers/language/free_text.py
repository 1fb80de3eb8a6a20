"""Free text: the one place where an action takes words that it does not understand."""

import re
from collections.abc import Sequence
from typing import Final

from handlers.language.lexicon import lexicon
from handlers.language.marks import QUESTION_WORDS, Mark, Marked, mark_at, marks_among
from handlers.language.tokens import Shape, bare, pattern, tokenize, without_closing
from handlers.language.words import Words

_ONLY_SIGNED: Final = re.compile(r"/ ?[^\W\d][\w.]*")
_CONDITIONS: Final = "om, ifall, när, förutsatt, såvida, eller, men, fast, kanske"
# A reason that opens with one of these goes on with the command instead: "för tåg 1652", "vid avlösningen".
_QUALIFIERS: Final = "och, samt, för, till, från, vid, på, i, före, under, mellan, med, utan, så, är, har"
_CAUSES: Final = "orsak, eftersom, för att, på grund av, pga, p g a"
# A negation that is itself the reason.
_NO_LONGER: Final = pattern(r"\b(?:behövs|gäller) (?:inte|ej) längre\b")
# What a reason says: that something is done, gone or wrong. Most such words are past participles.
_STATES: Final = """klar, klart, klara, färdig, färdigt, slut, över, borta, fri, fritt, hel, helt, bra, ok,
    farbar, farbart, i ordning, på plats, fungerar, misstag, dubblett, onödig, ersätts"""
_DONE: Final = pattern(
    r"\w{3,}(?:at|ad|ade|ats)|\w*(?:ställ|röj|häv|lag|gjor|för|hjälp|lös|byt|kän|tag)(?:t|d|da|ts|en|et)|\w*fel\w*"
)
_SECOND_THOUGHTS: Final = f"{QUESTION_WORDS}, vore, heller, dumt, kan, vill, funderar, tycker"


def _only_qualifies(words: Words, indexes: Sequence[int]) -> bool:
    """Whether words that stand where free text may are about the command: "inte", "om det går"."""
    if words.peek(_CONDITIONS, indexes[0]):
        return True
    if words.peek("vänta, avvakta", indexes[0]) or not mark_at(words.tokens, indexes[0]) or len(indexes) > 3:
        return False
    return all(
        mark_at(words.tokens, i) or ((word := words.meaning(i)) and word.role and not word.subject) for i in indexes
    )


def rest(words: Words) -> str:
    """All that follows what is taken, as it was said. `words.free_text` has it with its numbers in figures."""
    indexes = list(words.left(words.next))
    if not indexes or _only_qualifies(words, indexes):
        return ""
    text = without_closing(words.text[words.tokens[max(words.taken)].end :].lstrip(" ,.:;\n").removeprefix("- "))
    if not bare(text) or _ONLY_SIGNED.fullmatch(text):
        return ""
    words.use(indexes[0], len(words.tokens) - 1)
    words.free_text = text
    return words.scene.dictation.spoken(text)


def checked_rest(words: Words) -> str:
    """The same, where a mark anywhere in it is a doubt."""
    text = _NO_LONGER.sub("", rest(words))
    tokens = tokenize(text)
    words.marks += marks_among(text, tokens, range(len(tokens)))
    return words.scene.dictation.spoken(words.free_text)


def _reads_as_reason(words: Words, indexes: Sequence[int]) -> bool:
    first = indexes[0]
    if any(words.peek(_SECOND_THOUGHTS, index) for index in indexes):
        return False
    if words.peek(_CAUSES, first):
        return True
    place = words.scene.railway.derived(lexicon).places.at(words.tokens, first)
    is_stretch = place and any(token.shape is Shape.DASH for token in words.tokens[first + place.length :][:1])
    if is_stretch or words.tokens[first].shape is not Shape.WORD or words.peek(_QUALIFIERS, first):
        return False
    says_why = any(words.peek(_STATES, index) or _DONE.fullmatch(words.tokens[index].text) for index in indexes)
    return not mark_at(words.tokens, first) and (says_why or bool(_NO_LONGER.search(words.text)))


def reason(words: Words) -> str:
    """After a command that lifts a limit. No list holds every way to hedge, so it must read as a reason to count."""
    indexes = list(words.left(words.next))
    if not indexes or not _reads_as_reason(words, indexes):
        return ""
    for index in indexes:
        if words.tokens[index].shape is Shape.NUMBER and words.tokens[index - 1].key != "km":
            words.marks.append(Marked(Mark.CONDITIONAL, words.typed(index - 1, index)))
    return checked_rest(words)


def cause(words: Words) -> str:
    """All that is left after the cue, unless it only hedges the report."""
    indexes = list(words.left(words.cue.last))
    return "" if not indexes or _only_qualifies(words, indexes) else remaining(words, words.cue.last)


def remaining(words: Words, start: int = 0) -> str:
    """All that is left, where the fields may stand in the middle of it."""
    runs: list[list[int]] = []
    for index in words.left(start):
        if runs and words.taken.isdisjoint(range(runs[-1][-1], index)):
            runs[-1].append(index)
        else:
            runs.append([index])
    parts = []
    for run in runs:
        following = min((index for index in words.taken if index > run[-1]), default=None)
        end = len(words.text) if following is None else words.tokens[following].start
        before = max((index for index in words.taken if index < run[0]), default=None)
        parts.append(words.text[0 if before is None else words.tokens[before].end : end].strip(" ,.:;!?-–—\n"))
    for run in runs:
        words.use(run[0], run[-1])
    words.free_text = without_closing(" ".join(parts))
    return without_closing(" ".join(map(words.scene.dictation.spoken, parts)))


def described(words: Words) -> str:
    """Return all that is left, and leave it there."""
    return remaining(Words.like(words))
