"""Which trains run on a day, and which of the book's timetables holds today."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Command, Verb
from handlers.documents.day_sheets import day_sheet
from handlers.facts.runs import run_of
from handlers.language.actions.day import CALENDAR, ChooseDaySet
from handlers.language.tokens import pattern
from handlers.replies import wording
from handlers.replies.citing import cited
from handlers.replies.fitting import first_of
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply
from handlers.replies.risks import Risk
from handlers.shift.placing import book_at_work
from handlers.shift.shift import Shift
from handlers.shift.speeds import shift_with_orders
from handlers.shift.staffing import CREW
from knowledge.books.book import Book
from knowledge.books.lookups.day_books import as_stored, number_of, set_called
from knowledge.books.lookups.timetable import (
    DAY_MINUTES,
    clock,
    day_sets,
    is_among,
    planned_train,
    sets_named,
    timetable,
)
from knowledge.books.models.days import fault_in, includes
from knowledge.books.models.timetable import Call
from knowledge.core.roles import Role
from knowledge.operations import railways

_ASKED: Final = pattern(
    r"(?:vilka (?:tåg|turer) (?:är det som |som )?(?:går|kör|körs|har vi|kör vi)(?: det)?|går det (?:några )?tåg"
    r"|(?:visa )?(?:tidtabell(?:en)?|tågen)(?: för)?) (?:(?:på|i|under|enligt) (?!dag|morgon))?(?P<when>.{1,40}?)\??"
    r"|(?:visa )?(?P<name>[^\W\d]{1,20}) tidtabell(?:en)?\??"
    r"|(?:vilken (?:tidtabell|färg) (?:gäller|är det|kör vi)|vad gäller för tidtabell)(?: (?P<day>.{1,40}?))?\??"
    r"|gäller (?P<whether>\w{1,20})(?: tidtabell)? (?P<then>.{1,30}?)\??"
    r"|(?:i ?morgon|på \w{1,10}) gäller (?P<later>.{1,30})"
    r"|(?P<all>trafikdagar(?:na)?)"
)
_FROM_TODAY: Final = {"idag": 0, "imorgon": 1, "imorron": 1, "iövermorgon": 2, "igår": -1}
_MOST_LISTED: Final = 40
# How far ahead a day with traffic is looked for.
_DAYS_AHEAD: Final = 366


def _days_of(book: Book, train: str) -> str:
    return row.days if (row := planned_train(book, train)) else ""


def _trains(book: Book) -> list[str]:
    return list(map(str, book.derived(timetable).runs))


def _trains_on(book: Book, day: date, weekday: int | None = None) -> list[str]:
    chosen = book.view.day_set if day in book.view.days else ""
    running = {days: is_among(book, days, day, weekday, chosen) for days in {_days_of(book, t) for t in _trains(book)}}
    return [train for train in _trains(book) if running[_days_of(book, train)]]


def _sets_on(book: Book, day: date) -> list[str]:
    if day in book.view.days:
        return [book.view.day_set]
    return [name for name, days in book.derived(day_sets).items() if days and includes(days, day)]


def _dated(day: date) -> str:
    return f"{wording.WEEKDAYS[day.weekday()]} {wording.day(day)}"


def _listing(book: Book, heading: str, trains: Sequence[str], notes: Sequence[str] = ()) -> Reply:
    def sets_out(train: str) -> int:
        row = planned_train(book, train)
        return run_of(book, train)[0].departure + DAY_MINUTES * bool(row and row.after_midnight)

    trains, lines = sorted(trains, key=sets_out), []
    for train in trains[:_MOST_LISTED]:
        first, last = run_of(book, train)[0], run_of(book, train)[-1]
        night = " (natten efter)" * (sets_out(train) >= DAY_MINUTES)
        ends = f"{first.call.place} {clock(first.departure)} – {last.call.place} {clock(last.arrival)}"
        lines.append(f"• {number_of(train)}: {ends}{night}")
    rest = [f"Och {len(trains) - len(lines)} tåg till."] if len(trains) > len(lines) else []
    data = {"trains": [int(name) if name.isdecimal() else name for name in map(number_of, trains)]}
    headline = f"{heading}: {len(trains) or 'inga'} tåg"
    reply = cited(book, [headline, *notes, first_of(lines) if lines else None], [], details=rest, data=data)
    return reply.but(documents=(day_sheet(book, heading, "trains", *trains),)) if 0 < len(trains) <= 200 else reply


def _of_set(book: Book, name: str) -> Reply:
    """Trains that run every day belong to every set."""
    days = book.derived(day_sets)[name]
    trains = [t for t in _trains(book) if not _days_of(book, t) or name in sets_named(book, _days_of(book, t))]
    return _listing(book, f"Tidtabell {name}", trains, [f"Gäller {days}." if days else "Har inga dagar i kalendern."])


def _of_day(book: Book, day: date) -> Reply:
    sets, trains = _sets_on(book, day), _trains_on(book, day)
    notes = (
        [f"Tidtabell {wording.all_of(sets)}{', i stället för kalenderns' * (day in book.view.days)}."] if sets else []
    )
    later = (day + timedelta(n) for n in range(1, _DAYS_AHEAD))
    reply = _listing(book, _dated(day).capitalize(), trains, notes)
    if not trains and (then := next((each for each in later if _trains_on(book, each)), None)):
        return reply.adding([f"Nästa dag med tåg är {_dated(then)}."], [f"vilka tåg går {then.isoformat()}"])
    return reply


def _of_weekday(book: Book, first: date) -> Reply:
    """Out of season, answer for the first such weekday that has trains."""
    weeks = (first + timedelta(n) for n in range(0, _DAYS_AHEAD, 7))
    day = next((day for day in weeks if _trains_on(book, day)), first)
    return _of_day(book, day).adding(warnings=[f"Inga tåg går {_dated(first)}."] * (day != first))


def _of_when(book: Book, when: str, today: date) -> Reply | None:
    if name := set_called(book, when):
        return _of_set(book, name)
    if (steps := _FROM_TODAY.get(when.replace(" ", ""))) is not None:
        return _of_day(book, today + timedelta(steps))
    when = re.sub(r"^(?:nästa|nu på|på) |(?<=dag)(?:en|arna)$", "", when).replace("helgen", "helger")
    if len(when) < 3 or fault_in(when):
        return None
    year = re.search("(?:19|20)[0-9]{2}", when)
    start = date(int(year[0]), 1, 1) if year else today
    days = [day for n in range(_DAYS_AHEAD) if includes(when, day := start + timedelta(n))]
    if len({day.weekday() for day in days}) != 1:
        cause = "Fråga om en dag i taget, som ”vilka tåg går på lördag” eller ”vilka tåg går 4/7”."
        return Reply.refusal(cause) if days else None
    return _of_weekday(book, days[0]) if when.isalpha() and len(days) > 2 else _of_day(book, days[0])


def _of_sets(book: Book) -> Reply | None:
    lines = [f"• {name}: {days or 'inga dagar i kalendern'}" for name, days in book.derived(day_sets).items()]
    choices = [f"tidtabell {name.lower()}" for name in book.derived(day_sets)]
    return cited(book, ["Trafikdagar", *lines], [], choices=choices[:6]) if lines else None


async def _with_orders(reply: Reply, book: Book, desk: Desk) -> Reply:
    """Name what today's orders have added and cancelled."""
    shift = await shift_with_orders(desk, book)
    changes = shift.plan.changing_orders if shift else []
    return reply.adding(warnings=[f"Ändrat i dag av {o.label}: tåg {wording.all_of(o.trains)}." for o in changes])


async def _answer(asked: re.Match[str], desk: Desk) -> Reply | None:
    book = await book_at_work(desk) if desk.is_member else desk.book
    if not book.rows(Call):
        return None
    if asked["all"]:
        return _of_sets(book)
    if (named := asked["whether"] or asked["later"]) and not set_called(book, named):
        return None
    if asked["later"]:
        text = "Inget har ändrats. Skriv ”i dag gäller …” på själva dagen, eller för in den i bokens blad Trafikdagar."
        return Reply.refusal(text, choices=["trafikdagar"])
    if asked["name"]:
        return _of_set(book, name) if (name := set_called(book, asked["name"])) else None
    when, today = (asked["when"] or asked["day"] or asked["then"] or "idag").lower(), wording.local(desk.sent_at).date()
    if when in map(str.lower, book.places):
        return None
    shift = await Shift.open(desk, book, enrols=False) if desk.is_member and when.replace(" ", "") == "idag" else None
    if shift and shift.weekday is not None:
        trains = _trains_on(book, today, shift.weekday)
        heading = f"{wording.WEEKDAYS[shift.weekday].capitalize()} enligt träffklockan"
        return await _with_orders(await desk.worked_out(book, _listing, book, heading, trains), book, desk)
    reply = await desk.worked_out(book, _of_when, book, when, today)
    return await _with_orders(reply, book, desk) if reply and when.replace(" ", "") == "idag" else reply


def _running(shift: Shift) -> set[str]:
    """Return the day's trains by their names in the stored book."""
    stored = {new: old for old, new in shift.book.view.renamed}
    return {stored.get(train, train) for train in _trains_on(shift.book, max(shift.dates), shift.weekday)}


def _named(label: str, trains: set[str]) -> str | None:
    ordered = sorted(trains, key=lambda train: (len(train), train))
    more = [f"{len(ordered) - _MOST_LISTED} till"] if len(ordered) > _MOST_LISTED else []
    return f"{label}: {wording.all_of([*ordered[:_MOST_LISTED], *more])}." if trains else None


async def _choose(action: ChooseDaySet, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    shift.require(Role.CONTROLLER, admin=True)
    name = "" if action.name == CALENDAR else action.name
    if name and name not in shift.book.derived(day_sets):
        raise Refused(f"Boken har inte längre någon tidtabell {name}, och inget har ändrats.", ["trafikdagar"])
    today = max(shift.dates)
    calendar = wording.all_of(_sets_on(as_stored(shift.book), today))
    what = f"tidtabell {name}" if name else f"kalendern{wording.bracketed(calendar)}"
    if name == shift.book.view.day_set and (not name or today in shift.book.view.days):
        return Reply.of(f"I dag gäller redan {what}.", choices=["vilka tåg går i dag"])
    before = _running(shift)
    shift.day = replace(shift.day, day_set=name, day_set_date=today)
    shift.book = shift.as_today(shift.book)
    after = _running(shift)
    gone, new = ({number_of(train) for train in trains} for trains in (before - after, after - before))
    at_work = {claim.train for claim in shift.line.claims} | {post.key for post in shift.posts if post.role in CREW}
    risks = [
        Risk(
            f"Tåg {train} är på linjen eller har personal, och {'får andra tider' if train in new else 'går då inte'}."
        )
        for train in sorted(gone & at_work)
    ]
    desk.cover.require(risks, f"Ska {what} ändå gälla i dag?", action.button())
    await railways.save_day_set(desk.db, shift.day)
    changes = [_named("Går nu", new - gone), _named("Går inte", gone - new), _named("Andra tider", new & gone)]
    reply = Reply.of(
        f"I dag, {_dated(today)}, gäller {what}: {len(after)} tåg.",
        changes,
        warnings=["Klart och order som är givna gäller som förut." if shift.line.claims or shift.orders else None],
        data={"day_set": name, "trains": len(after)},
        choices=["vilka tåg går i dag"],
    )
    await shift.log("timetable", " ".join([reply.headline, *reply.working]))
    for post in shift.posts:
        shift.tell(post.holder, reply.adding([f"Beslutat av {shift.title} ({shift.me.name}), {shift.time}."]))
    return reply


ENTRIES = (
    Verb(
        name="i dag gäller",
        summary="tågledaren: låt en av bokens tidtabeller gälla i dag, i stället för kalenderns",
        examples=("i dag gäller kalendern",),
        does={ChooseDaySet: _choose},
    ),
    Command(
        name="vilka tåg går",
        summary="tågen på en dag, eller i en av bokens tidtabeller, som ”tidtabell gul”",
        examples=("vilka tåg går på lördag", "vilka tåg går i dag"),
        tables=(Call,),
        pattern=_ASKED,
        answer=_answer,
    ),
)
