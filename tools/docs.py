"""Writes the parts of the docs that follow from the code and the data. Run by `make docs`."""

import inspect
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Final

from handlers.catalogue import catalogue, examples, has_answers
from knowledge.books.book import Book
from knowledge.books.files.columns import fixed_values
from knowledge.books.files.reader import book_folders, read_book
from knowledge.books.models import TABLES
from knowledge.books.models.row import Quality, Row
from knowledge.books.swedish import COLUMN_NAMES, TABLE_NAMES, VALUE_NAMES
from tools.coverage import sections

DOCS: Final = Path(__file__).parent.parent / "docs"
MARK: Final = "<!-- generated -->\n"
_INVITATION: Final = "5d41402abc4b2a76b9719d91"


def _books() -> list[Book]:
    return sorted((read_book(folder)[0] for folder in book_folders().values()), key=lambda b: not b.manifest.default)


def _cell(text: str) -> str:
    return text.replace("|", "\\|").replace("\n", " ")


def _column(model: type[Row], name: str) -> str:
    values = ", ".join(f"{value}/{VALUE_NAMES.get(value, value)}" for value in fixed_values(model, name))
    mark = "**" if model.model_fields[name].is_required() else ""
    return f"{mark}{name}{mark}/{COLUMN_NAMES[name]}" + (f" [{values}]" if values else "")


def _tables() -> Iterator[str]:
    for name, model in TABLES.items():
        yield f"\n### {name}/{TABLE_NAMES[name]}\n\n{inspect.getdoc(model)}\n"
        yield f"Columns: {'; '.join(_column(model, column) for column in model.columns()[:-3])}."


def _commands() -> Iterator[str]:
    books = _books()
    yield "\n| word | gives | examples |\n|---|---|---|"
    for entry in catalogue().entries:
        book = next((book for book in books if has_answers(entry, book)), books[0])
        shown = " · ".join(f"`{text}`" for text in examples(entry, book, invitation=_INVITATION))
        yield f"| {entry.name} | {entry.summary} | {shown} |"


def _label(row: Row) -> str:
    key = row.key or ("start", "end", "place", "name")
    return " ".join(str(value) for column in key if (value := getattr(row, column, None)))


def _doubts(book: Book) -> Iterator[str]:
    for quality in (Quality.CORRECTED, Quality.INFERRED, Quality.UNREADABLE):
        notes: dict[tuple[str, str], list[Row]] = {}
        for table, model in TABLES.items():
            for row in book.rows(model):
                if row.quality is quality:
                    notes.setdefault((table, row.note), []).append(row)
        if notes:
            yield f"\n<details><summary>{quality.capitalize()}</summary>\n\n| table | rows | note |\n|---|---|---|"
            for (table, note), rows in notes.items():
                more = f" and {len(rows) - 1} more" if len(rows) > 1 else ""
                yield f"| {table} | {_cell(_label(rows[0]))}{more} | {_cell(note)} |"
            yield "\n</details>"


def _coverage() -> Iterator[str]:
    for book in _books():
        yield f"\n## {book.id}\n\n{book.manifest.title}. Choose it with `bok {book.id}`.\n"
        yield "| section | table | ask | rows | corrected | inferred | unreadable |\n|---|---|---|--:|--:|--:|--:|"
        for section in sections(book):
            counts = Counter(row.quality for row in section.rows)
            doubts = " | ".join(str(counts[quality] or "") for quality in list(Quality)[1:])
            question = _cell(section.question)
            yield f"| {section.source} | {section.table} | `{question}` | {len(section.rows)} | {doubts} |"
        yield from _doubts(book)


def pages() -> dict[Path, str]:
    generated = {"book-format.md": _tables(), "commands.md": _commands(), "books.md": _coverage()}
    return {
        DOCS / name: (DOCS / name).read_text(encoding="utf-8").partition(MARK)[0] + MARK + "\n".join(lines) + "\n"
        for name, lines in generated.items()
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
