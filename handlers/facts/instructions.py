"""A railway's own documents: where a paragraph stands, and the speeds that they state."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Final

from handlers.replies import wording
from handlers.replies.passages import units_of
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
_KM_POST: Final = re.compile(r"\bkm:? ([0-9]{1,3})(?:[,.+]([0-9]{1,3}))?", re.IGNORECASE)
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

    kmh: int
    sentence: str
    row: Instruction
    places: frozenset[str]
    posts: tuple[Decimal, ...]

    @property
    def quote(self) -> str:
        over = self.row.headings and f" under ”{self.row.headings}”"
        return f"”{' '.join(self.sentence.split())}”{over} ({place_of(self.row)})"


def _stated(book: Book) -> list[StatedSpeed]:
    found = []
    for row in book.rows(Instruction):
        for text in [row.labelled] if row.headings else [unit.text for unit in units_of(row.text)]:
            figures = [int(each) for each in _KMH.findall(text)]
            figures += [int(digits or _IN_WORDS[word.lower()]) for word, digits in _SPELLED.findall(text)]
            if figures:
                words = {word.removesuffix("s") for word in re.findall(r"\w+", text)}
                places = (name for name in book.places if {w.removesuffix("s") for w in name.split()} <= words)
                posts = (Decimal(f"{km}.{part or 0}") for km, part in _KM_POST.findall(text))
                found.append(
                    StatedSpeed(min(figures), row.text if row.headings else text, row, frozenset(places), tuple(posts))
                )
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
    return any(holds_km(book, (step.start, step.end), km) is not False for step in steps for km in posts)


def _speaks_of(speed: StatedSpeed, forms: Collection[str]) -> bool:
    stems = {stem(word) for word in words_of(f"{speed.row.title} {speed.sentence}")}
    return any(each in forms or root(each) in forms for each in stems)


@dataclass(frozen=True)
class Lower:
    """What the documents have below a speed: the lines that show at once, and all of it."""

    shown: Sequence[str] = ()
    folded: Sequence[str] = ()


def lower_than(
    kmh: int | None, book: Book, places: Sequence[str] = (), about: str = "", told: Iterable[Instruction] = ()
) -> Lower:
    """Return the lower speeds that may hold at the places. Those for the spot, or for what it is `about`, are quoted.

    With no `kmh`, every speed is lower. Rows that are `told` already are left out.
    """
    forms = {form for word in sought(about) if word.sort is Sort.TELLING for form in (word.stem, root(word.stem))}
    told, ranked = list(told), []
    for speed in book.derived(_stated):
        if (kmh is None or speed.kmh < kmh) and speed.row not in told:
            lies_on = _lies_on(speed, book, places)
            is_general = bool(_ON_THE_WHOLE_LINE.search(speed.sentence))
            bears = [_speaks_of(speed, forms - _SPEED_STEMS), bool(lies_on), is_general]
            if lies_on is not False:
                ranked.append(((*bears, True).index(True), speed.kmh, speed))
    ranked.sort(key=lambda each: each[:2])
    quoted = [speed for rank, _, speed in ranked[:_QUOTED] if rank < 3 or len(ranked) == 1]
    others = [speed for _, _, speed in ranked if speed not in quoted]
    shown = [f"Obs, egen instruktion: {speed.quote}" for speed in quoted]
    if others:
        figures = wording.all_of(map(str, sorted({speed.kmh for speed in others})))
        headings = list(dict.fromkeys(speed.row.number or speed.row.title or speed.row.document for speed in others))
        where = ", ".join(headings[:6]) + " m.fl." * (len(headings) > 6)
        shown.append(f"Instruktionen har {'också ' * bool(quoted)}{figures} km/h för vissa fall: {where}.")
    return Lower(shown, [f"• {speed.quote}" for speed in others[:20]])


def lowest_in(row: Instruction, book: Book) -> int | None:
    return min((speed.kmh for speed in book.derived(_stated) if speed.row is row), default=None)
