"""A message read against the book that explains it best."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from handlers.language.circumstances import Stated
from handlers.language.features import names_feature
from handlers.language.items import Item, Itemizer, Kind
from handlers.language.lexicon import Doubt, lexicon
from handlers.language.numbers import Figure, read_figures
from handlers.language.slots import Slot
from handlers.language.tokens import tokenize
from handlers.language.vocabulary import NUMERAL, Role, Vocabulary
from handlers.replies import wording
from handlers.replies.interrupts import Choose, Refused
from knowledge.books.book import Book
from knowledge.books.search import fold

_ORDER = {Role.FROM: 0, Role.VIA: 2, Role.TO: 3}
_TERSE = 5
_ENTERING = (" in", "infart", "infarten", "vaxeln", "vaxlarna")


@dataclass(frozen=True)
class Reading:
    book: Book
    text: str
    items: Sequence[Item]
    # Circumstances, whose words are blanked among the items.
    stated: Stated = field(default_factory=Stated)

    @cached_property
    def doubt(self) -> int:
        return sum(item.doubt for item in self.items)

    @cached_property
    def _figures(self) -> tuple[list[Figure], set[int]]:
        return read_figures(self.items)

    @property
    def figures(self) -> list[Figure]:
        return self._figures[0]

    @cached_property
    def free_words(self) -> list[Item]:
        """The words that no number has used as its label or unit."""
        used = self._figures[1]
        return [item for index, item in enumerate(self.items) if item.kind is Kind.WORD and index not in used]

    @cached_property
    def mentions(self) -> list[str]:
        engine_named = bool(self.of(Kind.ENGINE))
        words = (item.word for item in self.free_words if not (engine_named and item.word.role is Role.ENGINE))
        return list(dict.fromkeys(word.subject for word in words if word.subject and not word.hint))

    @cached_property
    def hints(self) -> list[str]:
        return [item.word.subject for item in self.free_words if item.word.subject and item.word.hint]

    @cached_property
    def asked(self) -> frozenset[Slot]:
        """In "bromskraft 380 ton" the first word may ask as well as label."""
        either = [Slot.FORCE for each in self.figures if each.by_command and each.has_unit and Slot.FORCE in each.slots]
        return frozenset([*either, *(item.word.label for item in self.free_words if item.word.label)])

    @cached_property
    def no_brakes(self) -> bool:
        """Said of the brakes as a whole, with no figure."""
        return self.has(Role.NO_BRAKES) or any(
            item.word.label in (Slot.UNBRAKED, Slot.CUT_OUT) for item in self.free_words
        )

    def of(self, *kinds: Kind) -> list[Item]:
        return [item for item in self.items if item.kind in kinds]

    def has(self, *roles: Role) -> bool:
        return any(item.word.role in roles for item in self.items)

    @cached_property
    def _indexes(self) -> dict[int, int]:
        return {item.start: index for index, item in enumerate(self.items)}

    def beside(self, item: Item, offset: int) -> Item | None:
        index = self._indexes[item.start] + offset
        return self.items[index] if 0 <= index < len(self.items) else None

    def role_before(self, item: Item) -> Role | None:
        before = self.beside(item, -1)
        return before.word.role if before else None

    def rewritten(self, item: Item, replacement: str) -> str:
        return f"{self.text[: item.start]}{replacement}{self.text[item.end :]}"

    def name(self, item: Item) -> str:
        """The one name that an item stands for; asks when there are several, or the match is a guess."""
        if item.kind is Kind.ENGINE and self.has(Role.ENGINE):
            # A railbus may share its number with a locomotive, but is no "lok".
            engines = [name for name in item.names if self.book.engines[name].kind not in ("railbus", "trailer")]
            if len(engines) == 1:
                return engines[0]
        if central := self._central(item):
            return central
        if len(item.names) == 1 and item.doubt is not Doubt.GUESS:
            return item.names[0]
        prefix = "lok " if item.kind is Kind.ENGINE and self.role_before(item) is not Role.ENGINE else ""
        prefix = "tåg " if item.kind is Kind.TRAIN else prefix
        meanings = {name: self.rewritten(item, prefix + name) for name in item.names}
        raise Choose(f"Menar du {wording.one_of(item.names)} med {wording.quoted(item.text)}?", meanings)

    def _central(self, item: Item) -> str | None:
        """Return the central station of a town that is one end of a stretch. At a place, the choice matters more."""
        if item.kind is not Kind.PLACE or len(item.names) < 2 or len(self.of(Kind.PLACE)) < 2:
            return None
        return next((name for name in item.names if fold(name) == f"{fold(item.text)} c"), None)

    def places(self) -> tuple[str, ...]:
        """In running order, whichever order "från" and "till" came in."""
        named = sorted(self._on_the_way(), key=self._place_order)
        names = [self.name(item) for item in named]
        if not names and (lines := self.of(Kind.LINE)):
            stops = self.book.network.lines[self.name(lines[0])]
            return stops[0].place, stops[-1].place
        # "Storfors (Sf)" is one place.
        repeated = [
            i > 0 and name == names[i - 1] and self._restates(named[i - 1], named[i]) for i, name in enumerate(names)
        ]
        return tuple(name for name, repeat in zip(names, repeated, strict=True) if not repeat)

    def _on_the_way(self) -> list[Item]:
        """Return the places, without one that only says where the speaker is before a whole stretch is named."""
        items = self.of(Kind.PLACE)
        roles = [self.role_before(item) for item in items]
        return items[1:] if len(items) > 2 and roles[:2] == [Role.AT, Role.FROM] else items

    @property
    def names_destination(self) -> bool:
        """Return whether a place is led in by "till". "In till Storfors" is about the place itself."""
        leads = [lead for item in self.of(Kind.PLACE) if (lead := self.beside(item, -1)) and lead.word.role is Role.TO]
        return any(not fold(self.text[: lead.start]).rstrip().endswith(_ENTERING) for lead in leads)

    def _restates(self, first: Item, second: Item) -> bool:
        return self.beside(first, 1) is second and first.text.lower() != second.text.lower()

    def _place_order(self, item: Item) -> float:
        role = self.role_before(item)
        if role in _ORDER:
            return _ORDER[role]
        first = self.of(Kind.PLACE)[0]
        return 1 if item is first else 3 if self.role_before(first) is not Role.TO else 1

    def refuse_bad_numbers(self, subject: str | None) -> None:
        """A word that is, scales or spoils a number may not be left out."""
        for before, item, after in zip([None, *self.items], self.items, [*self.items[1:], None], strict=False):
            if subject in item.word.harmless_in:
                continue
            follows = before is not None and before.kind is Kind.NUMBER
            if follows and before and item.word.role is Role.FOREIGN_UNIT:
                written = wording.quoted(self.text[before.start : item.end])
                raise Refused(f"Jag räknar inte om {written}. Ange vikt i ton, hastighet i km/h och lutning i ‰.")
            if item.word.role is Role.NOT and after and after.kind is not Kind.PAUSE and self._negates(after):
                written = wording.quoted(self.text[item.start : after.end])
                raise Refused(f"Jag kan inte räkna med {written}. Fråga om det som gäller, utan undantag.")
            if item.text.lower() == "eller" and after and after.kind is Kind.NUMBER:
                raise Refused(
                    f"Jag räknar med ett värde i taget. Ta bort ”eller {after.text}”, och fråga om det för sig."
                )
            between_numbers = item.kind is Kind.DASH and follows and after and after.kind is Kind.NUMBER
            if between_numbers and before and after and before.end == item.start and "+" not in before.text:
                written = wording.quoted(self.text[before.start : after.end])
                raise Refused(f"Jag räknar med ett värde i taget, inte {written}. Välj ett av talen.")
            stuck = follows and before and before.end == item.start and item.text[0].isalpha()
            if item.kind is not Kind.UNKNOWN and not (stuck and not item.word.unit and not item.word.label):
                continue
            glued = [
                other
                for other in (before, after)
                if other and other.kind is Kind.NUMBER and (other.end == item.start or other.start == item.end)
            ]
            if glued or NUMERAL.fullmatch(fold(item.text)) or not item.text.isalpha():
                start, end = min(i.start for i in (item, *glued)), max(i.end for i in (item, *glued))
                written = wording.quoted(self.text[start:end])
                raise Refused(f"Jag förstår inte {written}. Skriv varje tal med siffror, till exempel 770 ton.")

    def _negates(self, item: Item) -> bool:
        return item.kind in (Kind.NUMBER, Kind.PLACE, Kind.ENGINE, Kind.GROUP, Kind.TRAIN) or item.word.role in (
            Role.ENGINE,
            Role.GROUP,
        )

    def unexplained(self, subject: str | None) -> list[Item]:
        """Words that were not understood, or that say something which this subject has no use for."""
        return [
            item
            for item in self.items
            if subject not in item.word.harmless_in
            and (item.word.role is Role.NOT or (_is_foreign(item) and not self.stated.explains(item.text)))
        ]

    def stands_as_place(self, item: Item) -> bool:
        if len(self.items) > _TERSE and item.text.islower() and self.book.derived(lexicon).is_word(item.text):
            return False
        before, after = self.beside(item, -1), self.beside(item, 1)
        neighbours = [other.kind for other in (before, after) if other]
        led = self.role_before(item) in (Role.FROM, Role.TO, Role.VIA)
        count = len(self.of(Kind.PLACE))
        if count >= 2 or self.of(Kind.LINE):
            is_via = before is not None and before.text.lower() == "via"
            return Kind.DASH in neighbours or is_via or (led and item.text[0].isupper())
        ends = after is None or after.kind is not Kind.WORD or len(self.items) <= 6
        if Kind.DASH in neighbours or (Kind.PLACE in neighbours and ends) or led:
            return True
        if before and (item.text[0].isupper() or (count and before.word.role is Role.AND)):
            return True
        # With nothing else to ask about, the odd word out is most likely a place.
        return not count and len(self.items) <= _TERSE and not self.of(Kind.NUMBER, Kind.ENGINE, Kind.TRAIN)

    def interpretations(self) -> list[str]:
        slips = [item for item in self.of(Kind.PLACE) if item.doubt is Doubt.SLIP]
        towns = [(item, name) for item in self.of(Kind.PLACE) if (name := self._central(item))]
        meant = [*((item, item.names[0]) for item in slips), *towns]
        return [f"Jag läste {wording.quoted(item.text)} som {name}." for item, name in meant]


def _is_foreign(item: Item) -> bool:
    word = item.word
    return item.kind in (Kind.WORD, Kind.UNKNOWN) and not (word.role or word.subject or word.label or word.unit)


def _has_a_name(reading: Reading) -> bool:
    """In a sentence, "kränger" is no slip for another book's Kränge."""
    named = reading.of(Kind.PLACE, Kind.LINE, Kind.ENGINE, Kind.TRAIN)
    return len(named) > 1 or any(
        item.doubt < Doubt.SLIP or item.text[0].isupper() or reading.role_before(item) in (*_ORDER, Role.AT)
        for item in named
    )


@lru_cache(maxsize=16)
def _read(text: str, vocabulary: Vocabulary, book: Book, stated: Stated) -> Reading:
    """The tables and the search both read a message, against each book."""
    return Reading(book, text, Itemizer(*stated.blanked(text, tokenize(text)), vocabulary, book).run(), stated)


def read(
    text: str, vocabulary: Vocabulary, home: Book, others: Iterable[Book] = (), stated: Stated | None = None
) -> list[Reading]:
    """The least doubtful readings: the home book's alone, unless other books explain more."""
    stated = stated or Stated()
    at_home = _read(text, vocabulary, home, stated)
    # A bridge that the book names gives way only to a place of exactly that name, written as one.
    features = [item for item in at_home.of(Kind.UNKNOWN) if names_feature(item.text, home)]
    doubt = at_home.doubt - sum(item.doubt - (Doubt.DOTS if item.text.istitle() else Doubt.NONE) for item in features)
    if not doubt:
        return [at_home]
    away = [_read(text, vocabulary, book, stated) for book in others if book is not home]
    # A book that knows none of the places named here is no better for knowing an engine.
    least = len([item for item in at_home.of(Kind.PLACE) if not item.doubt])
    away = [other for other in away if other.doubt < doubt and len(other.of(Kind.PLACE)) >= least]
    away = [other for other in away if len(other.items) <= _TERSE or _has_a_name(other)]
    return [other for other in away if other.doubt == min(each.doubt for each in away)] or [at_home]
