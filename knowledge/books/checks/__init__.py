"""The books check themselves: one table's values bound another's."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from knowledge.books.book import Book
from knowledge.books.checks import brakes, fleet, forms, geography, references, timetable
from knowledge.books.checks.problems import MOST_FAULTS, Problem
from knowledge.books.models.geography import Place
from knowledge.books.models.row import Row


def check_book(book: Book, unread: Iterable[Row] = ()) -> list[Problem]:
    """`unread` is what could be made out of rows with faults."""
    problems = list(islice(references.check(book, unread), MOST_FAULTS + 1))
    times = list(islice(timetable.check(book), MOST_FAULTS + 1))
    if any(problem.file in ("places.csv", "lines.csv") for problem in problems):
        return [*problems, *times]
    # The other rules follow names, so they pass over the rows whose names lead nowhere.
    faulty = {(problem.file, problem.row) for problem in problems}
    sound = book
    if faulty:
        sound = Book(
            book.id,
            book.manifest,
            lambda m: [r for r in book.rows(m) if (f"{m.table}.csv", r.row_number) not in faulty],
        )
    return [
        *problems,
        *geography.check(sound),
        *brakes.check(sound),
        *forms.check(book),
        *times,
        *_odd_places(book),
        *fleet.check(book),
    ]


def _odd_places(book: Book) -> Iterator[Problem]:
    for place in book.rows(Place):
        if place.km is not None and book.network.lines and not book.network.lines_at(place.name):
            cause = "står inte på någon linje; när Linjer finns ska alla linjer stå där, också huvudlinjen"
        elif len(place.name.split()) > 3 and any(map(str.isdigit, place.name)):
            cause = "läses som en plats; ta bort raden om den är en anteckning"
        else:
            continue
        yield replace(Problem.at(place, f"”{place.name[:60]}” {cause}", "name"), warning=True)
