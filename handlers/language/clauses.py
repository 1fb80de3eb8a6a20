"""A message read as one or more actions, with every word accounted for.

A word fills a field, is filler, is free text or a signature, or is left over.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Final

from handlers.language.action import Action, View
from handlers.language.answers import may_be_initials
from handlers.language.lexicon import near
from handlers.language.marks import QUESTION_WORDS, Mark, Marked, mark_at, marks_among, opens_question
from handlers.language.phrases import Hit, listed
from handlers.language.signatures import take_signature
from handlers.language.slots import Slot
from handlers.language.tokens import COURTESY, Shape, Token, pattern, tokenize
from handlers.language.vocabulary import Word
from handlers.language.words import Scene, Words
from handlers.replies.interrupts import Choose, Interrupt

# Kept short: a word here can never stop an action.
_FILLER: Final = f"""{COURTESY}, ok, okej, ja, japp, nu, härmed, mvh, uppfattat, sådär, tyvärr, tack och hej,
    tack o hej, tack för idag, tack för i dag, läst och förstått"""
_ODD_SIGN: Final = re.compile(r"[^\w\s.,:;!?()/'\"”“’«»…*👍👋✅🙂😊🚂\ufe0f]+")
BETWEEN: Final = pattern(r"(?:[,;\n]|\.(?= ))\s*(?:och )?|\s(?:och|o)\s")
# A cue further in than this belongs to free text or to a question.
_CUE_REACH: Final = 24
_MOST_CLAUSES: Final = 4
_MOST_STRANGE_WORDS: Final = 3


@dataclass(frozen=True)
class Clause:
    actions: tuple[Action, ...]
    marks: tuple[Marked, ...] = ()
    # Runs of words that nothing took, as typed.
    leftover: tuple[str, ...] = ()
    fault: Interrupt | None = None
    free_text: str = ""
    # The message opens with the action's own words.
    is_anchored: bool = True
    is_pointed: bool = False
    is_thin: bool = False
    # Its leftover words read as a question to the books, which has only a word in common with the action.
    only_shares_words: bool = False

    @property
    def goes_ahead(self) -> bool:
        return self.actions[0].goes_ahead(self.marks, self.leftover)

    @property
    def doubt(self) -> int:
        return sum(len(run.split()) for run in self.leftover)

    @property
    def is_negated(self) -> bool:
        return any(each.mark is Mark.NEGATED for each in self.marks)

    @property
    def is_exact(self) -> bool:
        return self.goes_ahead and not self.leftover


def _is_filler(tokens: Sequence[Token], index: int) -> Hit | None:
    return None if mark_at(tokens, index) or may_be_initials(tokens[index].text) else listed(_FILLER).at(tokens, index)


def _opening(words: Words, *, past_marks: bool) -> int:
    """The index of the first word that says anything."""
    index = 0
    while index < len(words.tokens):
        marked = mark_at(words.tokens, index) if past_marks and index not in words.taken else None
        hit = marked[1] if marked else _is_filler(words.tokens, index)
        if not hit and words.tokens[index].shape not in (Shape.PAUSE, Shape.DASH):
            break
        index = hit.last + 1 if hit else index + 1
    return index


def leftover_of(words: Words) -> tuple[str, ...]:
    """Return the runs of words, and the odd signs, that nothing has taken."""
    left = list(words.left())
    runs = [[index for _, index in run] for _, run in groupby(enumerate(left), key=lambda pair: pair[1] - pair[0])]
    found = [words.typed(run[0], run[-1]) for run in runs]
    signs = list(_ODD_SIGN.finditer(words.text))
    if not signs:
        return tuple(found)
    in_tokens = {at for token in words.tokens for at in range(token.start, token.end)}
    text = words.text.lower()
    names = [name for name in words.scene.railway.places if name.lower() in text]
    for sign in signs:
        inside = sign.start() in in_tokens or any(sign[0] in name for name in names)
        # "&" joins a list of numbers, and stands in names.
        if not inside and sign[0] not in words.free_text and (sign[0] != "&" or not words.is_pointed):
            found.append(sign[0])
    return tuple(found)


def _marks(words: Words) -> tuple[Marked, ...]:
    marks = [*marks_among(words.text, words.tokens, words.left()), *words.marks]
    first = _opening(words, past_marks=False)
    # "nu är 1652 inne" tells, though its verb comes next.
    if opens_question(words.tokens, first) and not listed("nu").at(words.tokens, first - 1):
        marks.append(Marked(Mark.ASKED, words.tokens[first].text))
    if "?" in words.text:
        marks.append(Marked(Mark.ASKED, "?"))
    return tuple(marks)


def _take_filler(words: Words) -> None:
    for index in words.left():
        if hit := _is_filler(words.tokens, index):
            words.use(hit.first, hit.last)


def names_subject(word: Word) -> bool:
    return bool(word.unit) or (word.subject is not None and word.role is None and word.label is not Slot.TRAIN)


def _only_shares_words(words: Words, clause: Clause) -> bool:
    """Whether the words left over make it a question to the books that only shares a word with the action."""
    left = list(words.left())
    asks_what = any(words.peek(QUESTION_WORDS, index) for index in left)
    meanings = [words.meaning(index) for index in left if not mark_at(words.tokens, index)]
    on_subject = any(map(names_subject, filter(None, meanings)))
    if clause.is_thin and left and (on_subject or not mark_at(words.tokens, left[0])):
        return True
    if clause.is_anchored:
        return asks_what and on_subject
    if clause.goes_ahead and not asks_what:
        return False
    asked = any(each.mark is Mark.ASKED for each in clause.marks)
    return asks_what or on_subject or (asked and not clause.is_pointed) or meanings.count(None) > _MOST_STRANGE_WORDS


class Grammar:
    """Every kind of action, by the words that suggest it."""

    def __init__(self, kinds: Iterable[type[Action]]) -> None:
        self._by_opening: dict[str, list[type[Action]]] = {}
        for kind in kinds:
            for opening in listed(kind.cues).by_opening:
                self._by_opening.setdefault(opening, []).append(kind)
        self._long_cues = [opening for opening in self._by_opening if len(opening) > 4]

    def _cued(self, tokens: Sequence[Token]) -> Iterator[tuple[type[Action], Hit]]:
        seen = set()
        for index, token in enumerate(tokens[:_CUE_REACH]):
            for kind in self._by_opening.get(token.key, ()):
                if kind not in seen and (cue := listed(kind.cues).at(tokens, index)):
                    seen.add(kind)
                    yield kind, cue

    def _reading(self, found: Action | Sequence[Action] | None, words: Words) -> Clause | None:
        actions = (found,) if isinstance(found, Action) else tuple(found or ())
        if not actions:
            return None
        anchored, last = _opening(words, past_marks=True) in words.taken, max(words.taken)
        _take_filler(words)
        if signed := take_signature(words, last, self._by_opening):
            actions = tuple(replace(action, signed=signed) for action in actions)
        clause = Clause(
            *(actions, _marks(words), leftover_of(words), words.fault, words.free_text),
            *(anchored, words.is_pointed, words.is_thin),
        )
        if clause.is_exact:
            return replace(clause, is_anchored=True)
        if isinstance(actions[0], View):
            return None
        return replace(clause, only_shares_words=_only_shares_words(words, clause))

    def _slipped(self, text: str, scene: Scene) -> Clause | None:
        """With a cue mistyped, as "klrat 1652". The word is left over, so only a hinder goes ahead unasked."""
        for token in tokenize(text)[:3]:
            is_strange = token.shape is Shape.WORD and len(token.key) > 3 and (token.key,) not in scene.vocabulary.words
            for cue, _ in near(token.key, self._long_cues, 1) if is_strange else ():
                # One letter for another makes a real word too often: hinner, hinder.
                if cue == token.key or (len(cue) == len(token.key) and sorted(cue) != sorted(token.key)):
                    continue
                found = self._clause(text[: token.start] + cue + text[token.end :], scene)
                if found and found.is_pointed and found.is_anchored and not found.is_thin:
                    return replace(found, leftover=(token.text, *found.leftover))
        return None

    def _clause(self, text: str, scene: Scene) -> Clause | None:
        found = self._best(text, scene)
        return None if found and found.only_shares_words else found

    def _best(self, text: str, scene: Scene) -> Clause | None:
        """The reading that leaves least over, and then has least free text."""
        tokens = tokenize(text)
        tries = ((kind, Words(text, tokens, cue, scene)) for kind, cue in self._cued(tokens))
        readings = (self._reading(kind.read(words), words) for kind, words in tries)
        return min(
            filter(None, readings),
            key=lambda c: (c.only_shares_words, c.doubt, not c.goes_ahead, bool(c.fault), len(c.free_text)),
            default=None,
        )

    def read(self, text: str, scene: Scene, most: int = _MOST_CLAUSES) -> tuple[Clause, ...]:
        """As a whole if that is exact. Else also as "1652 in, klart 1651", whichever leaves less over."""
        found = self._best(text, scene)
        whole = found if found and not found.only_shares_words else self._slipped(text, scene)
        best: tuple[Clause, ...] = (whole,) if whole else ()
        is_one = (whole and whole.is_exact) or most == 1 or len(text) > 300
        for between in () if is_one else list(BETWEEN.finditer(text))[:_MOST_CLAUSES]:
            first = self._clause(text[: between.start()], scene)
            others = self.read(text[between.end() :], scene, most - 1) if first else ()
            parts: tuple[Clause, ...] = ()
            if first and others and not others[0].only_shares_words:
                head, tail = text[: between.end()], text[between.start() :]
                parts = (_among(first, "", tail), *(_among(other, head, "") for other in others))
            if parts and not any(part.is_thin for part in parts) and (not best or _doubt(parts) < _doubt(best)):
                best = _all_signed(parts)
        return best or ((found,) if found else ())

    def completing(self, action: Action, text: str, scene: Scene) -> Clause | None:
        """The message as the value that an action lacked: the station after "jag är tkl"."""
        words = Words(text, tokenize(text), Hit("", 0, -1), scene)
        words.is_thin = True
        found = self._reading(action.completed(words), words)
        return None if found and found.only_shares_words else found

    def within(self, clause: Clause, scene: Scene) -> Clause | None:
        """A command that was taken as the end of a clause's free text."""
        text = clause.free_text if len(clause.free_text) <= 300 else ""
        for start in (0, *(between.end() for between in list(BETWEEN.finditer(text))[:_MOST_CLAUSES])):
            found = self._clause(text[start:], scene)
            if found and found.is_exact and found.is_pointed and not (found.is_thin or found.fault):
                return found
        return None


def _among(clause: Clause, before: str, after: str) -> Clause:
    """A choice of place in one clause stands for the whole message."""
    if isinstance(clause.fault, Choose):
        return replace(clause, fault=clause.fault.rewritten(lambda part: before + part + after))
    return clause


def _all_signed(clauses: tuple[Clause, ...]) -> tuple[Clause, ...]:
    """The signature at the end is for the whole message."""
    last = clauses[-1].actions[0].signed
    return tuple(
        replace(each, actions=tuple(replace(a, signed=a.signed or last) for a in each.actions)) for each in clauses
    )


def _doubt(clauses: Sequence[Clause]) -> tuple[int, int]:
    return sum(clause.doubt for clause in clauses), not all(clause.goes_ahead for clause in clauses)
