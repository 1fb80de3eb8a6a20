"""The most axles that a train may have, by brake group and speed."""

from handlers.catalogue.entries import Subject
from handlers.language.question import Missing, Part, Question
from handlers.language.slots import Slot
from handlers.replies import wording
from handlers.replies.citing import cited
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply, Status
from knowledge.books.book import Book
from knowledge.books.models.cells import DASH
from knowledge.books.models.loads import AxleLimit, TrainLimit
from knowledge.books.models.prose import Topic


def _figure(row: AxleLimit) -> str:
    if row.max_axles == DASH:
        return "inget tal i tabellen"
    return "oläsligt" if row.max_axles is None else f"{row.max_axles} axlar"


def _table(book: Book, group: str, rows: list[AxleLimit]) -> Reply:
    lines = [
        f"• till och med {wording.kmh(row.speed_kmh)}: {_figure(row)}{wording.bracketed(row.condition)}" for row in rows
    ]
    limits = [row for row in book.rows(TrainLimit) if row.group in ("", group) and row.kmh]
    cases = {"group": "Tåget", "unmarked_goods_wagon": "Omärkt godsvagn", "international_mark": "Vagn märkt S eller SS"}
    lines += [f"{cases[row.case]}: högst {wording.kmh(row.kmh or 0)}. {row.remark}".strip() for row in limits]
    return cited(book, [f"Högsta antal axlar, bromsgrupp {group}", *lines], [*rows, *limits])


def _answer(question: Question, book: Book) -> Reply:
    groups = list(dict.fromkeys(row.group for row in book.rows(AxleLimit)))
    if question.group is None:
        raise Missing(Part.GROUP, "Vilken bromsgrupp?", [f"bromsgrupp {group}" for group in groups])
    if question.group not in groups:
        raise Refused(
            f"Bromsgrupp {question.group} finns inte i tabellen, och ingen källa översätter mellan grupperna. "
            f"Välj {wording.one_of(groups)}."
        )
    rows = sorted((row for row in book.rows(AxleLimit) if row.group == question.group), key=lambda row: row.speed_kmh)
    speed = question.numbers.get(Slot.SPEED)
    if speed is None:
        return _table(book, question.group, rows)
    plain = [row for row in rows if not row.condition]
    row = next((row for row in plain if row.speed_kmh >= speed), None)
    what = f"bromsgrupp {question.group} vid {wording.kmh(speed)}"
    if row is None or not isinstance(row.max_axles, int):
        numbered = [each for each in plain if isinstance(each.max_axles, int)]
        nearest = min(numbered, key=lambda each: abs(each.speed_kmh - speed))
        lines = [f"Tabellen ger inget axelantal för {what}."]
        lines.append(f"Närmaste uppgift: {_figure(nearest)} till och med {wording.kmh(nearest.speed_kmh)}.")
        return cited(book, lines, [row or nearest, nearest], status=Status.UNKNOWN)
    footnotes = [each for each in rows if each.condition and each.speed_kmh == row.speed_kmh]
    lines = [
        f"Högst {_figure(row)}",
        wording.sentence(what),
        *(f"• {_figure(each)} {each.condition}" for each in footnotes),
    ]
    if (axles := question.numbers.get(Slot.AXLES)) is not None:
        lines.append(f"{axles} axlar är {'inom' if axles <= row.max_axles else 'över'} grundgränsen.")
    return cited(book, lines, [row, *footnotes], data={"max_axles": row.max_axles})


ENTRIES = (
    Subject(
        name="axlar",
        summary="högsta antal axlar efter bromsgrupp och hastighet",
        words="axelantal, axelgräns, axelbegränsning",
        examples=("axlar G 60 km/h",),
        tables=(AxleLimit,),
        topic=Topic.AXLES,
        needs=lambda _: (AxleLimit,),
        answer=_answer,
        takes=(Part.GROUP, Slot.SPEED, Slot.AXLES),
        loose=lambda _: (Slot.SPEED,),
        implied_by=((Slot.AXLES,), (Part.GROUP, Slot.SPEED)),
        covers=("hastighet",),
        harmless="utan, skruvbroms, skruvbromsar, resande, säo",
    ),
)
