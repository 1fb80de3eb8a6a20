"""All that a book says of one train, and its series of train numbers."""

from typing import Final

from handlers.catalogue import catalogue
from handlers.catalogue.entries import Fact, Lookup, Subject
from handlers.facts import provisions
from handlers.facts.routes import places_along
from handlers.facts.runs import run_lines, run_of, stop_times, telling_stops
from handlers.language.library import Library
from handlers.language.question import Missing, Part, Question
from handlers.language.slots import Slot
from handlers.language.tokens import keys, pattern
from handlers.replies.button import BOOKS
from handlers.replies.citing import cited
from handlers.replies.fitting import Foldable, first_of, if_room
from handlers.replies.passages import attached, in_turn
from handlers.replies.reply import Reply, Status
from knowledge.books.book import Book
from knowledge.books.lookups.duties import workings
from knowledge.books.lookups.meets import meets
from knowledge.books.lookups.train_names import trains_called
from knowledge.books.models.loads import TrainSeries
from knowledge.books.models.prose import Rule
from knowledge.books.models.row import Row
from knowledge.books.models.stations import Staffing, TrainDuty
from knowledge.books.models.timetable import Call, CrewDuty, PlannedTrain
from knowledge.books.models.train_names import train_key
from knowledge.books.models.trains import TrainSet

_ROOM = 1500
_BY_NAME: Final = pattern(r"tåg (?P<name>[^\W\d].{0,30})")
_WHEN: Final = pattern(
    r"när (?:avgår|går|kommer|ankommer) (?:tåg )?(?P<name>.{1,30}?)(?: (?:från|till|i) (?P<place>.{1,40}?))?\??"
)
_MEETS: Final = pattern(
    r"(?:var|när|vem|vilk(?:a|et|en)(?: tåg)?) möt(?:er|s) (?:tåg(?:et|en)? )?(?P<names>.{1,80}?)(?: varandra)?\??"
)


def _series_line(row: TrainSeries) -> str:
    return f"• {row.first}–{row.last}: {row.railway} {row.kind}".replace("  ", " ")


def _names(row: Row, train: int) -> bool:
    return bool(TrainSet.parse(getattr(row, "trains", "")).naming(train))


def _train(question: Question, book: Book) -> Reply:
    train, number = question.train or 0, question.train_number or 0
    series = [row for row in book.rows(TrainSeries) if row.first <= number <= row.last]
    lines = run_lines(book, train) + (["\nNummerserie:", *map(_series_line, series)] if series else [])
    rows: list[Row] = [*series, *(stop.call for stop in run_of(book, train))]
    seen: set[Row] = set()
    subjects: list[Foldable] = []
    for name, subject in catalogue().subjects.items():
        found: list[Fact] = subject.facts(question.but(numbers={}), book) if subject.facts else []
        if facts := [fact for fact in found if _names(fact.row, number) and fact.row not in seen]:
            listed = [f"\n{name.capitalize()}:", *(f"• {fact.text}" for fact in facts)]
            subjects.append(if_room(listed, [f"{name.capitalize()}: se nedan."]))
            seen.update(fact.row for fact in facts)
            rows += (fact.row for fact in facts)
    rules = [rule for rule in book.rows(Rule) if _names(rule, number)]
    if question.places:
        places = places_along(question, book)
        rules = provisions.general(rules) + provisions.local(book, rules, places)
    where = f" vid {'—'.join(question.places)}" if question.places else ""
    if not lines and not subjects and not rules:
        lacking = None if book.rows(Call) else "Tågens egna tidtabeller finns inte med."
        return cited(
            book, [f"Boken nämner inte tåg {train}{where}.", lacking], [], choices=[BOOKS], status=Status.UNKNOWN
        )
    told = provisions.select(book, rules, _ROOM)
    prose = attached if run_of(book, train) else in_turn
    general = bool(book.rows(TrainDuty)) or bool(book.rows(Staffing))
    on_paper = [f"linjekort tåg {train}", f"tidtabell tåg {train}"] if run_of(book, train) else []
    on_paper += (f"tjänst {leg.row.name}" for leg in workings(book, train) if isinstance(leg.row, CrewDuty))
    return cited(
        book,
        [f"Tåg {train}{where}", *lines, *subjects, prose(told.passages)],
        [*rows, *told.rules],
        warnings=["Dessutom gäller det som boken säger om alla tåg." if general else None],
        details=told.see_also,
        data={"train": train},
        choices=[*told.buttons, *on_paper],
    )


def _series(question: Question, book: Book) -> Reply:
    if question.train:
        return _train(question, book)
    rows = book.rows(TrainSeries)
    return cited(book, ["Tågnummerserier", *map(_series_line, rows)], rows)


def _answer(question: Question, book: Book) -> Reply:
    if question.train is None:
        raise Missing(Slot.TRAIN, "Vilket tåg? Skriv tågnumret.")
    return _train(question, book)


def _read_name(text: str, library: Library) -> Question | None:
    if not (match := _BY_NAME.fullmatch(text)):
        return None
    named = trains_called(library.book, match["name"])
    return Question(book_id=library.book.id, subject="tåg").about_train(named[0]) if len(named) == 1 else None


def _read_when(text: str, library: Library) -> Question | None:
    """The answer is its whole run, so a place need only be on it."""
    book, match = library.book, _WHEN.fullmatch(text)
    named = trains_called(book, match["name"]) if match else ()
    if not match or len(named) != 1 or not (run := run_of(book, named[0])):
        return None
    calls = {keys(name) for stop in run for name in (stop.call.place, book.places[stop.call.place].signature)}
    is_on_it = not match["place"] or keys(match["place"]) in calls
    return Question(book_id=book.id, subject="tåg").about_train(named[0]) if is_on_it else None


def _read_meets(text: str, library: Library) -> tuple[str, ...] | None:
    """One train or two, by names that mean one each."""
    if not (match := _MEETS.fullmatch(text)):
        return None
    words = [word for word in match["names"].split() if word.lower() not in ("och", "tåg")]
    for cut in range(len(words), 0, -1):
        named = [trains_called(library.book, " ".join(part)) for part in (words[:cut], words[cut:]) if part]
        if all(len(names) == 1 and run_of(library.book, names[0]) for names in named):
            return tuple(names[0] for names in named)
    return None


def _meets(trains: tuple[str, ...], library: Library) -> Reply:
    book, (train, *others) = library.book, trains
    found = [
        (stop, name)
        for stop in telling_stops(book, run_of(book, train))
        for name in (str(other.call.train) for other in meets(book, stop))
        if name in others or not others
    ]
    lines = [f"• {stop_times(stop)} {stop.call.place}: tåg {name}" for stop, name in found]
    nobody = f"inte tåg {others[0]}" if others else "inget tåg"
    headline = f"Tåg {train} möter" if found else f"Tåg {train} möter {nobody} på någon station enligt tidtabellen."
    rows = [stop.call for stop in run_of(book, train)]
    return cited(book, [headline, first_of(lines)], rows, data={"train": train_key(train)}, choices=[f"tåg {train}"])


ENTRIES = (
    Lookup(
        name="möten",
        summary="ett tågs möten enligt tidtabellen, som ”var möter 1 och 2”",
        examples=("var möter {train}",),
        tables=(Call,),
        read=_read_meets,
        answer=_meets,
    ),
    Lookup(
        name="tågnamn",
        summary="ett tåg efter sitt namn i tidtabellen, som ”tåg P101”",
        examples=("när går {train}",),
        tables=(PlannedTrain,),
        read=lambda text, library: _read_name(text, library) or _read_when(text, library),
        answer=lambda question, library: _train(question, library.book),
    ),
    Subject(
        name="tåg",
        summary="allt som boken säger om ett tåg",
        examples=("tåg {train}",),
        tables=(TrainDuty, Staffing, TrainSeries, Call),
        answer=_answer,
        takes=(Slot.TRAIN, Part.PLACES),
        loose=lambda _: (Slot.TRAIN,),
        implied_by=((Slot.TRAIN,),),
        weak=True,
        harmless="sorts, slags",
    ),
    Subject(
        name="tågnummer",
        summary="vilka nummerserier som hör till vilken bana och vilket tågslag",
        words="nummerserie, nummerserier, tågnummerserie, tågnumrering, numrering, nummerplan, serie, vilka nummer",
        examples=("tågnummer",),
        tables=(TrainSeries,),
        needs=lambda question: () if question.train else (TrainSeries,),
        answer=_series,
        takes=(Slot.TRAIN,),
        loose=lambda _: (Slot.TRAIN,),
        harmless="extratåg, extratågen, ordinarie",
    ),
)
