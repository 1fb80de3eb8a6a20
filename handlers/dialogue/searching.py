"""Read: the search of the rules, and how much of a question its best rows explain."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Final

from handlers.catalogue.entries import Subject
from handlers.dialogue.loose import places_named
from handlers.language.items import Kind
from handlers.language.library import Library
from handlers.language.reading import Reading
from handlers.language.tokens import pattern
from handlers.questions.closest import Closest, closest
from handlers.questions.found import title
from handlers.questions.instructions import closest_paragraphs
from knowledge.books.finding.query import Sort, sought
from knowledge.books.finding.scoring import ScoredRow
from knowledge.books.finding.words import root, stem, words_of
from knowledge.books.models.prose import Rule, Term
from knowledge.books.models.speeds import Restriction, ShuntingLimit
from knowledge.books.models.stations import Tracks

# Too many rules have these in their titles.
_ANY_VEHICLE: Final = {"vagn", "fordon", "lok"}
# The share of the loose words that a rule must have, to be shown where they stop a table.
_OF_THE_LOOSE: Final = 0.35
_SPEED: Final = pattern(r"\b(?:fart|hastighet)(?:en)?\b")


@dataclass(frozen=True)
class Contest:
    """What the search found, against the words that the table's reading left unexplained."""

    found: Closest
    loose: frozenset[str]

    @classmethod
    def over(cls, words: Iterable[str], found: Closest) -> "Contest":
        return cls(found, frozenset(map(stem, words_of(" ".join(words)))))

    def _loose_weights(self) -> list[float]:
        words = self.found.words
        return [0 if self.loose.isdisjoint(map(stem, word.sought.words)) else word.weight for word in words]

    @property
    def table_share(self) -> float:
        return 1 - sum(self._loose_weights()) / (sum(word.weight for word in self.found.words) or 1)

    def explained_by(self, candidate: ScoredRow) -> float:
        """The share of the loose words."""
        weights = self._loose_weights()
        return sum(weight * fit for weight, fit in zip(weights, candidate.fits, strict=True)) / (sum(weights) or 1)


def _with_names(reading: Reading) -> str:
    """The books print names, so a signature is written out."""
    text = reading.text
    for item in reversed(places_named(reading)):
        text = f"{text[: item.start]}{item.names[0]}{text[item.end :]}"
    return text


async def search_documents(reading: Reading, library: Library) -> tuple[Closest, tuple[str, ...]]:
    """Return what comes closest in the railway's own documents, and the places along the way that is asked about."""
    book = library.book
    is_ours = reading.book.id == book.id
    named = tuple(item.names[0] for item in places_named(reading) if is_ours and item.names[0] in book.places)
    route = book.network.route(named[0], named[-1]) if len(named) > 1 else None
    found = await closest_paragraphs(_with_names(reading) if named else reading.text, library, named)
    return found, route.places if route else named


async def search(reading: Reading, library: Library) -> Closest:
    text, places = _with_names(reading), places_named(reading)
    engines = [name for item in reading.of(Kind.ENGINE) for name in item.names]
    found = await closest(text, library, [item.names[0] for item in places], reading.book if places else None, engines)
    return replace(found, typed=reading.text)


def gives_kmh(candidate: ScoredRow) -> bool:
    row = candidate.row
    return "km/h" in row.text if isinstance(row, Rule) else isinstance(row, Restriction | ShuntingLimit)


def bears_on_speed(candidate: ScoredRow) -> bool:
    """Return whether it could answer a question on speed. A list of tracks could not."""
    return not isinstance(candidate.row, Tracks | Term)


def _is_on_speed(candidate: ScoredRow) -> bool:
    return gives_kmh(candidate) or (isinstance(candidate.row, Rule) and bool(_SPEED.search(candidate.row.text)))


def _titled(candidate: ScoredRow) -> set[str]:
    return {root(stem(word)) for word in words_of(title(candidate.row))}


def rule_on_loose_words(contest: Contest, *, asks_speed: bool) -> Closest | None:
    """Return a general rule at home whose title has a word that the table left out."""
    found = contest.found
    loose = [word.sought for word in found.words if word.sought.stem in contest.loose]
    roots = {root(word.stem) for word in loose if word.sort is Sort.TELLING and not word.is_verb} - _ANY_VEHICLE
    for each in found.in_sight:
        is_general = isinstance(each.row, Rule) and not each.row.places
        is_about_it = bool(roots & _titled(each)) and contest.explained_by(each) >= _OF_THE_LOOSE
        if is_general and is_about_it and (gives_kmh(each) or not asks_speed):
            return replace(found, candidates=[each])
    return None


async def speed_rule(reading: Reading, subject: Subject, library: Library) -> Closest | None:
    """A rule on speed for a word that was not understood. The places would only drown that word."""
    strange = " ".join(item.text for item in reading.unexplained(subject.name))
    roots = {root(word.stem) for word in sought(strange) if word.sort is Sort.TELLING} - _ANY_VEHICLE
    if not roots:
        return None
    found = await closest(f"{strange} hastighet", library)

    # A rule for war answers only to a word that no other rules have.
    with_word = {each.row.scope for each in found.candidates if isinstance(each.row, Rule) and each.fits[0] == 1}
    scopes = {"", *with_word} if len(with_word) == 1 else {""}

    def sets_speed(each: ScoredRow) -> bool:
        is_general = isinstance(each.row, Rule) and not each.row.places and each.row.scope in scopes
        return is_general and found.is_at_home(each) and _is_on_speed(each) and bool(roots & _titled(each))

    setting = list(filter(sets_speed, found.candidates))
    return replace(found, candidates=setting) if setting else None
