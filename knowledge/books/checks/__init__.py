"""The books check themselves: one table's values bound another's."""

from pathlib import Path

from knowledge.books.book import Book
from knowledge.books.checks import brakes, geography, references
from knowledge.books.problems import BookError, Problem
from knowledge.books.reader import read_book


def check_book(book: Book) -> list[Problem]:
    # The other rules follow names, so they wait until every name leads somewhere.
    return list(references.check(book)) or [*geography.check(book), *brakes.check(book)]


def check_folder(folder: Path) -> list[Problem]:
    try:
        book, warnings = read_book(folder)
    except BookError as error:
        return error.problems
    return warnings + check_book(book)
