"""The circumstances that a book sets a limit for."""

from handlers.language.question import Question
from handlers.replies import wording
from handlers.replies.citing import cited
from handlers.replies.reply import Reply
from knowledge.books.book import Book
from knowledge.books.lookups.conditions import named
from knowledge.books.models.cells import DASH
from knowledge.books.models.speeds import Condition


def _line(row: Condition) -> str:
    limits = [
        "boken ger ingen hastighet" if row.kmh == DASH else None,
        f"högst {wording.kmh(row.kmh)}" if isinstance(row.kmh, int) else None,
        f"högst {row.max_wagons} vagnar" if row.max_wagons else None,
        f"högst {row.max_axles} axlar" if row.max_axles else None,
    ]
    said = ", ".join(filter(None, limits)) or "ingen egen gräns"
    return f"• {row.name}{wording.bracketed(', '.join(row.places))}: {said}"


def remarked(question: Question, book: Book) -> Reply | None:
    """What the book says of a premise, where no place is given to apply it to."""
    rows = [row for name in question.conditions for row in named(name, book, None) if row.remark and not row.kmh]
    return cited(book, [row.remark for row in rows], rows) if rows else None


def listing(_: Question, book: Book) -> Reply:
    rows = [row for row in book.rows(Condition) if row.when != "many_engines"]
    lines = ["Förutsättningar som kan anges i en fråga om hastighet eller en tågkontroll", *map(_line, rows)]
    remarks = [f"{wording.sentence(row.name)[:-1]}: {row.remark}" for row in rows if row.remark]
    return cited(book, lines, rows, details=remarks)
