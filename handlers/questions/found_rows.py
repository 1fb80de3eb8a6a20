"""A table row that was found by a name or note that it prints, in words."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any, Final

from handlers.catalogue import catalogue
from handlers.facts.runs import WORKING_WORDS
from handlers.language.question import Question
from handlers.questions.engines import KINDS
from handlers.questions.vehicle_brakes import force_of
from handlers.replies import wording
from knowledge.books.book import Book
from knowledge.books.models.brakes import VehicleBrake
from knowledge.books.models.loads import AxleLimit, EngineLoad, TrainLimit
from knowledge.books.models.row import Row
from knowledge.books.models.speeds import Engine, Restriction
from knowledge.books.models.timetable import Call, PlannedTrain, Working
from knowledge.books.swedish import COLUMN_NAMES, TABLE_NAMES, VALUE_NAMES


def question_for(row: Row, book: Book) -> Question | None:
    """The table look-up that shows the row among its neighbours."""
    places = tuple(dict.fromkeys(row.place_names()[:2] if hasattr(row, "start") else row.place_names()[:1]))
    subjects = [subject for subject in catalogue().subjects.values() if type(row) in subject.tables]
    engine = row.name if isinstance(row, Engine) else row.engine if isinstance(row, EngineLoad) else None
    questions = [Question(book_id=book.id, subject=subject.name, places=places, engine=engine) for subject in subjects]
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


def _engine(row: Engine) -> str:
    figures = (
        f"högst {wording.kmh(row.max_kmh)}" if row.max_kmh else None,
        f"adhesionsvikt {wording.tonnes(row.adhesion_t)}" if row.adhesion_t else None,
        f"högst {row.passengers} vuxna resande" if row.passengers else None,
    )
    return f"{row.name}: {', '.join(filter(None, (KINDS[row.kind], *figures)))}"


def _engine_load(row: EngineLoad) -> str:
    what, under = f"lok {row.engine} {row.start}—{row.end}", wording.bracketed(row.condition)
    if row.weight_t is None:
        return f"vagnvikten för {what} går inte att läsa{under}"
    return (
        f"{what} {'ska ta minst' if row.limit == 'minimum' else 'får ta högst'} {wording.tonnes(row.weight_t)}{under}"
    )


def _axle_limit(row: AxleLimit) -> str:
    most = f"högst {row.max_axles} axlar" if isinstance(row.max_axles, int) else "inget känt axelantal"
    return f"bromsgrupp {row.group} har {most} vid {wording.kmh(row.speed_kmh)}{wording.bracketed(row.condition)}"


def _train_limit(row: TrainLimit) -> str:
    speed = f"högst {wording.kmh(row.kmh)}" if row.kmh else "en hastighet som inte går att läsa"
    return f"med {f'{_cell(row.case)} {row.group}'.strip()} gäller {speed}"


def _vehicle_brake(row: VehicleBrake) -> str:
    brake = ", ".join(filter(None, (row.brake, row.setting)))
    return f"{row.vehicle}{brake and f' med {brake}'}: bromskraft {force_of(row)}"


def _call(row: Call) -> str:
    times = (f"{what} {time}" for what, time in (("ankomst", row.arrival), ("avgång", row.departure)) if time)
    return f"tåg {row.train} i {row.place}{wording.bracketed(row.track and f'spår {row.track}', *times)}"


def _working(row: Working) -> str:
    return f"{WORKING_WORDS[type(row)]} {row.name} i tåg {row.train}".replace("  ", " ")


# For the tables that no subject lists row by row. A row's remark follows.
_SENTENCES: Final[dict[type[Row], Callable[[Any], str]]] = {
    Restriction: _restriction,
    Engine: _engine,
    EngineLoad: _engine_load,
    AxleLimit: _axle_limit,
    TrainLimit: _train_limit,
    VehicleBrake: _vehicle_brake,
    Call: _call,
    PlannedTrain: lambda row: f"tåg {row.train}{wording.bracketed(row.name)}",
    **dict.fromkeys(WORKING_WORDS, _working),
}


def _cell(value: object) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(_cell, value))
    if isinstance(value, bool):
        return "ja"
    return wording.number(value) if isinstance(value, Decimal | int) else VALUE_NAMES.get(str(value), str(value))


def described(row: Row, book: Book) -> str:
    if worded := _SENTENCES.get(type(row)):
        return " ".join(map(wording.sentence, filter(None, (worded(row), getattr(row, "remark", "")))))
    if (question := question_for(row, book)) and (fact := _as_fact(row, question, book)):
        return wording.sentence(fact)
    cells = ((column, getattr(row, column)) for column in row.columns() if column not in Row.model_fields)
    return wording.sentence("; ".join(f"{COLUMN_NAMES[column]}: {_cell(cell)}" for column, cell in cells if cell))


def heading(row: Row) -> str:
    return f"{TABLE_NAMES[row.table]} {'—'.join(row.place_names()[:2])}".strip()
