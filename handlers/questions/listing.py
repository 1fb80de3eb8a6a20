"""Subjects that list a table's rows for a place, a stretch or a train."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Final, Generic, TypeVar

from handlers.catalogue.entries import Fact, Subject
from handlers.facts import provisions
from handlers.facts.routes import line_choices, parity_at, places_along, route_between, title, turned
from handlers.language.question import Given, Missing, Part, Question
from handlers.language.slots import Slot
from handlers.replies import wording
from handlers.replies.citing import cited
from handlers.replies.passages import attached, in_turn
from handlers.replies.reply import Reply, Status
from knowledge.books.book import Book
from knowledge.books.lookups.spans import passed, span, touching
from knowledge.books.models.prose import Rule, Topic
from knowledge.books.models.row import Lineside, OnStretch, Row
from knowledge.books.models.trains import TrainSet
from knowledge.core.network import Route

R = TypeVar("R", bound=Row)

MOST_UNASKED: Final = 45
_ROOM: Final = 1200


def trains_phrase(cell: str) -> str:
    trains = TrainSet.parse(cell)
    listed = ", ".join(entry.text for entry in trains.entries)
    if trains.everything:
        return f"alla tåg utom {listed}" if listed else "alla tåg"
    return f"tåg {listed}" if listed else ""


def parity_phrase(direction: str | None) -> str:
    return {"odd": "udda tåg", "even": "jämna tåg", None: ""}[direction]


def _on_route(book: Book, route: Route, rows: Sequence[R], *, both_ways: bool) -> list[tuple[R, str]]:
    """In running order, each with its doubt, and without the rows for the other direction unless `both_ways`."""
    listed = book.manifest.listed_direction
    lineside = {id(row): row for row in rows if isinstance(row, Lineside)}
    if lineside:
        original = {id(row): row for row in rows}
        return [
            (original[id(hit.row)], "" if hit.certain else "kan ligga utanför sträckan")
            for hit in passed(book, route, lineside.values())
            if (direction := getattr(hit.row, "direction", None)) is None
            or both_ways
            or (direction == listed) == hit.step.as_listed
        ]
    placed = [(index, row) for row in rows if (index := _first_met(book, route, row)) is not None]
    return [(row, "") for _, row in sorted(placed, key=lambda pair: pair[0])]


def _first_met(book: Book, route: Route, row: Row) -> int | None:
    if isinstance(row, OnStretch):
        return min(route.shared(span(book, row.start, row.end), directed=False), default=None)
    place = next((name for name in row.place_names() if name in route.places), None)
    if place is None or getattr(row, "direction", None) not in (None, *parity_at(book, route, place)):
        return None
    return route.places.index(place)


@dataclass(frozen=True, kw_only=True)
class Listing(Generic[R]):
    heading: str
    model: type[R]
    describe: Callable[[R, Book], str]
    keep: Callable[[R], bool] = lambda _: True

    @property
    def _by_train(self) -> bool:
        return "trains" in self.model.model_fields

    @property
    def _by_direction(self) -> bool:
        return "direction" in self.model.model_fields

    def _concerns(self, row: R, question: Question) -> bool:
        number = question.train_number
        parity = question.parity or (None if number is None else "odd" if number % 2 else "even")
        if parity and getattr(row, "direction", None) not in (None, parity):
            return False
        # At a single place every row is shown, so that "not for this train" can be seen too.
        if number is None or not self._by_train or len(question.places) == 1:
            return True
        return TrainSet.parse(getattr(row, "trains", "")).may_include(number)

    def facts(self, question: Question, book: Book) -> list[Fact]:
        route = route_between(question.places, book) if len(question.places) > 1 else None
        places = route.places if route else question.places
        near = touching(book, self.model, places) if places else book.rows(self.model)
        rows = [row for row in near if self.keep(row) and self._concerns(row, question)]
        # "mellan A och B för udda tåg" gives the direction by the trains, and not by the order of the places.
        found = _on_route(book, route, rows, both_ways=bool(question.parity)) if route else [(row, "") for row in rows]
        return [Fact(self.describe(row, book) + wording.bracketed(doubt), row) for row, doubt in found]

    def _rules(self, question: Question, book: Book, topic: Topic | None) -> tuple[list[Rule], list[Rule]]:
        """Those tied to what was asked about, and the general ones."""
        rules = provisions.on_topic(book, topic)
        places = places_along(question, book)
        tied = provisions.local(book, rules, places)
        if number := question.train_number:
            tied += [rule for rule in rules if TrainSet.parse(rule.trains).naming(number) and rule not in tied]
        return tied, provisions.general(rules) if question.given else [rule for rule in rules if rule not in tied]

    def _train_remarks(self, question: Question, book: Book, facts: list[Fact]) -> list[str]:
        train = question.train_number
        if train is None or not self._by_train or not facts:
            return []
        sets = [TrainSet.parse(getattr(fact.row, "trains", "")) for fact in facts]
        if len(question.places) == 1:
            return [] if any(each.may_include(train) for each in sets) else [f"Tåg {train} står inte med här."]
        if any(each.everything for each in sets):
            return [f"Rader för alla tåg gäller bara där tåg {train} går; bokens tidtabeller finns inte här."]
        return []

    def answer(self, question: Question, book: Book, name: str, topic: Topic | None) -> Reply:
        facts = self.facts(question, book)
        if len(facts) > MOST_UNASKED and not question.places and not (self._by_train and question.train):
            raise Missing(Part.PLACES, f"{self.heading}: för vilken plats eller sträcka?", line_choices(book))
        where = _where(question, book)
        tied, general = self._rules(question, book, topic)
        if facts:
            lines = [f"{self.heading} {where}".strip(), *(f"• {fact.text}" for fact in facts)]
        elif tied or (general and not book.rows(self.model)):
            lines = [f"{self.heading}: boken har ingen tabellrad {where}, men bestämmelser.".replace(" ,", ",")]
        else:
            lines = [f"{self.heading}: boken tar inte upp något {where}".strip() + "."]
        told = tied + general if not book.rows(self.model) or topic is Topic.EMERGENCY_STOP else tied
        rules = provisions.select(book, told, _ROOM)
        buttons = list(rules.buttons)
        if any(rule not in told for rule in general):
            buttons.append(f"regler {name}")
        if len(question.places) > 1 and facts:
            buttons.insert(0, turned(question))
        rows: list[Row] = [*(fact.row for fact in facts), *rules.rules]
        # A crossing or board is worth knowing of even when a part of its row is lost.
        readable = any(row.quality != "unreadable" or isinstance(row, Lineside) for row in rows)
        data = {"place": question.places[0]} if len(question.places) == 1 else {}
        status = Status.ANSWER if readable else Status.UNKNOWN
        # With no table row the rules are the answer, and in an emergency nobody should have to unfold them.
        prose = attached if facts and topic is not Topic.EMERGENCY_STOP else in_turn
        return cited(
            book,
            [*lines, *self._train_remarks(question, book, facts), prose(rules.passages)],
            rows,
            details=rules.see_also,
            data=data,
            choices=buttons,
            status=status,
        )

    def subject(
        self,
        name: str,
        *,
        summary: str,
        words: str,
        examples: Iterable[str],
        topic: Topic | None = None,
        covers: tuple[str, ...] = (),
        harmless: str = "",
        weak: bool = False,
    ) -> Subject:
        takes: list[Given] = [Part.PLACES]
        if self._by_train or self._by_direction:
            takes.append(Slot.TRAIN)
        if self._by_direction:
            takes.append(Part.PARITY)
        return Subject(
            name=name,
            summary=summary,
            words=words,
            examples=tuple(examples),
            tables=(self.model,),
            topic=topic,
            answer=lambda question, book: self.answer(question, book, name, topic),
            takes=tuple(takes),
            loose=lambda _: (Slot.TRAIN,) if Slot.TRAIN in takes else (),
            covers=covers,
            harmless=harmless,
            weak=weak,
            facts=self.facts,
        )


def _where(question: Question, book: Book) -> str:
    parts = []
    if len(question.places) > 1:
        parts.append(title(route_between(question.places, book)))
    elif question.places:
        parts.append(f"vid {question.places[0]}")
    if question.train or question.parity:
        parts.append(f"för tåg {question.train}" if question.train else f"för {parity_phrase(question.parity)}")
    return " ".join(parts)
