"""What came in: the figures, and the conflicts in the plan."""

from collections.abc import Sequence
from typing import Any, Final

from knowledge.books.book import Book, portable
from knowledge.books.checks.problems import Problem
from knowledge.books.lookups.conflicts import MOST_CONFLICTS, Conflict, conflicts
from knowledge.books.lookups.timetable import clock, timetable
from knowledge.books.models.timetable import CrewDuty
from knowledge.books.swedish import TABLE_NAMES

ADDED: Final = "Tidtabellen läggs till, och allt annat i boken är kvar."
_CONFLICTS_TOLD: Final = 50
_SKIPPED_TOLD: Final = 12


def counts(book: Book) -> dict[str, int]:
    return book.derived(_counts)


@portable
def _counts(book: Book) -> dict[str, int]:
    duties = {row.name for row in book.rows(CrewDuty)}
    return {"places": len(book.places), "trains": len(book.derived(timetable).runs), "duties": len(duties)}


def _so_many(count: int, one: str, many: str) -> str:
    return f"{count} {one if count == 1 else many}"


def summary(book: Book) -> str:
    found, clashes = counts(book), len(conflicts(book))
    places, duties = _so_many(found["places"], "plats", "platser"), _so_many(found["duties"], "tjänst", "tjänster")
    verdict = _so_many(clashes, "konflikt", "konflikter") if clashes else "Inga konflikter"
    ending = f" {'Minst ' * (clashes == MOST_CONFLICTS)}{verdict} i tidtabellen." if found["trains"] else ""
    return f"{places}, {found['trains']} tåg och {duties}.{ending}"


def skipped_line(skipped: Sequence[Problem]) -> str:
    rows = ", ".join(f"{problem.file} rad {problem.row} {problem.message}" for problem in skipped[:_SKIPPED_TOLD])
    more = f" och {len(skipped) - _SKIPPED_TOLD} rader till" if len(skipped) > _SKIPPED_TOLD else ""
    return rows and f"Överhoppat som rubrik eller summa: {rows}{more}."


def _worded(conflict: Conflict) -> str:
    where = "—".join(conflict.places)
    track = f"spår {conflict.track} i {where}" if conflict.track else f"enkelspåret {where}"
    return f"konflikt: tåg {conflict.trains[0]} och {conflict.trains[1]} är samtidigt på {track} {conflict.times}"


def conflict_warnings(book: Book) -> list[Problem]:
    found = conflicts(book)
    lines = [_worded(conflict) for conflict in found[:_CONFLICTS_TOLD]]
    if more := len(found) - len(lines):
        lines.append(f"{'minst ' * (len(found) == MOST_CONFLICTS)}{_so_many(more, 'konflikt', 'konflikter')} till")
    return [Problem(TABLE_NAMES["calls"], line, warning=True) for line in lines]


def conflict_data(book: Book) -> list[dict[str, Any]]:
    return [
        {"trains": c.trains, "places": c.places, "track": c.track, "start": clock(c.start), "end": clock(c.end)}
        for c in conflicts(book)
    ]
