"""A railway's own documents: where a paragraph stands, and the speeds that they state."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Final

from handlers.replies import wording
from handlers.replies.passages import units_of
from handlers.replies.reply import Reply
from knowledge.books.book import Book
from knowledge.books.finding.query import Sort, sought
from knowledge.books.finding.words import root, stem, words_of
from knowledge.books.lookups.km_posts import holds_km
from knowledge.books.models.prose import Instruction

_KMH: Final = re.compile(
    r"(?<![0-9,.+])([0-9]{1,3})(?:,[0-9])? ?(?:km ?/ ?(?:h|tim|t)\b|(?:km|kilometer) (?:i|per) tim)"
)
_IN_WORDS: Final = {"fem": 5, "tio": 10, "femton": 15, "tjugo": 20, "tjugofem": 25, "trettio": 30, "fyrtio": 40}
_SPELLED: Final = re.compile(
    rf"\b({'|'.join(_IN_WORDS)})(?= (?:km|kilometer))|\b(?:sth|hastighet):? ([0-9]+)(?=[.;]|$)", re.I
)
_POST: Final = r"([0-9]{1,3}(?:[,.+][0-9]{1,3})?)"
_KM_POSTS: Final = re.compile(rf"\bkm:? {_POST}(?: ?(?:[-–—]|och|till) ?{_POST}(?! ?km/|[0-9]))?", re.IGNORECASE)
_OPEN_ENDED: Final = re.compile(r"\b(?:från|till|före|efter|bortom|utom|om) km", re.IGNORECASE)
_NEAR_KM: Final = Decimal("0.5")
_MOST_FOLDED: Final = 12
_ON_THE_WHOLE_LINE: Final = re.compile(r"\b(?:banans|linjens|på (?:hela )?(?:banan|linjen))\b", re.IGNORECASE)
_QUOTED: Final = 2
_SPEED_STEMS: Final = frozenset(map(stem, ("hastighet", "kmh", "sth")))


def heading(row: Instruction) -> str:
    return f"{row.number} {row.title}".strip()


def place_of(row: Instruction) -> str:
    """Return its document, heading and page, as far as it has them."""
    parts = (row.document, heading(row), row.item and f"punkt {row.item}", row.page and f"s. {row.page}")
    return ", ".join(filter(None, parts))


def button(row: Instruction) -> str:
    return f"avsnitt {heading(row) or row.document}"


@dataclass(frozen=True)
class StatedSpeed:
    """A sentence with a speed. The lowest figure only decides whether it is quoted."""

    order: int
    kmh: int
    sentence: str
    row: Instruction
    places: frozenset[str]
    posts: tuple[Decimal, ...]
    # It may reach further than its km posts.
    is_open: bool

    @property
    def quote(self) -> str:
        is_bare = self.row.headings and not _KMH.search(self.sentence)
        return f"”{' '.join((self.row.labelled if is_bare else self.sentence).split())}” ({place_of(self.row)})"


def _stated(book: Book) -> list[StatedSpeed]:
    found: list[StatedSpeed] = []
    for row in book.rows(Instruction):
        for text in [row.labelled] if row.headings else [unit.text for unit in units_of(row.text)]:
            figures = [int(each) for each in _KMH.findall(text)]
            figures += [int(digits or _IN_WORDS[word.lower()]) for word, digits in _SPELLED.findall(text)]
            if figures:
                words = {word.removesuffix("s") for word in re.findall(r"\w+", text)}
                places = (name for name in book.places if {w.removesuffix("s") for w in name.split()} <= words)
                printed = [post for pair in _KM_POSTS.findall(text) for post in pair if post]
                posts = tuple(Decimal(re.sub(r"[,+]", ".", post)) for post in printed)
                is_open = len(figures) > 1 or (len(posts) == 1 and bool(_OPEN_ENDED.search(text)))
                sentence = row.text if row.headings else text
                found.append(StatedSpeed(len(found), min(figures), sentence, row, frozenset(places), posts, is_open))
    return found


def _lies_on(speed: StatedSpeed, book: Book, places: Sequence[str]) -> bool | None:
    """Return whether it names a spot on the way, or None where it names none or no way is given."""
    if not places or not (speed.places or speed.posts):
        return None
    ends = sorted(speed.places)
    between = {place for end in ends[1:] if (way := book.network.route(ends[0], end)) for place in way.places}
    if not {*speed.places, *between}.isdisjoint(places):
        return True
    if not speed.posts:
        # "Norr om Dala" reaches further than Dala.
        return None
    steps = [
        step for place in places for step in book.network.steps_from(place) if len(places) < 2 or step.end in places
    ]
    low, high = min(speed.posts), max(speed.posts)
    inside = (km for name in places if (km := book.places[name].km) is not None and low <= km <= high)
    posts = (*speed.posts, *inside)
    is_held = any(holds_km(book, (step.start, step.end), km) is not False for step in steps for km in posts)
    return is_held or (None if speed.is_open else False)


def _speaks_of(speed: StatedSpeed, forms: Collection[str]) -> bool:
    stems = {stem(word) for word in words_of(f"{speed.row.title} {speed.sentence}")}
    return any(each in forms or root(each) in forms for each in stems)


@dataclass(frozen=True)
class Lower:
    """The documents' speeds below a given one, the lowest first."""

    # For the very thing or km post that is asked about.
    direct: Sequence[StatedSpeed] = ()
    # Those and the next most telling: for a spot on the way, and for the whole line.
    quoted: Sequence[StatedSpeed] = ()
    others: Sequence[StatedSpeed] = ()

    @property
    def summary(self) -> list[str]:
        if not self.others:
            return []
        figures = wording.all_of(map(str, sorted({speed.kmh for speed in self.others})))
        rows = sorted(self.others, key=lambda speed: speed.order)
        headings = list(dict.fromkeys(speed.row.number or speed.row.title or speed.row.document for speed in rows))
        where = ", ".join(headings[:6]) + " m.fl" * (len(headings) > 6)
        return [f"Instruktionen har {'också ' * bool(self.quoted)}{figures} km/h för vissa fall: {where}."]

    @property
    def warnings(self) -> list[str]:
        return [*(f"Lägre i egen instruktion: {speed.quote}" for speed in self.quoted), *self.summary]

    @property
    def rows(self) -> list[tuple[str, str]]:
        """Return the warnings as the labelled rows of an order."""
        quotes = [("Lägre i egen instruktion", speed.quote) for speed in self.quoted]
        return [*quotes, *(("Obs", line) for line in self.summary)]

    @property
    def details(self) -> list[str]:
        return [f"• {speed.quote}" for speed in self.others[:_MOST_FOLDED]]

    def added_to(self, reply: Reply) -> Reply:
        """Return the reply with these speeds. One for the very thing that is asked about goes before its figure."""
        if not self.direct:
            return reply.adding(warnings=self.warnings, details=self.details)
        rest = replace(self, quoted=self.quoted[1:])
        led = reply.but(
            headline=f"Egen instruktion: {self.quoted[0].quote}",
            working=(f"Utan den: {reply.headline}", *reply.working),
        )
        return led.adding(warnings=rest.warnings, details=self.details)


def lower_than(
    kmh: int | None,
    book: Book,
    places: Sequence[str] = (),
    about: str = "",
    km: Decimal | None = None,
    told: Instruction | None = None,
) -> Lower:
    """Return the lower speeds that may hold at the places, or at a km post. With no `kmh`, every speed is lower."""
    forms = {form for word in sought(about) if word.sort is Sort.TELLING for form in (word.stem, root(word.stem))}
    stated = (each for each in book.derived(_stated) if (kmh is None or each.kmh < kmh) and each.row is not told)
    lying = {each: _lies_on(each, book, places) for each in sorted(stated, key=lambda each: each.kmh)}
    lower = [each for each, lies_on in lying.items() if lies_on is not False]
    direct = [
        each
        for each in lower
        if _speaks_of(each, forms - _SPEED_STEMS)
        or (km is not None and each.posts and min(each.posts) - _NEAR_KM <= km <= max(each.posts) + _NEAR_KM)
    ]
    on_the_way = [each for each in lower if lying[each] and km is None]
    general = [each for each in lower if _ON_THE_WHOLE_LINE.search(each.sentence) and not each.posts]
    telling = list(dict.fromkeys([*direct, *on_the_way]))[:_QUOTED]
    quoted = list(dict.fromkeys([*telling, *(() if direct else general[:1])])) or (lower if len(lower) == 1 else [])
    return Lower(direct, quoted, [each for each in lower if each not in quoted])


def lowest_in(row: Instruction, book: Book) -> int | None:
    return min((speed.kmh for speed in book.derived(_stated) if speed.row is row), default=None)
