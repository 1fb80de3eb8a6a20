"""The books' rules: one by its title, or those for a place, a stretch or a subject."""

import re
from dataclasses import dataclass
from typing import Final

from handlers.catalogue import catalogue
from handlers.catalogue.entries import Lookup, Subject
from handlers.facts import provisions
from handlers.facts.routes import places_along
from handlers.language.library import Library
from handlers.language.question import Part, Question
from handlers.language.tokens import keys, pattern
from handlers.language.vocabulary import phrases
from handlers.replies import wording
from handlers.replies.citing import cited
from handlers.replies.passages import Passage, in_turn
from handlers.replies.reply import Reply, Status
from knowledge.books.book import Book
from knowledge.books.models.prose import Rule, Topic

_ROOM = 3000
# Topics that have rules but no table, and so no subject of their own.
_TOPIC_WORDS = {
    Topic.SPEED: "hastighet",
    Topic.GRADIENTS: "lutning, lutningar",
    Topic.BRAKES: "bromstal, bromsar, broms",
    Topic.RAILBUSES: "rälsbuss, rälsbussar",
    Topic.TIMETABLE: "tidtabell, tidtabellen",
    Topic.TRAIN_REPORTING: "tåganmälan",
    Topic.TRANSPORT: "transport, gods",
}
_BY_NAME: Final = pattern(r"(?:regel|regler|bestämmelser?)\s+(?P<rest>.+)")


def whole(book: Book, rule: Rule) -> Reply:
    places = f"Platser: {', '.join(rule.places)}." if rule.places else None
    cites = bool(rule.paragraphs) and book.rulebook_id != book.id
    return cited(
        book,
        [rule.title, in_turn([Passage("", rule.text)])],
        [rule],
        warnings=[provisions.validity(book, rule) or None, places],
        details=[f"Hör till {'säo ' * book.follows_sao}§ {wording.all_of(rule.paragraphs)}." if cites else None],
        status=Status.UNKNOWN if rule.quality == "unreadable" else Status.ANSWER,
    )


def _several(book: Book, what: str, rules: list[Rule]) -> Reply:
    if not rules:
        return cited(book, [f"Boken har inga bestämmelser {what}."], [], choices=["regler"], status=Status.UNKNOWN)
    # A rule that holds only somewhere or sometimes is never shown without saying so.
    rules = [
        rule.model_copy(update={"text": f"{rule.text} {provisions.validity(book, rule)}".strip()}) for rule in rules
    ]
    told = provisions.select(book, rules, _ROOM)
    lines = [f"Bestämmelser {what}", *(f"\n{rule.title}\n{rule.text}" for rule in told.rules), *told.see_also, ""]
    return cited(book, lines, told.rules, choices=told.buttons)


def _titles(book: Book) -> dict[tuple[str, ...], Rule]:
    # A message has lost its closing marks by the time that it is read.
    return {keys(rule.title.rstrip("?!.")): rule for rule in book.rows(Rule)}


def _topic(text: str) -> Topic | None:
    named = {entry.name: entry.topic for entry in catalogue().entries}
    word = catalogue().vocabulary.words.get(keys(text))
    listed = (topic for topic, words in _TOPIC_WORDS.items() if keys(text) in map(keys, phrases(words)))
    return next(listed, None) or named.get(text.lower()) or named.get(word.subject or "" if word else "")


@dataclass(frozen=True)
class _Titled:
    book: Book
    rule: Rule


@dataclass(frozen=True)
class _OnTopic:
    topic: Topic
    word: str


def _read(text: str, library: Library) -> _Titled | _OnTopic | None:
    if not (match := _BY_NAME.fullmatch(text)):
        return None
    for book in (library.book, *library.shelf.books.values()):
        if rule := book.derived(_titles).get(keys(match["rest"])):
            return _Titled(book, rule)
    name = re.sub(r"^(om|för|for|vid)\s+", "", match["rest"], flags=re.IGNORECASE)
    return _OnTopic(topic, name.lower()) if (topic := _topic(name)) else None


def _by_name(asked: _Titled | _OnTopic, library: Library) -> Reply:
    if isinstance(asked, _Titled):
        return whole(asked.book, asked.rule)
    return _several(library.book, f"om {asked.word}", provisions.on_topic(library.book, asked.topic))


def _by_place(question: Question, book: Book) -> Reply:
    if not question.places:
        lines = ["Bokens bestämmelser. Skriv ”regel” och rubriken, eller ”sök” och ett ord."]
        return cited(book, [*lines, *(f"• {rule.title}" for rule in book.rows(Rule))], [])
    places = places_along(question, book)
    return _several(book, f"för {'—'.join(question.places)}", provisions.local(book, book.rows(Rule), places))


ENTRIES = (
    Lookup(
        name="regel",
        summary="en bestämmelse efter rubrik, eller alla om ett ämne",
        examples=("regler hastighet",),
        tables=(Rule,),
        read=_read,
        answer=_by_name,
    ),
    Subject(
        name="regler",
        summary="de lokala bestämmelserna för en plats eller sträcka",
        words="regel, bestämmelser, bestämmelse, föreskrifter, särbestämmelser, lokalbestämmelser",
        examples=("regler {place}", "regler"),
        tables=(Rule,),
        answer=_by_place,
        takes=(Part.PLACES,),
        weak=True,
        harmless="lokala, särskilda, speciella, särskilt, speciellt",
    ),
)
