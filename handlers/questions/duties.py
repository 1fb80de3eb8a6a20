"""A driver's duty: its trains in order, and the sheet to carry."""

from typing import Final

from handlers.catalogue.entries import Lookup
from handlers.documents.day_sheets import day_sheet, leg_line
from handlers.language.library import Library
from handlers.language.tokens import keys, pattern
from handlers.replies import wording
from handlers.replies.citing import cited
from handlers.replies.fitting import first_of
from handlers.replies.reply import Reply, Status
from knowledge.books.book import Book
from knowledge.books.lookups.duties import Duty, duties, duties_in_order, duty_named
from knowledge.books.models.timetable import Call, CrewDuty
from knowledge.books.models.train_names import train_key, train_spelling

_ASKED: Final = pattern(
    r"(?:(?:visa|skriv ut|vilka|alla) )*(?:förar)?tjänst(?:en|er|erna|elista)?"
    r"(?: finns(?: det)?|:? (?:nr\.? )?(?P<name>.{1,80}))?"
)
_MOST_OFFERED: Final = 8


def _read(text: str, library: Library) -> str | None:
    """The duty's name, or nothing for them all. In a book with no timetable the word means something else."""
    match = _ASKED.fullmatch(text)
    if not match or (not library.book.rows(CrewDuty) and not library.book.rows(Call)):
        return None
    return match["name"] or ""


def _hours(duty: Duty) -> str:
    return "–".join(filter(None, (duty.legs[0].start_time, duty.legs[-1].end_time)))


def _buttons(listed: list[Duty]) -> list[str]:
    return [f"tjänst {duty.name}" for duty in listed[:_MOST_OFFERED]]


def _all(book: Book) -> Reply:
    listed = duties_in_order(book)
    lines = [f"• {duty.name} {_hours(duty)}: {', '.join(leg.train for leg in duty.legs)}" for duty in listed]
    headline = f"{len(listed)} {'tjänst' if len(listed) == 1 else 'tjänster'}. Skriv ”tjänst” och namnet för att se en."
    data, choices = {"duties": [duty.name for duty in listed]}, [*_buttons(listed), "alla tjänster"]
    return cited(book, [headline, first_of(lines)], book.rows(CrewDuty), data=data, choices=choices)


def _unknown(book: Book, name: str) -> Reply:
    """Offers the duties that have those words in their names, or that train."""
    wanted = set(map(train_spelling, keys(name)))
    near = [
        duty
        for duty in duties(book)
        if any(
            wanted <= set(map(train_spelling, keys(text))) for text in (duty.name, *(leg.train for leg in duty.legs))
        )
    ]
    hint = (
        f"Menar du {wording.one_of(duty.name for duty in near[:_MOST_OFFERED])}?" if near else "”tjänster” visar alla."
    )
    text = f"Ingen tjänst heter {wording.quoted(name)}. {hint}"
    return cited(book, [text], [], choices=[*_buttons(near), "tjänster"], status=Status.ASK if near else Status.UNKNOWN)


def _answer(name: str, library: Library) -> Reply:
    book = library.book
    if not book.rows(CrewDuty):
        return cited(book, ["Boken har inga tjänster."], [], choices=["tidtabell"], status=Status.UNKNOWN)
    if not name:
        return _all(book)
    if not (duty := duty_named(book, name)):
        return _unknown(book, name)
    lines = [f"• {leg_line(leg)}{wording.bracketed(leg.row.remark)}" for leg in duty.legs]
    reply = cited(
        book,
        [", ".join(filter(None, (f"Tjänst {duty.name}", _hours(duty)))), *lines],
        [leg.row for leg in duty.legs],
        data={"duty": duty.name, "trains": [train_key(leg.train) for leg in duty.legs]},
        choices=[f"tåg {leg.train}" for leg in duty.legs[:_MOST_OFFERED]],
    )
    return reply.but(documents=(day_sheet(book, f"Tjänst {duty.name}", "duty", duty.name),))


ENTRIES = (
    Lookup(
        name="tjänst",
        summary="en förartjänsts tåg, också som PDF: ”tjänst” och dess namn",
        examples=("tjänster",),
        tables=(CrewDuty,),
        read=_read,
        answer=_answer,
    ),
)
