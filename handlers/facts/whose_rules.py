"""Whose rule a reply goes by, in words."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Final

from handlers.language.library import Library
from handlers.replies import wording
from knowledge.books.book import Book
from knowledge.books.lookups import conditions
from knowledge.books.models.prose import Rule, Term
from knowledge.books.models.row import Row
from knowledge.books.models.speeds import Condition

HISTORICAL: Final = "historisk bok"


def is_historical(source: Book, book: Book) -> bool:
    """Whether a living railway takes something from one of the bundled books."""
    return book.is_own and not source.is_own


def credit(source: Book, book: Book) -> str:
    """Return the name of the book that something is taken from."""
    return source.manifest.short_title + wording.bracketed(HISTORICAL if is_historical(source, book) else None)


def own_provisions(book: Book, paragraph: str) -> list[str]:
    """Return the railway's own rules on a paragraph of säo, which come before that."""
    number, is_ours = paragraph.partition(":")[0], book.is_own and book.follows_sao
    rules = (rule for rule in book.rows(Rule) if {number, paragraph} & {*rule.paragraphs}) if is_ours else ()
    return [f"Er egen bestämmelse går först, {rule.title}: {rule.text}" for rule in rules]


def own_figures(library: Library, source: Book, rows: Iterable[Row]) -> list[str]:
    """Return the railway's own speeds that come before those in another book's rules or terms."""
    texts = [row.title if isinstance(row, Rule) else row.term for row in rows if isinstance(row, Rule | Term)]
    book, rulebook = library.book, library.shelf.rulebook_of(library.book)
    above = rulebook if rulebook and rulebook.is_own and rulebook.id != source.id else None
    own = conditions.overruling(book, above, " ".join(texts)) if book.is_own and source.id != book.id else []
    return [
        f"Er egen gräns går först, {row.name}{wording.bracketed(', '.join(row.places))}: högst {row.kmh} km/h."
        for row in own
    ]


@dataclass(frozen=True)
class Figure:
    """The speed that holds under a condition."""

    kmh: int
    row: Condition
    source: Book

    def told(self, book: Book) -> str:
        """Return where it stands."""
        return ", ".join(filter(None, (credit(self.source, book), self.row.source)))


def figure_for(name: str, book: Book, rulebook: Book | None, places: Sequence[str]) -> Figure | None:
    """Return the lowest speed for the condition on the way, or None where no book that holds gives one."""
    rows = conditions.applying(conditions.named(name, book, rulebook), book, places, ())
    theirs = conditions.named(name, rulebook, None) if rulebook else []
    if not rows or any(isinstance(row.kmh, str) for row in rows):
        return None
    found = (
        Figure(row.kmh, row, rulebook if rulebook and row in theirs else book)
        for row in rows
        if isinstance(row.kmh, int)
    )
    return min(found, key=lambda figure: figure.kmh, default=None)
