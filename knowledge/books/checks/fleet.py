"""What is doubtful in a list of vehicles. None of it stops an import."""

from collections.abc import Iterator
from dataclasses import replace

from knowledge.books.book import Book
from knowledge.books.checks.problems import Problem
from knowledge.books.lookups.fleet import has_known_kind
from knowledge.books.models.fleet import FleetVehicle


def _doubts(row: FleetVehicle) -> Iterator[tuple[str, str]]:
    if row.weight_t is None:
        yield "weight_t", f"{row.name} saknar vikt, och kan inte gå i ett tåg förrän den är ifylld"
    elif (row.brake_weight_t or 0) > row.weight_t:
        yield "brake_weight_t", f"{row.name} har större bromsvikt än egen vikt; stämmer det?"
    if row.kind and not has_known_kind(row):
        yield "kind", f"”{row.kind[:40]}” är inget slag som jag känner, så {row.name} räknas som en vagn"


def check(book: Book) -> Iterator[Problem]:
    for row in book.rows(FleetVehicle):
        yield from (replace(Problem.at(row, cause, column), warning=True) for column, cause in _doubts(row))
