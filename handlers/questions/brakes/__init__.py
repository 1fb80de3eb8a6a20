"""Brakes. Which of the book's look-ups is meant follows from what is given."""

from handlers.catalogue.entries import Subject
from handlers.facts.brakes import method_of
from handlers.facts.limits import limiting, require_understood
from handlers.facts.lost_brakes import brakes_left, says_lost
from handlers.language.doubts import HARMLESS
from handlers.language.question import Part, Question
from handlers.language.slots import Slot
from handlers.questions import loads, speed
from handlers.questions.brakes import line, load
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply
from knowledge.books.book import Book
from knowledge.books.models.brakes import AxleCell, GradientRatio, SectionRatio, WeightCell
from knowledge.books.models.loads import EngineLoad
from knowledge.books.models.row import Row

_BY_AXLES = {Slot.LOAD_AXLES, Slot.BRAKE_AXLES}
_WHOLE_TRAIN = (Slot.WEIGHT, Slot.SPEED, Part.PLACES)


def _on_line(question: Question) -> bool:
    return bool(question.given & {Part.PLACES, Slot.DESCENT, Slot.ASCENT, Slot.SPEED})


def _by_axles(question: Question) -> bool:
    return bool(_BY_AXLES & (question.given | question.asked) or question.wagon_numbers)


def _answer(question: Question, book: Book) -> Reply:
    require_understood(question, () if len(question.places) > 1 else limiting(question, book))
    if question.added:
        raise Refused("Jag vet inte vad tåget hade förut. Ange hela tågets vikt eller axlar.", ["hjälp bromstal"])
    if not says_lost(question):
        return _look_up(question, book)
    left = brakes_left(question, book, question.numbers)
    if left.missing:
        raise left.missing
    method = method_of(question.but(numbers=left.numbers), book)
    if question.wagon_numbers and set(left.numbers) == {method.brakes}:
        return load.brakes_alone(book, method, left.numbers[method.brakes]).adding(left.remarks)
    return _look_up(question.but(numbers=left.numbers), book).adding(warnings=left.remarks)


def _look_up(question: Question, book: Book) -> Reply:
    """A speed at one place, or a load behind an engine with a maximum, is no question on the brakes."""
    if not question.asked - {Slot.SPEED}:
        is_at_place = len(question.places) == 1 and not question.is_bound_for
        if is_at_place and set(question.numbers) == {Slot.SPEED}:
            return speed.answer(question, book)
        has_maximum = (row.engine == question.engine and row.limit == "maximum" for row in book.rows(EngineLoad))
        if question.engine and set(question.numbers) == {Slot.WEIGHT} and any(has_maximum):
            return loads.engine_load(question, book)
    if _on_line(question):
        return line.answer(question, book)
    if question.given - {Part.GROUP, Part.ENGINE, Part.CONDITIONS} == {Slot.RATIO} and question.asked & {
        Slot.SPEED,
        Slot.DESCENT,
    }:
        return line.speeds_by_gradient(question, book, int(question.numbers[Slot.RATIO]))
    return load.answer(question, book)


def _loose(question: Question) -> tuple[Slot, ...]:
    if _on_line(question):
        if Slot.SPEED in question.numbers or Slot.RATIO in question.numbers:
            return ()
        return (Slot.RATIO,) if Slot.SPEED in question.asked else (Slot.SPEED,)
    if not _by_axles(question):
        return Slot.RATIO, Slot.WEIGHT
    return Slot.RATIO, Slot.BRAKE_AXLES if Slot.LOAD_AXLES in question.asked else Slot.LOAD_AXLES


def _needs(question: Question) -> tuple[type[Row], ...]:
    if _by_axles(question):
        return (AxleCell,)
    return (WeightCell, AxleCell, GradientRatio, SectionRatio)


ENTRIES = (
    Subject(
        name="bromstal",
        summary="bromskraft, tillåten vagnvikt, tågets bromstal och bromstal för en sträcka",
        words="""bromskraft, bromsvikt, bromston, bromsprocent, bromsar, broms, bromsberäkning, bromstabell,
            bromsaxlar, bromsaxel, lastaxlar, lastaxel, bt, bk""",
        examples=(
            "bromstal 770 ton 16",
            "bromstal {stretch} 60 km/h",
            "vagnvikt bromskraft 109 bromstal 12 har 540 ton",
            "bromstal 212 ton bromskraft 118",
            "hastighet bromstal 28 {stretch}",
            "hastighet bromstal 54 lutning 10",
            "bromsaxlar 43 lastaxlar bromstal 20",
        ),
        featured=1,
        tables=(WeightCell, AxleCell, GradientRatio, SectionRatio),
        needs=_needs,
        answer=_answer,
        takes=(
            *(Slot.WEIGHT, Slot.FORCE, Slot.RATIO, Slot.LOAD_AXLES, Slot.BRAKE_AXLES),
            *(Slot.SPEED, Slot.DESCENT, Slot.ASCENT, Part.PLACES, Part.GROUP, Part.ENGINE),
            *(Slot.UNBRAKED, Slot.CUT_OUT, Part.NO_BRAKES, Part.ADDED, Part.WAGON_NUMBERS, Part.CONDITIONS),
        ),
        loose=_loose,
        claims=(Slot.RATIO, Slot.FORCE, Slot.LOAD_AXLES, Slot.BRAKE_AXLES),
        implied_by=((Slot.WEIGHT,), (Slot.DESCENT,), (Slot.ASCENT,), (Slot.SPEED, Part.PLACES), _WHOLE_TRAIN),
        covers=("hastighet", "lutning", "vagnvikt", "axlar"),
        harmless=f"""plan bana, horisontell, backe, backen, brant, tungt, tung, lasta, last, bromsa, bromsas,
            hjälptabell, {HARMLESS}""",
    ),
)
