"""The books check themselves: one table's values bound another's."""

from knowledge.books.book import Book
from knowledge.books.checks import brakes, geography, references, timetable
from knowledge.books.problems import Problem


def check_book(book: Book) -> list[Problem]:
    problems = list(references.check(book))
    if any(problem.file in ("places.csv", "lines.csv") for problem in problems):
        return problems
    # The other rules follow names, so they pass over the rows whose names lead nowhere.
    faulty = {(problem.file, problem.row) for problem in problems}
    sound = book
    if faulty:
        sound = Book(
            book.id,
            book.manifest,
            lambda m: [r for r in book.rows(m) if (f"{m.table}.csv", r.row_number) not in faulty],
        )
    return [*problems, *geography.check(sound), *brakes.check(sound), *timetable.check(sound)]
