"""A table row that was found by a name or note that it prints, in words."""

from decimal import Decimal

from handlers.catalogue import catalogue
from handlers.language.question import Question
from handlers.replies import wording
from knowledge.books.book import Book
from knowledge.books.models.row import Row
from knowledge.books.models.speeds import Restriction
from knowledge.books.swedish import COLUMN_NAMES, TABLE_NAMES, VALUE_NAMES


def question_for(row: Row, book: Book) -> Question | None:
    """The table look-up that shows the row among its neighbours."""
    places = tuple(dict.fromkeys(row.place_names()[:2] if hasattr(row, "start") else row.place_names()[:1]))
    subjects = [subject for subject in catalogue().subjects.values() if type(row) in subject.tables]
    questions = [Question(book_id=book.id, subject=subject.name, places=places) for subject in subjects]
    if len(subjects) > 1:
        listing = (each for each in questions if _as_fact(row, each, book))
        return next(listing, questions[0])
    return next(iter(questions), None)


def _as_fact(row: Row, question: Question, book: Book) -> str | None:
    facts = catalogue().subjects[question.subject].facts
    at_start = question.but(places=question.places[:1])
    return next((fact.text for fact in (facts(at_start, book) if facts else ()) if fact.row is row), None)


def _restriction(row: Restriction) -> str:
    speed = "oläslig hastighet" if row.kmh is None else f"högst {wording.kmh(row.kmh)}"
    posts = "–".join(wording.km_post(km) for km in (row.start_km, row.end_km) if km is not None)
    length = f"{wording.number(row.length_m)} m" if row.length_m else None
    where = wording.bracketed("—".join(row.place_names()), posts and f"km {posts}", length)
    return f"{row.reason or 'nedsättning'}: {speed}{f', {row.condition}' if row.condition else ''}{where}"


def _cell(value: object) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(_cell, value))
    if isinstance(value, bool):
        return "ja"
    return wording.number(value) if isinstance(value, Decimal | int) else VALUE_NAMES.get(str(value), str(value))


def described(row: Row, book: Book) -> str:
    if isinstance(row, Restriction):
        return wording.sentence(_restriction(row))
    if (question := question_for(row, book)) and (fact := _as_fact(row, question, book)):
        return wording.sentence(fact)
    cells = ((column, getattr(row, column)) for column in row.columns() if column not in Row.model_fields)
    return wording.sentence("; ".join(f"{COLUMN_NAMES[column]}: {_cell(cell)}" for column, cell in cells if cell))


def heading(row: Row) -> str:
    return f"{TABLE_NAMES[row.table]} {'—'.join(row.place_names()[:2])}".strip()
