"""A shift that is only looked at, and so need not read or work out anything twice."""

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Final

from handlers.shift.journal import Current, Journal
from handlers.shift.picture import Picture
from handlers.shift.plan import Run
from handlers.shift.shift import Shift
from knowledge.books.book import Book
from knowledge.operations import register
from knowledge.operations.database import Database
from knowledge.operations.register import Entry

# Several times a large meet's day.
_MOST_ENTRIES: Final = 10_000
_MOST_DAYS: Final = 50


@dataclass
class Reports:
    """What has been read of one day's register. That is only ever added to, so it holds from one look to the next."""

    # Another version of the book may call the places by other names.
    book: Book | None = None
    journal: Journal = field(default_factory=Journal)
    last: Entry | None = None
    # By train: how far its reports take it along its run.
    progress: dict[str, tuple[Run, list[tuple[Current, int]]]] = field(default_factory=dict)
    # The latest, with all that it was made from.
    picture: Picture | None = None
    pictured: object = None

    async def catch_up(self, db: Database, day_id: int) -> None:
        new = await register.entries(db, day_id, last=_MOST_ENTRIES, after=self.last.number - 1 if self.last else 0)
        if self.last and new[:1] != [self.last]:
            # What was read last time was rolled back, as every look is.
            self.journal, self.last, self.progress = Journal(), None, {}
            new = await register.entries(db, day_id, last=_MOST_ENTRIES)
        for entry in new[1:] if self.last else new:
            self.journal.add(entry)
            self.progress.pop(entry.train, None)
            self.last = entry


@dataclass
class Watched(Shift):
    reports: Reports = field(default_factory=Reports)

    @classmethod
    async def of(cls, shift: Shift, by_day: dict[int, Reports]) -> "Watched":
        if len(by_day) > _MOST_DAYS:
            by_day.clear()
        if (reports := by_day.get(shift.day.id)) is None or reports.book is not shift.book:
            reports = by_day[shift.day.id] = Reports(shift.book)
        await reports.catch_up(shift.desk.db, shift.day.id)
        return cls(**{each.name: getattr(shift, each.name) for each in fields(shift)}, reports=reports)

    @cached_property
    def minute(self) -> int:
        return super().minute

    async def picture(self) -> Picture:
        weekday = self.hall and self.hall.weekday
        state = (
            self.reports.last,
            self.minute,
            self.dates,
            bool(self.clock),
            weekday,
            self.line,
            self.posts,
            self.orders,
        )
        if self.reports.picture is None or self.reports.pictured != state:
            self.reports.picture = await Picture.of(self)
        # Also when it is equal: the next page of this look then compares the very same objects, which is quick.
        self.reports.pictured = state
        return self.reports.picture

    async def moves(self, train: str) -> list[Current]:
        return self.reports.journal.moves(train)

    async def history(self, train: str) -> list[Current]:
        return self.reports.journal.history(train)

    async def followed(self, run: Run) -> list[tuple[Current, int]]:
        known = self.reports.progress.get(run.train)
        # An order or an import may have given it another run.
        if known is None or known[0] is not run:
            known = self.reports.progress[run.train] = run, await super().followed(run)
        return known[1]
