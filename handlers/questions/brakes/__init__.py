"""Brakes. Which of the book's look-ups is meant follows from what is given."""

from handlers.catalogue.entries import Subject
from handlers.language.question import Part, Question
from handlers.language.slots import Slot
from handlers.questions.brakes import line, load
from handlers.replies.reply import Reply
from knowledge.books.book import Book
from knowledge.books.models.brakes import AxleCell, GradientRatio, SectionRatio, WeightCell
from knowledge.books.models.row import Row

_BY_AXLES = {Slot.LOAD_AXLES, Slot.BRAKE_AXLES}


def _on_line(question: Question) -> bool:
    return bool(question.given & {Part.PLACES, Slot.DESCENT, Slot.ASCENT, Slot.SPEED})


def _by_axles(question: Question) -> bool:
    return bool(_BY_AXLES & (question.given | question.asked))


def _answer(question: Question, book: Book) -> Reply:
    if _on_line(question):
        return line.answer(question, book)
    if question.given - {Part.GROUP, Part.ENGINE} == {Slot.RATIO} and question.asked & {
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
        ),
        loose=_loose,
        claims=(Slot.RATIO, Slot.FORCE, Slot.LOAD_AXLES, Slot.BRAKE_AXLES),
        implied_by=((Slot.WEIGHT,), (Slot.DESCENT,), (Slot.ASCENT,), (Slot.SPEED, Part.PLACES)),
        covers=("hastighet", "lutning", "vagnvikt", "axlar"),
        harmless="""plan bana, horisontell, backe, backen, brant, tungt, tung, lasta, last, bromsa, bromsas,
            hjälptabell""",
    ),
)
