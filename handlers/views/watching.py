"""A shift that is only looked at, and so need not read or work out anything twice."""

from dataclasses import dataclass, field, fields
from typing import Final

from handlers.shift.plan import Run
from handlers.shift.punctuality import coming, followed
from handlers.shift.shift import Shift
from knowledge.books.lookups.timetable import Stop
from knowledge.operations import register
from knowledge.operations.database import Database
from knowledge.operations.register import Entry

# Several times a large meet's day.
_MOST_ENTRIES: Final = 10_000
_MOST_DAYS: Final = 50


@dataclass
class Reports:
    """What has been read of one day's register. That is only ever added to, so it holds from one look to the next."""

    entries: list[Entry] = field(default_factory=list)
    # By train: its reports, and how far they take it along its run.
    moves: dict[str, list[Entry]] = field(default_factory=dict)
    progress: dict[str, tuple[Run, list[tuple[Entry, int]]]] = field(default_factory=dict)

    async def catch_up(self, db: Database, day_id: int) -> None:
        known = self.entries[-1].number if self.entries else 0
        for entry in await register.entries(db, day_id, last=_MOST_ENTRIES, after=known):
            self.entries.append(entry)
            self.moves.pop(entry.train, None)
            self.progress.pop(entry.train, None)
        del self.entries[:-_MOST_ENTRIES]


@dataclass
class Watched(Shift):
    reports: Reports = field(default_factory=Reports)
    _coming: dict[tuple[str, ...], list[tuple[Stop, str]]] = field(default_factory=dict)

    @classmethod
    async def of(cls, shift: Shift, by_day: dict[int, Reports]) -> "Watched":
        if len(by_day) > _MOST_DAYS:
            by_day.clear()
        reports = by_day.setdefault(shift.day.id, Reports())
        await reports.catch_up(shift.desk.db, shift.day.id)
        return cls(**{each.name: getattr(shift, each.name) for each in fields(shift)}, reports=reports)

    async def moves(self, train: str) -> list[Entry]:
        if train not in self.reports.moves:
            self.reports.moves[train] = await super().moves(train)
        return self.reports.moves[train]

    async def followed(self, run: Run) -> list[tuple[Entry, int]]:
        known = self.reports.progress.get(run.train)
        # An order or an import may have given it another run.
        if known is None or known[0] is not run:
            known = self.reports.progress[run.train] = run, await followed(self, run)
        return known[1]

    async def coming(self, *places: str) -> list[tuple[Stop, str]]:
        if places not in self._coming:
            self._coming[places] = await coming(self, *places, follow=lambda _, run: self.followed(run))
        return self._coming[places]
