"""When a traffic day ends by itself, and how it goes on when the computer's clock has been wrong.

The bot cannot tell which of two clocks is the right one. So a clock that goes back never ends a day, and one that
returns to where it was takes up the day that it left.
"""

from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import takewhile
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.replies import wording
from handlers.replies.reply import Notice
from knowledge.books.book import Book
from knowledge.books.lookups.day_books import book_on, variants
from knowledge.books.lookups.timetable import DAY_BEGINS_MINUTES, DAY_MINUTES
from knowledge.books.models.timetable import DaySet
from knowledge.books.store import Shelf
from knowledge.operations import people, railways, register
from knowledge.operations.database import Database
from knowledge.operations.hall_clock import HALL, Hall, load_hall
from knowledge.operations.railways import Day, MeetClock, SetBack
from knowledge.operations.register import Entry

# A traffic day runs on past midnight, and never ends under a shift that is still at work.
_DAY_BEGINS: Final = timedelta(minutes=DAY_BEGINS_MINUTES)
_QUIET: Final = timedelta(hours=4)
# A clock that is set back by less than this has only drifted.
_DRIFT: Final = timedelta(minutes=5)
_MOST_FALSE_DAYS: Final = 10


def traffic_date(now: datetime) -> date:
    return (wording.local(now).replace(tzinfo=None) - _DAY_BEGINS).date()


def is_over(day: Day, now: datetime) -> bool:
    return day.date < traffic_date(now) and now - day.active_at > _QUIET


def _lies_ahead(day: Day, now: datetime) -> bool:
    return day.date > traffic_date(now) and day.active_at - now > _DRIFT


def _has_returned(day: Day, now: datetime) -> bool:
    """Whether the clock has jumped forward by as much as it was set back, give or take a lull in the work."""
    if day.set_back is None or traffic_date(now) < day.set_back.former_date:
        return False
    return -_DRIFT <= now - day.active_at - day.set_back.by <= _QUIET


async def _broken_off(desk: Desk, railway: str) -> tuple[Day, list[Day]] | None:
    """Return the day that only a clock far ahead ended, with the days begun since, oldest first."""
    days = await railways.days(desk.db, railway, limit=_MOST_FALSE_DAYS + 1)
    false = list(takewhile(lambda day: _lies_ahead(day, desk.now), days))
    day = days[len(false)] if len(false) < len(days) else None
    if day is None or is_over(day, desk.now) or day.active_at - desk.now > _DRIFT:
        return None
    for ended in (day, *false[1:]):
        if await register.of_kinds(desk.db, ended.id, "", ["day"]):
            return None
    return day, false[::-1]


async def _announce(desk: Desk, railway: str, day: Day, text: str, told: list[people.Person]) -> None:
    entry = Entry(desk.now, None, "boten", "clock", text)
    await register.append(desk.db, day.id, await people.the_bot(desk.db), entry)
    told = [*(post.holder for post in await railways.posts(desk.db, railway=railway)), *told]
    users = {person.user_id: person.name for person in told if person.user_id}
    desk.notices.extend(Notice(user_id, name, text, ("läget",)) for user_id, name in users.items())


async def follow_clock(desk: Desk, railway: str, latest: Day) -> Day:
    """Return the day to go on with. That is the latest, unless the computer's clock has jumped."""
    db, now = desk.db, desk.now
    is_back = _lies_ahead(latest, now)
    if not is_back and not _has_returned(latest, now):
        return latest
    if meet := await railways.load_clock(db, railway):
        stood_at = meet.read(max(latest.active_at, meet.set_at))
        await railways.save_clock(db, railway, replace(meet, seconds=stood_at, set_at=now))
    jump = f"Datorns klocka har ställts om, från {wording.moment(latest.active_at)} till {wording.moment(now)}."
    check = "Kontrollera klockan, och datumet på order som skrevs medan den gick fel."
    if is_back and (found := await _broken_off(desk, railway)):
        day, false = found
        for each in false:
            await register.copy(db, each.id, day.id)
            await railways.merge_day(db, each, day)
        text = (
            f"{jump} Trafikdagen {wording.day(day.date)} avslutades av misstag och fortsätter nu; dess order gäller. "
            f"Poster som släpptes behöver tas igen, och tåg som stod på en station följs inte längre. {check}"
        )
        await _announce(desk, railway, day, text, await register.post_takers(db, day.id))
    else:
        on = latest.set_back.former_date if latest.set_back and not is_back else traffic_date(now)
        set_back = SetBack(latest.date, latest.active_at - now) if is_back else None
        await railways.redate_day(db, Day(latest.id, on, now, set_back))
        text = f"{jump} Trafikdagen fortsätter, nu som {wording.day(on)}. {check}"
        await _announce(desk, railway, latest, text, [])
    return (await railways.days(db, railway, limit=1))[0]


def with_choice_of(before: Day, day: Day) -> Day:
    """Return the new day with the timetable that was chosen for its date, in the last hours of the day before."""
    is_kept = before.day_set_date == day.date > before.date
    return replace(day, day_set=before.day_set, day_set_date=day.date) if is_kept else day


def played_weekday(day: Day, meet: MeetClock | None, hall: Hall | None, now: datetime) -> int | None:
    """Return the meet clock's weekday, if it has one. It turns at that clock's midnight."""
    if hall and hall.weekday is not None and (day.weekday is None or not hall.is_silent):
        return hall.weekday
    if meet is None or day.weekday is None:
        return None
    return (day.weekday + int(meet.read(now) // (60 * DAY_MINUTES))) % 7


def book_of_day(book: Book, day: Day, weekday: int | None = None) -> Book:
    return book_on(book, day.date, day.weekday if weekday is None else weekday, day.day_set, day.day_set_date)


async def todays_shelf(shelf: Shelf, db: Database, realm: str, now: datetime, *, follows_hall: bool) -> Shelf:
    """Return the shelf with each railway's book as it is today, so that "71" is read as the 71 that runs."""
    books = dict(shelf.books)
    for book in (books[key] for key in shelf.own if books[key].derived(variants) or books[key].rows(DaySet)):
        day = next(iter(await railways.days(db, railway := railways.named(realm, book.id), limit=1)), None)
        day = Day(0, traffic_date(now), now) if day is None else day
        if is_over(day, now):
            day = with_choice_of(day, Day(0, traffic_date(now), now))
        meet = await railways.load_clock(db, HALL if follows_hall else railway)
        weekday = played_weekday(day, meet, await load_hall(db) if follows_hall else None, now)
        books[book.id] = book_of_day(book, day, weekday)
    return shelf if books == shelf.books else replace(shelf, books=books)
