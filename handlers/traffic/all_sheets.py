"""Every duty's sheet, or every station's list, in one PDF to print."""

import re
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Command
from handlers.documents.day_sheets import MOST_DRAWN, day_sheet, station_stops
from handlers.language.tokens import pattern
from handlers.replies.citing import cited
from handlers.replies.fitting import first_of
from handlers.replies.reply import Reply, Status
from handlers.shift.speeds import todays_book
from knowledge.books.book import Book
from knowledge.books.lookups.duties import duties_in_order
from knowledge.books.models.timetable import Call, CrewDuty

_LEAD: Final = "(?:(?:visa|ge mig|skicka|jag vill ha|kan jag få) )?"
_ALL: Final = "(?:(?:skriv ut )?(?:alla|samtliga)|skriv ut)"
_AS_PDF: Final = "(?: (?:som |i )?(?:en )?pdf)"
_DUTIES: Final = "(?:förar)?tjänste(?:r(?:na)?|listor(?:na)?|blad(?:en)?|kort(?:en)?)"
_LISTS: Final = "(?:(?:stations|tåg)listor(?:na)?|stationslista för alla(?: stationer)?)"


def _too_many(one_by_one: str) -> Reply:
    return Reply.refusal(f"Det blir för många sidor för en fil. Be om en i taget, med {one_by_one}.")


def _duties(book: Book) -> Reply:
    if not (duties := duties_in_order(book)):
        return cited(book, ["Boken har inga förartjänster."], [], status=Status.UNKNOWN)
    if sum(len(leg.stops) for duty in duties for leg in duty.legs) > MOST_DRAWN:
        return _too_many("”tjänst” och namnet").but(choices=("tjänster",))
    names = [duty.name for duty in duties]
    headline = f"{len(names)} {'tjänst' if len(names) == 1 else 'tjänster'} i en PDF, var och en på en ny sida."
    reply = cited(book, [headline], book.rows(CrewDuty), data={"duties": names}, choices=["tjänster"])
    return reply.but(documents=(day_sheet(book, "Alla tjänster", "duties"),))


def _lists(book: Book) -> Reply:
    if not book.rows(Call):
        return cited(book, ["Boken har ingen tidtabell."], [], status=Status.UNKNOWN)
    if len(book.rows(Call)) > MOST_DRAWN:
        return _too_many("”stationslista” och platsen")
    counts = {place: len({stop.call.train for stop in station_stops(book, place)}) for place in book.places}
    places = [place for place, count in counts.items() if count]
    lines = first_of([f"• {place}: {counts[place]} tåg" for place in places])
    headline = f"{len(places)} stationslistor i en PDF, var och en på en ny sida."
    reply = cited(book, [headline, lines], [], data={"places": places})
    return reply.but(documents=(day_sheet(book, "Alla stationslistor", "stations", *places),))


async def _all_duties(_: re.Match[str], desk: Desk) -> Reply:
    return await desk.worked_out(desk.book, _duties, desk.book)


async def _all_lists(_: re.Match[str], desk: Desk) -> Reply:
    return await desk.worked_out(desk.book, _lists, await todays_book(desk, desk.book))


ENTRIES = (
    Command(
        name="alla tjänster",
        summary="alla förartjänster i en PDF att skriva ut, var och en på en ny sida",
        tables=(CrewDuty,),
        pattern=pattern(rf"{_LEAD}(?:{_ALL} {_DUTIES}{_AS_PDF}?|{_DUTIES}{_AS_PDF})"),
        answer=_all_duties,
    ),
    Command(
        name="alla stationslistor",
        summary="alla stationers listor i en PDF att skriva ut, var och en på en ny sida",
        tables=(Call,),
        pattern=pattern(rf"{_LEAD}(?:{_ALL} )?{_LISTS}{_AS_PDF}?"),
        answer=_all_lists,
    ),
)
