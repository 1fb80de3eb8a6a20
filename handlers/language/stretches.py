"""A stretch at the start of a text that goes on with something else."""

from collections.abc import Iterable

from handlers.language.items import Item, Kind
from handlers.language.lexicon import Doubt
from handlers.language.reading import Reading, read
from handlers.language.vocabulary import Role, Vocabulary
from knowledge.books.book import Book


def joins_places(item: Item) -> bool:
    roles = (Role.FROM, Role.TO, Role.VIA, Role.AND, Role.LINK, Role.FILLER)
    return item.kind in (Kind.DASH, Kind.PAUSE) or (item.word.role in roles and not item.word.label)


def _stretch_span(reading: Reading) -> tuple[int, int] | None:
    """Where a stretch at the start of the text ends, and how doubtful it is. A misspelt one counts too."""
    ends: list[Item] = []
    dashed = False
    for index, item in enumerate(reading.items):
        after = reading.items[index + 1 : index + 2]
        chained = (
            bool(ends) and reading.items[index - 1].kind is Kind.DASH and reading.items[index - 1].end == item.start
        )
        if len(ends) >= 2 and not chained and not (item.kind is Kind.DASH and item.start == ends[-1].end):
            break
        if item.kind is Kind.PLACE or (
            item.kind is Kind.UNKNOWN and (chained or (after and after[0].kind is Kind.DASH) or (ends and dashed))
        ):
            ends.append(item)
        elif not joins_places(item):
            break
        dashed = item.kind is Kind.DASH or item.word.role is Role.TO
    if not ends or all(item.kind is Kind.UNKNOWN and not item.text[0].isupper() for item in ends):
        return None
    return ends[-1].end, sum(item.doubt for item in ends) + Doubt.UNKNOWN * (len(ends) < 2)


def split_stretch(line: str, vocabulary: Vocabulary, books: Iterable[Book]) -> tuple[str, str] | None:
    """The stretch and the rest, by the book that reads it best."""
    head = " ".join(line.split(" ")[:12])
    spans = [span for book in books if (span := _stretch_span(read(head, vocabulary, book)[0]))]
    end = min(spans, key=lambda span: span[1])[0] if spans else None
    return (line[:end], line[end:]) if end else None
