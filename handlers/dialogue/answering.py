"""Do: a reference question, or a message that is nothing that the bot knows."""

import re
from dataclasses import replace
from inspect import iscoroutinefunction
from typing import Final

from rapidfuzz import fuzz

from handlers.catalogue import about, catalogue, examples, first_examples, has_answers, in_book
from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Entry, Lookup
from handlers.dialogue.requests import (
    Commanding,
    Faulty,
    Greeting,
    Inquiry,
    LookingUp,
    Naming,
    NoReport,
    Quoted,
    Searched,
    TableQuestion,
    Unknown,
)
from handlers.dialogue.searching import gives_kmh
from handlers.dialogue.thread import Thread
from handlers.dialogue.today import with_orders, with_quoted_speeds, with_speed_orders, without_doubted_wish
from handlers.dialogue.understanding import Understood
from handlers.facts.instructions import lower_than
from handlers.facts.limits import Stopped, limiting
from handlers.facts.whose_rules import HISTORICAL, is_historical
from handlers.language.action import actions_of
from handlers.language.actions.admin import ChooseBook
from handlers.language.library import Library
from handlers.language.question import Missing, Part, Question
from handlers.questions import found as passages
from handlers.questions.instructions import quoted
from handlers.questions.terms import explain
from handlers.replies import wording
from handlers.replies.button import HELP, Button, Settled, help_on
from handlers.replies.interrupts import Confirm, Interrupt
from handlers.replies.reply import Closeness, Reply, Status
from handlers.shift.outlook import with_changes
from handlers.shift.speeds import todays_book
from knowledge.books.book import Book
from knowledge.books.models.timetable import Call, PlannedTrain
from knowledge.books.search import fold

# A reply, and what the next message may build on.
Answered = tuple[Reply, Thread]
# Its status gives it no next steps as buttons, since the first would be the report that it says is not yet true.
_NO_REPORT: Final = Reply.of(
    "Inget har ändrats, och ingen annan har fått det här.",
    ["Gäller det nu, så anmäl det eller skicka det vidare."],
    status=Status.ASK,
    choices=["läget"],
)


def _greeted(greeting: Greeting, book: Book) -> Reply:
    if greeting.is_thanks:
        return Reply.of("Varsågod!")
    if greeting.is_assent:
        return Reply.of("Inget har ändrats. Gäller det en order, så skriv ”kvittera”.", status=Status.UNKNOWN)
    return Reply.of(
        "Hej! Skriv en fråga, eller ”hjälp” för att se vad jag kan.",
        status=Status.ANSWER if greeting.has_words else Status.REFUSED,
        choices=(*first_examples((entry for entry in catalogue().entries if entry.featured), book)[:3], HELP),
    ).but(closeness=None if greeting.has_words else Closeness.NOTHING)


def _not_understood(words: str, book: Book) -> Reply:
    typed, entries = fold(words), [entry for entry in catalogue().entries if has_answers(entry, book)]
    listed = {example: entry for entry in entries for example in examples(entry, book)}
    nearest = sorted(listed, key=lambda example: -fuzz.WRatio(typed[:100], fold(example)))[:3]
    extra = f"tåg {typed}" if re.fullmatch(r"[0-9]{1,5}", typed) else f"sök {words}"
    # One tap on a guess must not clear a train.
    buttons = [help_on(listed[example].name) if listed[example].private else example for example in nearest]
    return Reply.refusal(
        f"Jag förstår inte {wording.quoted(words)}: det är ingen fråga eller plats som jag känner igen, "
        "och inget hittades i bestämmelserna.",
        ["Prova till exempel:", *(f"• {example}" for example in nearest)],
        choices=(*buttons, extra if len(typed) <= 60 else None, HELP),
    ).but(closeness=Closeness.NOTHING)


def _lacking(found: Understood, library: Library) -> Reply | None:
    subject, book = found.subject, found.book
    if has_answers(subject, book):
        return None
    able = [other for other in library.shelf.books.values() if has_answers(subject, other)]
    portable = not found.question.places and not found.question.engine
    return Reply.of(
        f"Uppgifter om {subject.name} finns inte i den här boken ({book.manifest.short_title}).",
        [f"Sådana finns i {wording.all_of(other.manifest.short_title for other in able)}." if able else None],
        status=Status.UNKNOWN,
        data={"book": book.id},
        choices=[
            in_book(found.question.spelled(), other) if portable else ChooseBook(other.id).button() for other in able
        ],
    )


def _pinned(reply: Reply, book: Book, home: Book) -> Reply:
    """Keep the questions under an answer from another book with that book."""
    reply = reply.but(book_id=reply.book_id or book.id)
    if book is home or reply.status is Status.ASK:
        return reply
    return reply.but(choices=tuple(each if _needs_no_book(each) else in_book(each, book) for each in reply.choices))


def _needs_no_book(choice: str) -> bool:
    return isinstance(choice, Settled) or bool(actions_of(choice))


async def _by_subject(found: Understood, desk: Desk) -> tuple[Reply, Question]:
    """`answer` gets the book alone. `act` is for those that read or keep the user's train."""
    subject, question = found.subject, await with_speed_orders(found.question, found.book, desk)
    question = without_doubted_wish(question, found.book)
    # An order or a condition gives a speed even where the book has none.
    has_speed = subject.name == "hastighet" and bool(question.orders or limiting(question, found.book))
    if (lacking := _lacking(found, desk.library)) and not has_speed:
        return await with_orders(lacking, question, found.book, desk), found.question
    if subject.act:
        async with desk.attempt():
            return await subject.act(found.question, found.book, desk)
    if subject.answer is None:
        raise NotImplementedError(subject.name)
    reply = await desk.worked_out(found.book, subject.answer, question, found.book)
    return await with_orders(reply, question, found.book, desk), found.question


async def _question(found: Understood, desk: Desk, before: Question | None) -> Answered:
    question = found.question
    try:
        reply, question = await _by_subject(found, desk)
    except Missing as missing:
        # "hastighet med lok E", straight after a question on a stretch, is about that stretch.
        stretch = before.places if before and before.book_id == question.book_id else ()
        if missing.what is Part.PLACES and question.given and len(stretch) > 1 and not question.places:
            return await _question(replace(found, question=question.but(places=stretch)), desk, None)
        return missing.reply.adding(warnings=found.remarks), Thread(question=question, missing=missing.what)
    reply = with_quoted_speeds(reply, question, found.book).adding(choices=found.choices, warnings=found.remarks)
    return _pinned(reply, found.book, desk.book), Thread(question=question)


async def _by_table(asked: TableQuestion, library: Library, desk: Desk, thread: Thread) -> Answered:
    found = asked.found
    if asked.lowering:
        warning = f"Hastigheten kan vara lägre, se: {passages.title(asked.lowering.row)}."
        found = replace(found, remarks=[*found.remarks, warning])
    rules = [passages.button(each, library) for each in asked.bearing]
    try:
        reply, after = await _question(found, desk, thread.question if library.book is desk.book else None)
    except Interrupt as stop:
        if not (isinstance(stop, Stopped) and asked.nearest):
            raise stop.offering(rules) from None
        choices = [*stop.reply.choices, *rules]
        reply = passages.answered(asked.nearest, library, choices=choices, opening=stop.reply.headline)
        return reply, thread.after(stop, desk.now)
    return reply.adding(choices=rules), after


def _by_search(asked: Searched, library: Library) -> Reply:
    loser = asked.loser
    choices = [loser.question.spelled() if isinstance(loser, Understood) else loser.name] if loser else []
    if not asked.is_answered:
        return passages.nothing_found(asked.found, library, choices=choices)
    warnings = [passages.OTHER_LIMITS] if asked.is_one_limit else []
    reply = passages.answered(asked.found, library, warnings=warnings, choices=choices)
    is_on_speed = asked.is_one_limit or (asked.found.asks_speed and gives_kmh(asked.found.best))
    return lower_than(None, library.book).added_to(reply) if is_on_speed else reply


async def _looked_up(request: LookingUp, library: Library, desk: Desk) -> Reply:
    lookup, book = request.lookup, library.book
    if Call in lookup.tables:
        library = replace(library, book=await todays_book(desk, library.book))
    searches: bool = iscoroutinefunction(lookup.answer)
    if searches:
        said = lookup.answer(request.asked, library)
    else:
        said = await desk.worked_out(library.book, lookup.answer, request.asked, library)
    reply = said if isinstance(said, Reply) else await said
    return await with_changes(reply, desk, book) if {Call, PlannedTrain} & {*lookup.tables} else reply


async def _command(asked: Commanding, book: Book, desk: Desk) -> Reply | None:
    if asked.command.private and asked.is_asked:
        # Nothing says whether it only shows something.
        lines = ["Inget har ändrats: det är skrivet som en fråga.", f"Ska jag utföra {wording.quoted(asked.match[0])}?"]
        raise Confirm(lines, Button(asked.match[0].replace("?", "")))
    async with desk.attempt():
        return await asked.command.answer(asked.match, replace(desk, book=book, text=asked.match.string))


def _marked(reply: Reply, desk: Desk) -> Reply:
    """Tell a railway with a book of its own when the answer is from one of the bundled."""
    source = desk.shelf.books.get(reply.data.get("book", ""))
    if source and reply.status is Status.ANSWER and is_historical(source, desk.book):
        return reply.adding(warnings=[f"Ur en {HISTORICAL}, inte er egen."])
    return reply


async def answer(inquiry: Inquiry, book: Book, desk: Desk, thread: Thread) -> Answered:
    """Answer from `book`, or raise the `Interrupt` that a faulty question ends in."""
    library = Library(desk.shelf, book)
    # What asks nothing new leaves the bot's own question open.
    is_idle = isinstance(inquiry, Naming | Greeting | Unknown)
    after = Thread(question=thread.question, missing=thread.missing if is_idle else None)
    match inquiry:
        case TableQuestion():
            told, after = await _by_table(inquiry, library, desk, thread)
            return _marked(told, desk), after
        case Faulty(interrupt, speed, near):
            rules = (passages.button(each, library) for each in near)
            raise interrupt.offering([speed.spelled() if speed else None, *rules])
        case Commanding():
            if (reply := await _command(inquiry, book, desk)) is None:
                return await answer(inquiry.otherwise or Unknown(inquiry.match[0]), book, desk, thread)
        case LookingUp():
            reply = await _looked_up(inquiry, library, desk)
        case Searched():
            reply, after = _by_search(inquiry, library), after if isinstance(inquiry.loser, Lookup) else Thread()
            after = after.but(rule=passages.title(inquiry.found.best.row)) if inquiry.is_answered else after
        case Quoted(found, is_sure, places, loser, rule):
            choices = [
                Button(loser.question.spelled()) if loser else None,
                passages.button(rule, library) if rule else None,
            ]
            reply, after = quoted(found, is_sure=is_sure, places=places, choices=choices), Thread()
        case Naming(named):
            reply = about(named, book, Status.ASK) if isinstance(named, Entry) else explain(named, library)
        case Greeting():
            reply = _greeted(inquiry, book)
        case NoReport(line, form):
            reply = _NO_REPORT.but(choices=(Button(f"börja på {form}", line), "läget")) if form else _NO_REPORT
        case Unknown(words, found):
            reply = passages.nothing_found(found, library) if found else _not_understood(words, book)
    reply = _pinned(reply, book, desk.book)
    return reply if isinstance(inquiry, Commanding) else _marked(reply, desk), after
