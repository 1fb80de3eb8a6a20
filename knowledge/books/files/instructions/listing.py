"""The documents that a book has, and how they follow it from version to version."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, count

from knowledge.books.book import Book
from knowledge.books.models.prose import Instruction
from knowledge.books.search import heading_key


@dataclass(frozen=True)
class Attached:
    name: str
    file: str
    sections: int
    paragraphs: int

    def __str__(self) -> str:
        size = f"{self.sections} avsnitt, {self.paragraphs} {'stycke' if self.paragraphs == 1 else 'stycken'}"
        file = self.file and f" ({self.file})"
        return f"{self.name.removesuffix(file)}{file}: {size}"

    def is_file(self, name: str) -> bool:
        """Return whether it came from a file of this name, in whatever format."""
        ours, theirs = (heading_key(each.rpartition(".")[0] or each) for each in (self.file, name))
        return ours == theirs


def _by_document(book: Book) -> dict[str, list[Instruction]]:
    found = defaultdict(list)
    for row in book.rows(Instruction):
        found[row.document].append(row)
    return found


def attached(book: Book) -> list[Attached]:
    return [
        Attached(name, rows[0].file, len({(row.chapter, row.title) for row in rows}), len(rows))
        for name, rows in _by_document(book).items()
    ]


def named_apart(rows: Sequence[Instruction], taken: Collection[str]) -> list[Instruction]:
    """Return a document's rows under a name that no other document has."""
    title, file = rows[0].document, rows[0].file
    names = chain([title, f"{title} ({file})"], (f"{title} ({number})" for number in count(2)))
    name = next(each for each in names if each not in taken)
    return [row.model_copy(update={"document": name}) for row in rows]


def carried_over(old: Book, new: Book) -> list[Instruction]:
    """Return the rows of the documents that a new version's file says nothing of."""
    named = _by_document(new)
    return [row for row in old.rows(Instruction) if row.document not in named]


def with_documents_of(in_use: Mapping[str, str], files: Mapping[str, str]) -> Mapping[str, str]:
    """Return a new version's files with the documents that are in use, if there are any."""
    name = f"{Instruction.table}.csv"
    return {**files, name: in_use[name]} if name in in_use else files


def differences(old: Book, new: Book) -> Iterator[str]:
    before, after = (
        {name: [row.model_dump() for row in rows] for name, rows in _by_document(book).items()} for book in (old, new)
    )
    for name in {**before, **after}:
        if before.get(name) != after.get(name):
            change = "nytt" if name not in before else "ändrat" if name in after else "borttaget"
            yield f"Dokumentet {name} är {change}."
