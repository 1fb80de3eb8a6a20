"""A table subject and the rules compete for a question, by how much of it each explains."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Final

from handlers.catalogue import has_answers
from handlers.catalogue.entries import Lookup, Subject
from handlers.dialogue.contest import (
    ALL_OF_IT,
    BESIDE_THE_POINT,
    SENTENCE,
    SPECIFIC,
    TERSE,
    UNSPECIFIC,
    Contest,
    search,
)
from handlers.dialogue.loose import loose_words, reading_of, unprinted
from handlers.dialogue.reader import MOST_WORDS
from handlers.dialogue.understanding import Understood
from handlers.facts.limits import limiting
from handlers.language.items import Kind
from handlers.language.library import Library
from handlers.language.question import Part, Question
from handlers.language.reading import Reading
from handlers.language.slots import Slot
from handlers.language.tokens import keys, pattern
from handlers.questions import found as replies
from handlers.questions.closest import Closeness, Closest, closest
from handlers.replies.reply import Reply
from knowledge.books.finding.indexing import printed
from knowledge.books.finding.query import Sort, sought
from knowledge.books.finding.scoring import ScoredRow
from knowledge.books.finding.words import root, stem, words_of
from knowledge.books.lookups.conditions import named
from knowledge.books.models.prose import Rule
from knowledge.books.models.row import Quality
from knowledge.books.models.speeds import LineSpeed, Restriction, ShuntingLimit

# A list of tracks or a place's card does not say what one may do.
_ASKS_LEAVE: Final = pattern(r"(?:får|måste) (?!jag (?:se|veta)\b)")
_SPEED: Final = pattern(r"\b(?:fart|hastighet)(?:en)?\b")


def _is_plain_look_up(found: Understood, text: str) -> bool:
    """Every word went into a question on figures or on a stretch, so there is nothing to compete for."""
    question, subject = found.question, found.subject
    is_listing = subject.facts is not None or subject.weak
    is_enough = len(keys(text)) <= TERSE if is_listing else bool(question.numbers or question.places)
    return found.plain and is_enough and bool(question.numbers or not is_listing or len(question.places) > 1)


def _states_speed(candidate: ScoredRow) -> bool:
    row = candidate.row
    return "km/h" in row.text if isinstance(row, Rule) else isinstance(row, Restriction | ShuntingLimit)


def _is_on_speed(candidate: ScoredRow) -> bool:
    return _states_speed(candidate) or (isinstance(candidate.row, Rule) and bool(_SPEED.search(candidate.row.text)))


@dataclass(frozen=True)
class TableWins:
    """With what the rules say of the words that it leaves out."""

    warnings: tuple[str, ...] = ()
    choices: tuple[str | None, ...] = ()


def _table_with(contest: Contest, library: Library, *, gives_speed: bool) -> TableWins:
    bearing = contest.bearing()[:2]
    lowering = [replies.title(each.row) for each in bearing if gives_speed and _states_speed(each)]
    warnings = tuple(f"Hastigheten kan vara lägre, se: {title}." for title in lowering[:1])
    return TableWins(warnings, tuple(replies.button(each, library) for each in bearing))


def _beats_speed(contest: Contest) -> bool:
    """A speed never stands against a rule that sets one for a word which the table has left out."""
    best = contest.found.best
    if _states_speed(best):
        return contest.rules_win(UNSPECIFIC)
    return isinstance(best.row, Rule) and contest.rules_win() and best.share >= 0.7


def _words_beside_places(reading: Reading) -> int:
    return len(sought(" ".join(item.text for item in reading.items if item.kind is not Kind.PLACE)))


async def _speed_rule(reading: Reading, subject: Subject, library: Library) -> Closest | None:
    """A rule on speed for a word that was not understood. The places would only drown that word."""
    strange = " ".join(item.text for item in reading.unexplained(subject.name))
    roots = {root(word.stem) for word in sought(strange) if word.sort is Sort.TELLING}
    if not roots:
        return None
    found = await closest(f"{strange} hastighet", library)

    def sets_speed(each: ScoredRow) -> bool:
        titled = {root(stem(word)) for word in words_of(replies.title(each.row))}
        is_general = isinstance(each.row, Rule) and not each.row.places
        return is_general and found.is_at_home(each) and _is_on_speed(each) and bool(roots & titled)

    setting = list(filter(sets_speed, found.candidates))
    return replace(found, candidates=setting) if setting else None


@dataclass(frozen=True)
class _Claim:
    """What a table subject has to say for itself."""

    found: Understood
    has_rows: bool
    loose: frozenset[str]
    # The words that asked for it.
    naming: Sequence[str]

    @classmethod
    def of(cls, found: Understood, reading: Reading) -> "_Claim":
        question, subject, book = found.question, found.subject, found.book
        has_rows = has_answers(subject, book)
        if has_rows and subject.facts and len(question.places) < 2 and question.given:
            has_rows = any(fact.row.quality is not Quality.UNREADABLE for fact in subject.facts(question, book))
        loose = loose_words(reading, subject, is_specific=has_rows and bool(question.places or question.numbers))
        if loose and Part.PLACES not in subject.takes:
            loose = unprinted(loose, subject, book)
        unused = (str(number) for slot, number in question.numbers.items() if slot not in subject.takes)
        naming = words_of(" ".join(item.text for item in reading.items if item.word.subject == subject.name))
        return cls(found, has_rows, loose.union(unused), naming)

    @property
    def is_specific(self) -> bool:
        return self.has_rows and bool(self.found.question.places or self.found.question.numbers)

    @property
    def gives_speed(self) -> bool:
        return self.is_specific and (LineSpeed in self.found.subject.tables or self.found.subject.act is not None)

    def stands_unopposed(self, words: int) -> bool:
        """With no loose word, only a table that would ask back or come up empty has to compete."""
        question, subject = self.found.question, self.found.subject
        if self.loose:
            return False
        if self.has_rows and words >= SENTENCE and not self.gives_speed and not question.engine:
            return not set(question.numbers) <= {Slot.TRAIN}
        if self.has_rows:
            return words < 3 or bool(question.given) or Part.PLACES not in subject.takes
        return words < 2 + len(question.numbers)

    def is_beside_the_point(self, contest: Contest) -> bool:
        if self.found.subject.weak and _ASKS_LEAVE.match(contest.found.question):
            return True
        is_telling = self.is_specific and not self.found.subject.weak
        return contest.table_share < (BESIDE_THE_POINT if is_telling else UNSPECIFIC)

    def loses(self, contest: Contest) -> bool:
        found = contest.found
        if found.closeness < Closeness.NEAREST or (self.has_rows and len(self.found.question.numbers) > 1):
            return False
        # The table shows its own rows better, once it knows which.
        if type(found.best.row) in self.found.subject.tables and (self.found.question.engine or not self.loose):
            return False
        if not self.loose:
            is_in_prose = isinstance(found.best.row, Rule) and found.knows_places
            return found.best.share >= ALL_OF_IT and (is_in_prose or not self.is_specific)
        if self.gives_speed:
            return _beats_speed(contest)
        is_about_it = self.found.subject.weak or not (self.has_rows and self.naming) or found.speaks_of(self.naming)
        if not is_about_it and found.best.share < 0.65:
            return False
        standing = UNSPECIFIC if not self.is_specific else SPECIFIC if found.knows_places else 1.1
        return contest.rules_win(standing) or self.is_beside_the_point(contest)


def _contest_for(words: Iterable[str], found: Closest) -> Contest:
    return Contest(found, frozenset(map(stem, words_of(" ".join(words)))))


def _is_applied(found: Understood) -> bool:
    """Whether the tables give a speed for all that is stated. A rule would give only one of the limits."""
    question, book, subject = found.question, found.book, found.subject
    if question.unread or not (LineSpeed in subject.tables or subject.act) or not has_answers(subject, book):
        return False
    names = limiting(question, book)
    has_figure = any(isinstance(row.kmh, int) for name in names for row in named(name, book, question.rulebook))
    return bool(question.feature or (names and question.places) or (has_figure and found.plain))


def _keeps_conditions(found: Understood, passage: Closest) -> bool:
    """A rule that is silent on a stated condition may give a higher figure than the condition does."""
    names = limiting(found.question, found.book)
    if names and _contest_for(found.question.unread, passage).explained_by(passage.best) < 0.4:
        return False
    row = passage.best.row
    said = f"{row.title} {row.text}" if isinstance(row, Rule) else printed(row)
    roots = {root(stem(word)) for word in words_of(said)}
    return all(any(root(word.stem) in roots for word in sought(name) if word.sort is Sort.TELLING) for name in names)


def _lifts_stop(question: Question, found: Closest) -> bool:
    """The table gives nothing while words are unread, so a passage on them answers. Not so for a calculation."""
    if not question.unread or len(question.numbers) > 1 or found.closeness < Closeness.NEAREST:
        return False
    explained = _contest_for(question.unread, found).explained_by(found.best)
    return found.is_at_home(found.best) and explained >= 0.75 and found.knows_places and found.best.share >= 0.6


async def against_table(found: Understood, text: str, library: Library) -> Reply | TableWins:
    if _is_plain_look_up(found, text) or (found.track and len(found.question.unread) <= 1):
        return TableWins()
    question, reading = found.question, reading_of(text, library, found.book)
    claim = _Claim.of(found, reading)
    if claim.stands_unopposed(_words_beside_places(reading)):
        return TableWins()
    contest = Contest(await search(reading, library), claim.loose)
    table = [question.spelled()] if claim.has_rows else []
    if _is_applied(found):
        return TableWins(choices=_table_with(contest, library, gives_speed=False).choices)
    if (claim.loses(contest) or _lifts_stop(question, contest.found)) and (
        not claim.gives_speed or _keeps_conditions(found, contest.found)
    ):
        warnings = [replies.OTHER_LIMITS] if claim.gives_speed and question.places else []
        return replies.answered(contest.found, library, warnings=warnings, choices=table)
    if claim.gives_speed and (lowering := await _speed_rule(reading, found.subject, library)):
        if len(question.numbers) <= 1 and _keeps_conditions(found, lowering):
            return replies.answered(lowering, library, warnings=[replies.OTHER_LIMITS], choices=table)
        warning = f"Hastigheten kan vara lägre, se: {replies.title(lowering.best.row)}."
        return TableWins((warning,), (replies.button(lowering.best, library),))
    has_figures = not set(question.numbers) <= {Slot.TRAIN}
    # A short table that was asked for by name is shown, whatever else was said.
    is_named = claim.has_rows and found.subject.facts and not question.given and contest.table_share >= BESIDE_THE_POINT
    if claim.is_beside_the_point(contest) and not (found.plain or has_figures or claim.gives_speed or is_named):
        return replies.nothing_found(contest.found, library, choices=table)
    return _table_with(contest, library, gives_speed=claim.gives_speed)


async def against_lookup(lookup: Lookup[Any], text: str, library: Library) -> Reply | None:
    loose = unprinted((word.stem for word in sought(text) if word.sort is Sort.TELLING), lookup, library.book)
    if not loose:
        return None
    contest = Contest(await search(reading_of(text, library), library), loose)
    if contest.rules_win() and type(contest.found.best.row) not in lookup.tables:
        return replies.answered(contest.found, library, choices=[lookup.name])
    return None


async def unopposed(text: str, library: Library) -> Closest | None:
    """For a message that no table takes."""
    return await search(reading_of(text, library), library) if len(keys(text)) <= MOST_WORDS else None
