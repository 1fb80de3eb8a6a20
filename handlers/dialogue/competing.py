"""A table subject and the rules compete for a question, by how much of it each explains."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Final

from handlers.catalogue import has_answers
from handlers.catalogue.entries import Lookup, Subject
from handlers.dialogue.loose import loose_words, places_named, reading_of, unprinted
from handlers.dialogue.reader import MOST_WORDS
from handlers.dialogue.understanding import Understood
from handlers.facts.limits import limiting
from handlers.language.items import Kind
from handlers.language.lexicon import Doubt, lexicon
from handlers.language.library import Library
from handlers.language.question import Part, Question
from handlers.language.reading import Reading
from handlers.language.slots import Slot
from handlers.language.tokens import keys, pattern
from handlers.questions import found as replies
from handlers.questions.closest import Closeness, Closest, closest
from handlers.replies.interrupts import Choose, Interrupt
from handlers.replies.reply import Reply
from knowledge.books.finding.indexing import printed
from knowledge.books.finding.query import Sort, sought
from knowledge.books.finding.ranking import Candidate
from knowledge.books.finding.words import root, stem, words_of
from knowledge.books.lookups.conditions import named
from knowledge.books.models.prose import Rule
from knowledge.books.models.row import Quality
from knowledge.books.models.speeds import LineSpeed, Restriction, ShuntingLimit

# A table that is given no place or number only shares a word with the question.
_UNSPECIFIC: Final = 0.6
# Even with them, it is the rule that speaks of the rest.
_SPECIFIC: Final = 0.85
# In letters. Few places have so long a name.
_COMPOUND: Final = 13
# In words.
_TERSE, _SENTENCE = 4, 4
# Shares of the question: a passage that has this much has it all, and a table with less answers something else.
_ALL_OF_IT, _BESIDE_THE_POINT = 0.8, 0.3
# A list of tracks or a place's card does not say what one may do.
_ASKS_LEAVE: Final = pattern(r"(?:får|måste) (?!jag (?:se|veta)\b)")
_SPEED: Final = pattern(r"\b(?:fart|hastighet)(?:en)?\b")


@dataclass(frozen=True)
class Contest:
    """What the search found, against the words that the table's reading left unexplained."""

    found: Closest
    loose: frozenset[str]

    def _loose_weights(self) -> list[float]:
        words = self.found.words
        return [0 if self.loose.isdisjoint(map(stem, word.sought.words)) else word.weight for word in words]

    @property
    def table_share(self) -> float:
        return 1 - sum(self._loose_weights()) / (sum(word.weight for word in self.found.words) or 1)

    def explained_by(self, candidate: Candidate) -> float:
        """The share of the loose words."""
        weights = self._loose_weights()
        return sum(weight * fit for weight, fit in zip(weights, candidate.fits, strict=True)) / (sum(weights) or 1)

    def rules_win(self, table_standing: float = 1) -> bool:
        return (
            self.found.closeness >= Closeness.NEAREST
            and self.explained_by(self.found.best) >= 0.4
            and self.found.best.share > table_standing * self.table_share
        )

    def bearing(self) -> list[Candidate]:
        """The passages at home that speak of the loose words."""
        found = self.found
        return [each for each in found.candidates[:3] if found.is_at_home(each) and self.explained_by(each) >= 0.5]


async def _search(reading: Reading, library: Library) -> Closest:
    """The books print names, so a signature is written out."""
    text, places = reading.text, places_named(reading)
    for item in reversed(places):
        text = f"{text[: item.start]}{item.names[0]}{text[item.end :]}"
    engines = [name for item in reading.of(Kind.ENGINE) for name in item.names]
    return await closest(text, library, [item.names[0] for item in places], reading.book if places else None, engines)


def _is_plain_look_up(found: Understood, text: str) -> bool:
    """Every word went into a question on figures or on a stretch, so there is nothing to compete for."""
    question, subject = found.question, found.subject
    is_listing = subject.facts is not None or subject.weak
    is_enough = len(keys(text)) <= _TERSE if is_listing else bool(question.numbers or question.places)
    return found.plain and is_enough and bool(question.numbers or not is_listing or len(question.places) > 1)


def _states_speed(candidate: Candidate) -> bool:
    row = candidate.row
    return "km/h" in row.text if isinstance(row, Rule) else isinstance(row, Restriction | ShuntingLimit)


def _is_on_speed(candidate: Candidate) -> bool:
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
        return contest.rules_win(_UNSPECIFIC)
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

    def sets_speed(each: Candidate) -> bool:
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
        if self.has_rows and words >= _SENTENCE and not self.gives_speed and not question.engine:
            return not set(question.numbers) <= {Slot.TRAIN}
        if self.has_rows:
            return words < 3 or bool(question.given) or Part.PLACES not in subject.takes
        return words < 2 + len(question.numbers)

    def is_beside_the_point(self, contest: Contest) -> bool:
        if self.found.subject.weak and _ASKS_LEAVE.match(contest.found.question):
            return True
        is_telling = self.is_specific and not self.found.subject.weak
        return contest.table_share < (_BESIDE_THE_POINT if is_telling else _UNSPECIFIC)

    def loses(self, contest: Contest) -> bool:
        found = contest.found
        if found.closeness < Closeness.NEAREST or (self.has_rows and len(self.found.question.numbers) > 1):
            return False
        # The table shows its own rows better, once it knows which.
        if type(found.best.row) in self.found.subject.tables and (self.found.question.engine or not self.loose):
            return False
        if not self.loose:
            is_in_prose = isinstance(found.best.row, Rule) and found.knows_places
            return found.best.share >= _ALL_OF_IT and (is_in_prose or not self.is_specific)
        if self.gives_speed:
            return _beats_speed(contest)
        is_about_it = self.found.subject.weak or not (self.has_rows and self.naming) or found.speaks_of(self.naming)
        if not is_about_it and found.best.share < 0.65:
            return False
        standing = _UNSPECIFIC if not self.is_specific else _SPECIFIC if found.knows_places else 1.1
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
    contest = Contest(await _search(reading, library), claim.loose)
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
    is_named = (
        claim.has_rows and found.subject.facts and not question.given and contest.table_share >= _BESIDE_THE_POINT
    )
    if claim.is_beside_the_point(contest) and not (found.plain or has_figures or claim.gives_speed or is_named):
        return replies.nothing_found(contest.found, library, choices=table)
    return _table_with(contest, library, gives_speed=claim.gives_speed)


def _is_no_slip(reading: Reading, found: Closest) -> bool:
    """Whether the words that the reader lacked are ordinary ones, and not a place or number that was mistyped."""
    strange = {word.sought.stem for word in found.words if not word.is_known}
    unknown = [item for item in reading.of(Kind.UNKNOWN) if item is not reading.items[0] or not item.text.istitle()]
    odd = [item for item in unknown if stem(item.text.lower()) in strange]
    telling = sum(word.sought.sort is Sort.TELLING for word in found.words)
    is_named = any(item.text.istitle() and len(item.text) > 1 for item in unknown)
    return not is_named and (not odd or telling > 1 + len(odd))


def _is_prose(reading: Reading, found: Closest) -> bool:
    """Whether the words that the reader lacked can be no names: there are many others, or they are long compounds."""
    lacked = [item for item in reading.items if item.doubt is Doubt.UNKNOWN]
    if not lacked or any(not item.text.islower() and item is not reading.items[0] for item in lacked):
        return False
    places = reading.book.derived(lexicon).places
    if any(len(item.text) >= _COMPOUND for item in lacked) and not reading.figures:
        return not any(places.suggestions(item.text) for item in lacked if reading.stands_as_place(item))
    return not places_named(reading) and sum(word.sought.sort is Sort.TELLING for word in found.words) >= _SENTENCE


async def against_fault(fault: Interrupt, text: str, library: Library) -> Reply | None:
    """None leaves the fault standing: a mistyped number or place is better named than searched for."""
    reading = reading_of(text, library)
    # Weight that is left behind changes a train, and asks for no rule.
    if any(figure.change < 0 for figure in reading.figures):
        return None
    loose = loose_words(reading, None, is_specific=False)
    is_table_like = len(reading.figures) > 1 or len(places_named(reading)) > 1 or isinstance(fault, Choose)
    telling = sum(word.sort is Sort.TELLING for word in sought(text))
    if not loose and (is_table_like or telling < 2):
        return None
    contest = Contest(await _search(reading, library), loose)
    found = contest.found
    if is_table_like:
        return replies.answered(found, library) if contest.rules_win(_SPECIFIC) else None
    if _is_prose(reading, found):
        is_near = found.closeness >= Closeness.NEAREST
        return replies.answered(found, library) if is_near else replies.nothing_found(found, library)
    if not _is_no_slip(reading, found):
        if not contest.rules_win(_UNSPECIFIC):
            return None
        is_printed = any(item.text in printed(found.best.row) for item in reading.of(Kind.UNKNOWN))
        return replies.answered(found, library) if is_printed or telling > 2 else None
    if found.closeness <= Closeness.FAR:
        return replies.nothing_found(found, library) if loose and not reading.figures else None
    # A number that fits no table may be the very one that a rule speaks of.
    is_answered = not reading.figures or contest.rules_win(_UNSPECIFIC) or found.best.share >= _ALL_OF_IT
    return replies.answered(found, library) if is_answered else None


async def against_lookup(lookup: Lookup[Any], text: str, library: Library) -> Reply | None:
    loose = unprinted((word.stem for word in sought(text) if word.sort is Sort.TELLING), lookup, library.book)
    if not loose:
        return None
    contest = Contest(await _search(reading_of(text, library), library), loose)
    if contest.rules_win() and type(contest.found.best.row) not in lookup.tables:
        return replies.answered(contest.found, library, choices=[lookup.name])
    return None


async def unopposed(text: str, library: Library) -> Closest | None:
    """For a message that no table takes."""
    return await _search(reading_of(text, library), library) if len(keys(text)) <= MOST_WORDS else None
