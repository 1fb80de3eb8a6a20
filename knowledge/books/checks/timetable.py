"""A train's times go forward."""

from collections.abc import Iterator

from knowledge.books.book import Book
from knowledge.books.checks.problems import Problem
from knowledge.books.lookups.timetable import difference, minutes
from knowledge.books.models.timetable import Call


def check(book: Book) -> Iterator[Problem]:
    last: dict[int | str, str] = {}
    for call in book.rows(Call):
        train, arrival, departure = call.train, call.arrival, call.departure
        if not arrival and not departure:
            yield Problem.at(call, "raden behöver en ankomsttid eller en avgångstid", "arrival")
        for column, time in (("arrival", arrival), ("departure", departure)):
            if time:
                if difference(minutes(time), minutes(before := last.get(train, time))) < 0:
                    yield Problem.at(call, f"tiden går baklänges för tåg {train}, från {before} till {time}", column)
                last[train] = time
