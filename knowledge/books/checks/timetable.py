"""A train's times go forward, and its days can be read."""

from collections.abc import Iterator

from knowledge.books.book import Book
from knowledge.books.checks.problems import Problem
from knowledge.books.lookups.timetable import difference, minutes
from knowledge.books.models.days import fault_in
from knowledge.books.models.timetable import Call, DaySet, PlannedTrain


def check(book: Book) -> Iterator[Problem]:
    names = [row.name for row in book.rows(DaySet)]
    for row in book.rows(PlannedTrain):
        if row.days and (fault := fault_in(row.days, names)):
            yield Problem.at(row, f"”{row.days[:60]}” {fault}", "days")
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
