"""A reply's last lines: how sure its values are, and where they stand."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Final

from handlers.replies import wording
from handlers.replies.fitting import Pieces, fitted
from handlers.replies.reply import Lines, Reply, Status
from knowledge.books.book import Book
from knowledge.books.models.row import Quality, Row

QUALITY_WORDS: Final = {
    Quality.CORRECTED: "Rättat",
    Quality.INFERRED: "Härlett",
    Quality.UNREADABLE: "Oläsligt",
}
_NOTES_SHOWN: Final = 2


def quality_lines(rows: Iterable[Row]) -> list[str]:
    notes: dict[Quality, dict[str, None]] = {}
    for row in rows:
        if row.quality is not Quality.PRINTED:
            notes.setdefault(row.quality, {})[wording.sentence(row.note)] = None
    lines = []
    for quality, word in QUALITY_WORDS.items():
        if found := list(notes.get(quality, ())):
            more = len(found) - _NOTES_SHOWN
            rest = f" Och {more} till: fråga om en plats eller en kortare sträcka." if more > 1 else ""
            lines.append(f"{word}: {' '.join(found[:_NOTES_SHOWN] if rest else found)}{rest}")
    return lines


def quality_warnings(rows: Iterable[Row]) -> list[str]:
    """Return what shows at once of the rows' quality. The notes that explain it fold."""
    found = {row.quality for row in rows}
    mended = [QUALITY_WORDS[quality] for quality in (Quality.CORRECTED, Quality.INFERRED) if quality in found]
    lines = [f"{' och '.join(mended)} värde ingår."] if mended else []
    return ["Oläsligt värde i boken.", *lines] if Quality.UNREADABLE in found else lines


def source_line(book: Book, rows: Iterable[Row]) -> str:
    sections = dict.fromkeys(row.source for row in rows if row.source)
    return ", ".join([book.manifest.short_title, *sections])


def cited(
    book: Book,
    lines: Pieces,
    rows: Iterable[Row],
    *,
    warnings: Pieces = (),
    details: Lines = (),
    data: Mapping[str, Any] | None = None,
    choices: Lines = (),
    status: Status = Status.ANSWER,
    sources: Sequence[str] = (),
) -> Reply:
    """Return a reply with the quality and the source of the rows that it rests on. `lines` begin with the headline."""
    used = list(rows)
    return fitted(
        lines,
        warnings=[*warnings, *quality_warnings(used)],
        details=[*details, *quality_lines(used)],
        status=status,
        data={**(data or {}), "book": book.id},
        sources=sources or [source_line(book, used)],
        choices=choices,
    )
