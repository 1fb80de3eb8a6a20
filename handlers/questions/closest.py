"""What in the books comes closest to a question, and how sure that is."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Final

from handlers.language.library import Library
from handlers.language.tokens import pattern
from handlers.questions.classes import Classes
from handlers.replies.reply import Closeness
from knowledge.books.book import Book
from knowledge.books.finding.asked_as import asked_as, echo, likeness
from knowledge.books.finding.indexing import printed
from knowledge.books.finding.query import Sort, sought
from knowledge.books.finding.scoring import ScoredRow, Weighed
from knowledge.books.finding.words import root, stem, telling
from knowledge.books.models.prose import Rule, Term
from knowledge.books.models.stations import Tracks

# Shares of the question. They were set on model-written questions: see docs/search.md.
_SURE, _NEAR, _NEAR_IN_A_SENTENCE, _IN_SIGHT = 0.85, 0.5, 0.38, 0.2
_UNKNOWN, _OWN, _MOST_OF_IT = 0.3, 0.55, 0.7
# A runner-up with this much of the best one's score may as well be the answer.
_RIVAL: Final = 0.8
_WHOLE_WORD: Final = 0.85
# What likeness to the question does for a rule's score, and the likeness that does nothing.
_LIKENESS_COUNTS, _USUAL_LIKENESS, _OWN_LIKENESS = 0.7, 0.3, 0.8
# What holding a whole phrasing does for a score, and how much of one makes up for a low share.
_ECHO_COUNTS, _USUAL_ECHO, _ECHOED, _NEAR_IF_ECHOED = 0.55, 0.45, 0.66, 0.27
# In words.
_TERSE: Final = 5
# What a rule gains by holding the kind of figure that is asked for.
_HAS_WANTED: Final = 1.12
# What a kind of question wants to see in its answer.
_ASKS_SPEED: Final = pattern(r"\b(?:hur (?:fort|snabbt|sakta)(?!.* (?:ringa|anmäla))|sth|\w*hastighet|(?:max)?fart)\b")
_ASKS_TIME: Final = pattern(r"\b(?:hur (?:länge|lång tid|ofta|tidigt|snart|sen\w*)|minuter|\w*tid|tider|klockslag)\b")
_WANTED: Final = (
    (_ASKS_SPEED, re.compile(r"km/")),
    (_ASKS_TIME, re.compile(r"minut|kl\.|dygn|timme")),
    (pattern(r"\b(?:hur (?:många|mycket|lång|långt|tung|tungt)|antal|max\w*|avstånd)\b"), re.compile(r"[0-9]")),
)
# What no table holds, though the question may well name a table's subject.
_BEYOND_TABLES: Final = (
    r"går (?:det )?åt(?! (?:vilket|samma|andra|norr|söder))|\w*förbruk\w+|\w*åtgång\w*"
    r"|mycket (?:kol|vatten|ved|olja|diesel) (?:drar|gör)"
    r"|vem (?:byggde|tillverkade|ritade|äger)|tillverkades|byggdes|hur höga? båt\w*|segelfri|spårvidd\w*"
)
# And without which a passage is no answer to it.
_NEEDED: Final = tuple(
    (pattern(rf"\b(?:{asks})\b"), pattern(answers))
    for asks, answers in (
        (_BEYOND_TABLES, r"förbruk|byggd|tillverk|segelfri|spårvidd"),
        (r"\w*tryck(?:et)? i pannan|ångtryck\w*|panntryck\w*", r"ångtryck|panntryck"),
        (r"vad heter (?:stins|tkl|tågklarerar|förar|banmästar|chef)\w*", r"heter"),
        (r"hur gammal|ålder\w*", r"\bår\b"),
        (r"många liter", r"liter"),
        (r"(?:vilken|hur (?:hög|mycket)) spänning|volt", r"volt|\bkV\b"),
        (r"hur mycket broms\w*", r"broms"),
        (
            r"hur ofta",
            r"dygn|daglig|\bdag|varje|varannan|\bgång(?:er)?\b|alltid|veck|månad|timm|minut|\bår(?:et|lig\w*)?\b",
        ),
        (r"vilken färg|vad för färg", r"röd|rött|grön|gul|blå|vit|svart|ofärga"),
        (r"vem får bli|hur blir man", r"behörig|utbild"),
        (r"kostar?|pris(?:et)?|avgift(?:en)?|hur dyr\w*", r"\bkr\b|kronor|taxa|avgift|pris"),
        (r"tjänar|\w*lön(?:en)?|betalt|traktamente", r"\bkr\b|kronor|\blön"),
        (r"hur många timmar|arbetstid\w*|utan (?:rast|paus)", r"timmar"),
        (r"hur (?:kallt|varmt)|många \w*grader|temperatur\w*", r"grader|°"),
        (r"vagnar (?:får plats|ryms)", r"spårlängd"),
        (r"rymmer", r"liter|resande|ton\b"),
        (r"vilket år|när byggdes", r"\b1[89][0-9]{2}\b"),
        (r"telefonnum\w+", r"telefonnum"),
        (r"när (?:går|avgår|kommer) (?:sista|första|nästa)", r"kl\. "),
        (r"straff\w*|böter", r"straff|böter"),
    )
)
# So many of those, from the top, are in no table either.
_NOT_IN_TABLES: Final = 6
_ASKS_FIGURE: Final = pattern(
    r"\b(?:hur (?:många|lång[at]?|stor[at]?|hög[at]?|bre[dt]\w*|djup\w?|gammal)|antal|längd|höjd)\b"
)
_IS_THERE: Final = pattern(
    r"finns det (?!(?:något |nåt |någon |nån |några )?(?:reg|krav|gräns|bestämm))"
    r"|var ligger \w+$|vem är (?!det|ansvarig)|vad har \w+ för \w+$"
)
_ASKS_OPENLY: Final = pattern(r"\b(?:hur|vad|vem|vilke[nt]|vilka|varför)\b")
_ASKS_LEAVE: Final = pattern(r"\b(?:får|kan|törs|går det|ok|okej|tillåtet|duger|räcker|väl)\b")
_PROHIBITION: Final = pattern(
    r"\bfår\b[^.,:]*\b(?:inte|aldrig|ingen|inget|inga)\b|\b(?:ingen|inget|inga)\b[^.,:]*\bfår\b|\bförbjud"
)
_FIGURE: Final = re.compile(r"[0-9]|\b(?:två|tre|fyra|fem|halv\w*|kvarts|hälften|dubbl\w+|enda)\b", re.IGNORECASE)
_REFERENCE: Final = re.compile(r"(?:§+|mom\.|anm\.|särtryck|fig\.|punkt) [0-9:]+", re.IGNORECASE)


def lacks_what_is_needed(question: str, text: str) -> bool:
    """Return whether a price, an age or the like is asked for, and the text has none."""
    return any(asks.search(question) and not answers.search(text) for asks, answers in _NEEDED)


def asks_beyond_tables(question: str) -> bool:
    return any(asks.search(question) for asks, _ in _NEEDED[:_NOT_IN_TABLES])


def _is_at_home(candidate: ScoredRow, home: Sequence[Book]) -> bool:
    return candidate.book in home or any(candidate.book.id == book.rulebook_id for book in home)


@dataclass(frozen=True)
class Closest:
    question: str
    words: Sequence[Weighed]
    # The best first, and no two that say the same.
    candidates: Sequence[ScoredRow]
    # The books that hold for the asker.
    home: Sequence[Book]
    classes: Classes
    # The message asks for no rule, so none is more than a button.
    is_unasked: bool = False
    # As it was written, where `question` has the signatures spelled out.
    typed: str = ""

    @property
    def best(self) -> ScoredRow:
        return self.candidates[0]

    @property
    def rivals(self) -> list[ScoredRow]:
        return [each for each in self.candidates[1:3] if each.score >= _RIVAL * self.best.score]

    @property
    def in_sight(self) -> tuple[ScoredRow, ...]:
        """Return the best few rules that hold for the asker, and have enough of the question to be worth a button."""
        rules = (each for each in self.candidates[:4] if isinstance(each.row, Rule) and self.is_at_home(each))
        return tuple(each for each in rules if each.share >= _IN_SIGHT)[:2]

    def is_at_home(self, candidate: ScoredRow) -> bool:
        return _is_at_home(candidate, self.home)

    @cached_property
    def closeness(self) -> Closeness:
        if not self.candidates or self.best.share < _IN_SIGHT or not self.words_held:
            return Closeness.NOTHING
        if self.is_unasked:
            return Closeness.FAR
        share, is_ours = (self.best.share + self.best.sentence_share) / 2, self.is_at_home(self.best)
        # A long question has more words that the rule has no need of.
        near = max(_NEAR - 0.02 * max(sum(word.weight for word in self.words) - 12, 0), _NEAR_IN_A_SENTENCE)
        is_echoed = self.is_echoed
        least = _SURE if not is_ours else _NEAR_IF_ECHOED if is_echoed else near
        if self._lacks_the_thing:
            return Closeness.FAR
        if share < least or (self._lacks_the_subject and not is_echoed) or self._lacks_the_figure:
            return Closeness.FAR
        is_sure = share >= _SURE and is_ours and self.knows_places and self.is_in_scope and not self.rivals
        return Closeness.SURE if is_sure else Closeness.NEAREST

    @property
    def asks_speed(self) -> bool:
        return bool(_ASKS_SPEED.search(self.question))

    @property
    def is_echoed(self) -> bool:
        """Return whether the question holds most of a way to ask for the best one."""
        return bool(self.candidates) and _echo(self.best, self.words) >= _ECHOED

    @property
    def knows_places(self) -> bool:
        """Whether the best one speaks of every place that the question names."""
        return all(fit for word, fit in zip(self.words, self.best.fits, strict=True) if word.sought.sort is Sort.PLACE)

    @property
    def is_in_scope(self) -> bool:
        """Return whether the best one holds everywhere, or the question goes where it holds: to war, say."""
        row, asked = self.best.row, {word.sought.stem for word in self.words}
        scopes = (each for each in self.best.book.manifest.scopes if isinstance(row, Rule) and each.name == row.scope)
        return all(not asked.isdisjoint(map(stem, each.words)) for each in scopes)

    @property
    def is_about_something(self) -> bool:
        """Whether the books know any of its words."""
        return any(word.is_known and word.sought.sort in (Sort.TELLING, Sort.PLACE) for word in self.words)

    @property
    def _telling_fits(self) -> list[float]:
        return [fit for word, fit in zip(self.words, self.best.fits, strict=True) if word.sought.sort is Sort.TELLING]

    @property
    def words_held(self) -> int:
        """Return how many of the telling words the best one has."""
        return sum(fit >= 0.5 for fit in self._telling_fits)

    @property
    def rests_on_a_stray_word(self) -> bool:
        """Return whether a sentence has one word in common with the best rule, which is about something else."""
        fits = zip(self.words, self.best.fits, strict=True)
        held = [(word, fit) for word, fit in fits if fit >= 0.5 and word.sought.sort is not Sort.PLACE]
        telling_words = [(word, fit) for word, fit in held if word.sought.sort is Sort.TELLING]
        length, row = len(self.question.split()), self.best.row
        if len(telling_words) != 1 or len(held) > 2 or length < 3 or not isinstance(row, Rule):
            return False
        if row.places and self.knows_places and any(word.sought.sort is Sort.PLACE for word in self.words):
            return False
        [(word, fit)] = telling_words
        about = " ".join([row.title, *(each.text for each in asked_as(self.best.book, row))])
        is_about_it = self._fits(about)[self.words.index(word)] >= _WHOLE_WORD
        return not is_about_it and (fit < _WHOLE_WORD or length > _TERSE)

    @property
    def _lacks_the_subject(self) -> bool:
        """A word that is nowhere in the books is what the question is about, unless there is much else."""
        unknown = [word for word in self.words if word.sought.sort is Sort.TELLING and not word.is_known]
        fits = zip(self.words, self.best.fits, strict=True)
        held = sum(fit >= _WHOLE_WORD for word, fit in fits if word.sought.sort in (Sort.TELLING, Sort.PLACE))
        if self.best.share >= _MOST_OF_IT or (held >= 3 and self.words_held > 1):
            return False
        return sum(word.weight for word in unknown) >= _UNKNOWN * sum(word.weight for word in self.words)

    @property
    def _lacks_the_thing(self) -> bool:
        """Return whether it asks if or where there is a thing, and the best rule only mentions that in passing."""
        row, asked = self.best.row, _IS_THERE.match(self.question)
        if not asked or not isinstance(row, Rule):
            return False
        about = self._fits(" ".join([row.title, *(each.text for each in asked_as(self.best.book, row))]))
        fits = zip(self.words, about, strict=True)
        return self.words_held < 3 and any(
            fit < 0.5 for word, fit in fits if word.sought.sort is Sort.TELLING and not word.sought.is_verb
        )

    @property
    def _lacks_the_figure(self) -> bool:
        row = self.best.row
        text = row.text if isinstance(row, Rule) else row.meaning if isinstance(row, Term) else None
        if lacks_what_is_needed(self.question, text or printed(row)):
            return True
        if isinstance(row, Tracks):
            return bool(_ASKS_FIGURE.search(self.question)) and "många" not in self.question
        return bool(text and _ASKS_FIGURE.search(self.question) and not _FIGURE.search(_REFERENCE.sub("", text)))

    def speaks_of(self, words: Collection[str]) -> bool:
        """Whether the best one has any of these words of the question."""
        fits = zip(self.words, self.best.fits, strict=True)
        return any(fit >= 0.5 for word, fit in fits if set(word.sought.words) & set(words))

    def _fits(self, text: str) -> list[float]:
        written = telling(text)
        stems = {form for word in written for form in (stem(word), root(stem(word)))}
        joined = " ".join(written)

        def fit(form: str, likeness: float) -> float:
            return likeness if form in stems else 0.75 * likeness if len(form) >= 4 and form in joined else 0

        return [max(fit(*each) for each in word.forms.items()) for word in self.words]

    def relevance(self, title: str, sentences: Sequence[str]) -> list[float]:
        """How well each sentence answers. A word that the title or many of them have does little to tell them apart."""
        asked = [each for found in self.candidates[:3] for each in asked_as(found.book, found.row) if each.answered_by]
        widened = (" ".join([text, *(each.text for each in asked if each.answered_by in text)]) for text in sentences)
        titled, fits = self._fits(title), list(map(self._fits, widened))
        spread = [max(sum(column), 1) for column in zip(*fits, strict=True)]
        weights = [
            word.weight * (1 - in_title / 2) / count**0.5
            for word, in_title, count in zip(self.words, titled, spread, strict=True)
        ]
        wanted = [answers for asks, answers in _WANTED if asks.search(self.question)]

        asks_leave = not _ASKS_OPENLY.search(self.question) and bool(_ASKS_LEAVE.search(self.question))
        # A prohibition leads if it has a word of the question that says more than what the whole rule is about.
        own = [
            index
            for index, word in enumerate(self.words)
            if word.sought.sort is Sort.TELLING and titled[index] < 0.5 and spread[index] <= 2
        ]
        forms = _forms(self.words)
        echoed = [each.answered_by for each in asked if echo(forms, each.text) >= _ECHOED]

        def score(sentence: str, held: Sequence[float]) -> float:
            share = sum(weight * fit for weight, fit in zip(weights, held, strict=True)) / (sum(weights) or 1)
            if self.classes.differ_from(sentence):
                return share - 1
            if asks_leave and _PROHIBITION.search(sentence) and any(held[each] >= _WHOLE_WORD for each in own):
                share += 1
            share += 0.25 if any(each in sentence for each in echoed) else 0
            return share + (0.25 if any(each.search(_REFERENCE.sub("", sentence)) for each in wanted) else 0)

        return list(map(score, sentences, fits))


def _distinct(candidates: Sequence[ScoredRow]) -> list[ScoredRow]:
    """Several books have a rule of the same title, and the best placed one stands for them."""
    found: dict[object, ScoredRow] = {}
    for each in candidates:
        found.setdefault(each.row.title if isinstance(each.row, Rule) else id(each.row), each)
    return list(found.values())


def _forms(words: Sequence[Weighed]) -> dict[str, float]:
    return dict(sorted((each for word in words for each in word.forms.items()), key=lambda each: each[1]))


def _echo(found: ScoredRow, words: Sequence[Weighed]) -> float:
    """Return how much the question holds of the rule's title or of a phrasing."""
    if not isinstance(found.row, Rule):
        return 0
    places = [fit for word, fit in zip(words, found.fits, strict=True) if word.sought.sort is Sort.PLACE]
    if found.row.places and places and not any(places):
        return 0
    forms = _forms(words)
    return max(echo(forms, text) for text in (found.row.title, *(x.text for x in asked_as(found.book, found.row))))


def _rescored(found: ScoredRow, question: str, words: Sequence[Weighed]) -> ScoredRow:
    """Return a rule with its score moved by its likeness to the question, and by having the speed or time asked for."""
    if not isinstance(found.row, Rule):
        return found
    wanted = [answers for asks, answers in _WANTED[:2] if asks.search(question)]
    lacks = bool(wanted) and not any(answers.search(found.row.text) for answers in wanted)
    # An imported book has no phrasings, and must not lose to the rulebook for that.
    alike = _OWN_LIKENESS if found.book.is_own else likeness(question, found.book, found.row)
    factor = 1 + _LIKENESS_COUNTS * (alike - _USUAL_LIKENESS)
    factor *= 1 + _ECHO_COUNTS * max((_ECHOED if found.book.is_own else _echo(found, words)) - _USUAL_ECHO, 0)
    return replace(found, score=found.score * factor / (_HAS_WANTED if lacks else 1))


async def closest(
    question: str,
    library: Library,
    places: Collection[str] = (),
    also: Book | None = None,
    engines: Collection[str] = (),
) -> Closest:
    """`places` and `engines` are those that the question names, and `also` is the book that has them."""
    home = [library.book, *([also] if also else [])]
    ranking = await library.shelf.find(sought(question, places), home)
    classes = Classes.of(question, engines)
    fitting = [
        _rescored(each, question, ranking.words) for each in ranking.candidates if not classes.rule_out(each.row)
    ]
    fitting.sort(key=lambda each: -each.score)
    # Books differ, so another's rule leads only when it explains all of the question, and the asker's own do not.
    has_own = any(each.book in home and each.share >= _OWN for each in fitting)
    ordered = sorted(fitting, key=lambda each: not _is_at_home(each, home) and (has_own or each.share < _SURE))
    return Closest(question, ranking.words, _distinct(ordered), home, classes)
