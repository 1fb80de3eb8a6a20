"""The most axles that a train may have, by brake group and speed."""

from handlers.catalogue.entries import Subject
from handlers.facts.limits import limiting, require_understood
from handlers.language.doubts import HARMLESS
from handlers.language.question import Missing, Part, Question
from handlers.language.slots import Slot
from handlers.replies import wording
from handlers.replies.citing import cited
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply, Status
from knowledge.books.book import Book
from knowledge.books.lookups.conditions import is_met
from knowledge.books.lookups.limits import Decided, axle_limit, of_group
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


def _group_tops(book: Book, group: str | None) -> list[TrainLimit]:
    return [row for row in book.rows(TrainLimit) if row.case == "group" and row.group == group and row.kmh]


def _top_speed(question: Question, book: Book, rows: list[AxleLimit], axles: int) -> Reply:
    holds = {row.when for row in rows if row.when and is_met(row.condition, question.conditions)}
    group = question.group or ""
    decided = Decided([axle_limit(book, group, axles, holds=set(holds)), *of_group(book, book, group)])
    what = f"{axles} axlar i bromsgrupp {group}"
    headline = (
        f"Högst {wording.kmh(decided.max_kmh)} med {what}" if decided.max_kmh else f"Tåget får inte gå med {what}"
    )
    table = _table(book, group, rows)
    data = {"speed_kmh": decided.max_kmh}
    return cited(book, [headline], decided.rows, details=[table.headline, *table.working], data=data)


def _answer(question: Question, book: Book) -> Reply:
    require_understood(question, limiting(question, book))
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
    axles = question.numbers.get(Slot.AXLES)
    if speed is None:
        return _table(book, question.group, rows) if axles is None else _top_speed(question, book, rows, int(axles))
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
    met = next((each for each in footnotes if is_met(each.condition, question.conditions)), row)
    most = met.max_axles if isinstance(met.max_axles, int) else row.max_axles
    headline = f"Högst {most} axlar{wording.bracketed(met.condition)}"
    lines = [
        f"Nej, för många. {headline}" if axles is not None and axles > most else headline,
        wording.sentence(what),
        *(f"• {_figure(each)} {each.condition or 'annars'}" for each in (row, *footnotes) if each is not met),
    ]
    if axles is not None:
        lines.append(f"{axles} axlar är {'inom' if axles <= row.max_axles else 'över'} grundgränsen.")
    tops = [top for top in _group_tops(book, question.group) if speed > (top.kmh or 0)]
    for top in tops:
        lines[0] += f", men bromsgruppen medger bara {wording.kmh(top.kmh or 0)}"
        lines.append(top.remark)
    return cited(book, lines, [row, *footnotes, *tops], data={"max_axles": most})


ENTRIES = (
    Subject(
        name="axlar",
        summary="högsta antal axlar efter bromsgrupp och hastighet",
        words="axelantal, axelgräns, axelbegränsning, tåglängd, hur långt godståg, hur långt tåg, hur långa tåg",
        examples=("axlar G 60 km/h",),
        tables=(AxleLimit,),
        topic=Topic.AXLES,
        needs=lambda _: (AxleLimit,),
        answer=_answer,
        takes=(Part.GROUP, Slot.SPEED, Slot.AXLES, Part.CONDITIONS),
        loose=lambda _: (Slot.SPEED,),
        claims=(Slot.AXLES,),
        implied_by=((Slot.AXLES,), (Part.GROUP, Slot.SPEED)),
        covers=("hastighet",),
        harmless=f"""utan, skruvbroms, skruvbromsar, skruvbromsade, bemannade skruvbromsar, bemannad skruvbroms,
            malmtåg, malmtåget, bromsare, handbroms, handbromsar, resande, passagerare, säo, {HARMLESS}""",
    ),
)
