"""A railway's traffic in figures, counted from the register as it now stands."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Final

from handlers.shift.journal import Current, Journal, followed
from handlers.shift.plan import Plan
from handlers.shift.punctuality import late_by
from handlers.shift.traffic_day import book_of_day, traffic_date
from knowledge.books.book import Book
from knowledge.books.lookups.positions import positions
from knowledge.core.effects import TrainPaper, Withdrawal
from knowledge.operations import emergencies, faults, incidents, orders, railways, register
from knowledge.operations.database import Database, read_only
from knowledge.operations.emergencies import Alarm
from knowledge.operations.railways import Day

# A train that arrives no later than this counts as on time.
ON_TIME_MINUTES: Final = 5


@dataclass
class Figures:
    trains: int = 0
    km: Decimal = Decimal(0)
    # Runs over a section that the book gives no length for.
    unmeasured: int = 0
    # In minutes, at each train's last arrival that the timetable has a time for.
    delays: list[int] = field(default_factory=list)
    orders: int = 0
    alarms: int = 0
    # Those among them that the sender took back.
    false_alarms: int = 0
    incidents: int = 0
    faults: int = 0

    def __add__(self, other: "Figures") -> "Figures":
        return Figures(**{name: value + getattr(other, name) for name, value in vars(self).items()})

    @property
    def on_time(self) -> int:
        return sum(delay <= ON_TIME_MINUTES for delay in self.delays)

    @property
    def punctuality(self) -> int | None:
        """Return the trains on time, in per cent of those that can be timed."""
        return round(100 * self.on_time / len(self.delays)) if self.delays else None


def _lengths(book: Book) -> Callable[[str, str], Decimal | None]:
    @cache
    def length(start: str, end: str) -> Decimal | None:
        route = book.network.route(start, end) if start != end else None
        measured = positions(book, route) if route else None
        return measured.length if measured and not measured.gaps else None

    return length


def _last_delay(book: Book, plan: Plan, train: str, moves: list[Current]) -> list[int]:
    run = plan.run(train)
    if run is None:
        return []
    return [late_by(run, e, at) for e, at in followed(book, run, moves) if e.kind == "in" and at in run.calls][-1:]


async def _of_day(db: Database, book: Book, railway: str, day: Day) -> Figures:
    journal, in_force = Journal(await register.entries(db, day.id)), await orders.of_day(db, railway, day)
    plan = Plan(book_of_day(book, day), {day.date}, [order for order in in_force if not order.cancelled_by])
    standing = journal.standing
    moves = {train: its for train in {entry.train for entry in standing} if (its := journal.moves(train))}
    lengths = [book.derived(_lengths)(entry.start, entry.end) for entry in standing if entry.kind == "in"]
    issued = {entry.order for entry in standing if entry.kind == "order"}
    return Figures(
        trains=len(moves),
        km=sum(filter(None, lengths), Decimal(0)),
        unmeasured=lengths.count(None),
        delays=[late for train, its in moves.items() for late in _last_delay(book, plan, train, its)],
        orders=sum(
            order.number in issued and not any(map(order.effect, (Withdrawal, TrainPaper))) for order in in_force
        ),
    )


async def figures_by_date(db: Database, book: Book, railway: str, first: date, last: date) -> dict[date, Figures]:
    """Return the figures of each date that has any, in order."""
    counted = [
        (day.date, await _of_day(db, book, railway, day)) for day in await railways.between(db, railway, first, last)
    ]
    counted += [(each.day, Figures(incidents=1)) for each in await incidents.between(db, railway, first, last)]
    counted += [(traffic_date(each.at), Figures(faults=1)) for each in await faults.every(db, railway)]
    for alarm in await emergencies.every(db, Alarm, railway):
        counted.append((traffic_date(alarm.at), Figures(alarms=1, false_alarms=int(alarm.is_withdrawn))))
    found: dict[date, Figures] = {}
    for on, figures in counted:
        if first <= on <= last and figures != Figures():
            found[on] = found.get(on, Figures()) + figures
    return dict(sorted(found.items()))


def figures_from_file(path: Path, book: Book, railway: str, first: date, last: date) -> dict[date, Figures]:
    """Return the same, for a child process."""
    with read_only(path) as db:
        return asyncio.run(figures_by_date(db, book, railway, first, last))
