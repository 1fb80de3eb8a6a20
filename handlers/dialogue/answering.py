"""Do: a reference question, or a message that is nothing that the bot knows."""

import re
from dataclasses import dataclass, replace
from inspect import iscoroutinefunction

from rapidfuzz import fuzz

from handlers.catalogue import about, catalogue, entry_named, examples, first_examples, has_answers, in_book
from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Subject
from handlers.dialogue import competing
from handlers.dialogue.refusals import against_fault
from handlers.dialogue.requests import Commanding, Faulty, Heard, LookingUp
from handlers.dialogue.thread import Thread
from handlers.dialogue.today import with_orders
from handlers.dialogue.understanding import Understood
from handlers.language.library import Library
from handlers.language.question import Missing, Part, Question
from handlers.language.tokens import bare
from handlers.language.words import Scene
from handlers.questions.closest import Closeness
from handlers.questions.found import answered, nothing_found
from handlers.questions.terms import explain, term_named
from handlers.replies import wording
from handlers.replies.button import Button
from handlers.replies.interrupts import Confirm
from handlers.replies.reply import Reply, Status
from handlers.shift.speeds import todays_book
from knowledge.books.book import Book
from knowledge.books.models.timetable import Call
from knowledge.books.search import fold


@dataclass(frozen=True)
class Answered:
    reply: Reply
    thread: Thread
    understood: bool = True


def _not_understood(text: str, book: Book) -> Reply:
    entries = [entry for entry in catalogue().entries if has_answers(entry, book)]
    if not bare(text):
        thanks = "tack" in text.lower()
        featured = first_examples((entry for entry in entries if entry.featured), book)[:3]
        status = Status.ANSWER if re.search(r"\w", text) else Status.REFUSED
        words = "Varsågod!" if thanks else "Hej! Skriv en fråga, eller ”hjälp” för att se vad jag kan."
        return Reply.of(words, status=status, choices=() if thanks else (*featured, "hjälp"))
    typed = fold(bare(text))
    listed = {example: entry for entry in entries for example in examples(entry, book)}
    nearest = sorted(listed, key=lambda example: -fuzz.WRatio(typed[:100], fold(example)))[:3]
    extra = f"tåg {typed}" if re.fullmatch(r"[0-9]{1,5}", typed) else f"sök {bare(text)}"
    # One tap on a guess must not clear a train.
    buttons = [f"hjälp {listed[example].name}" if listed[example].private else example for example in nearest]
    return Reply.of(
        f"Jag förstår inte {wording.quoted(bare(text))}: det är ingen fråga eller plats som jag känner igen, "
        "och inget hittades i bestämmelserna.",
        ["Prova till exempel:", *(f"• {example}" for example in nearest)],
        status=Status.REFUSED,
        choices=(*buttons, extra if len(typed) <= 60 else None, "hjälp"),
    )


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
        choices=[in_book(found.question.spelled(), other) if portable else f"bok {other.id}" for other in able],
    )


def _pinned(reply: Reply, book: Book, home: Library) -> Reply:
    """The buttons under an answer from another book stay with that book."""
    if book is home.book or reply.status is Status.ASK:
        return reply
    scene = Scene(home, home.book, catalogue().vocabulary)

    def is_free(choice: str) -> bool:
        acts = any(clause.is_exact for clause in catalogue().grammar.read(choice, scene))
        return acts or bool(re.search(r"\bbok\b|^hjälp", choice))

    return reply.but(choices=tuple(choice if is_free(choice) else in_book(choice, book) for choice in reply.choices))


async def _by_subject(found: Understood, desk: Desk) -> tuple[Reply, Question]:
    """`answer` gets the book alone. `act` is for those that read or keep the user's train."""
    subject = found.subject
    if lacking := _lacking(found, desk.library):
        return await with_orders(lacking, found.question, found.book, desk), found.question
    if subject.act:
        async with desk.attempt():
            return await subject.act(found.question, found.book, desk)
    if subject.answer is None:
        raise NotImplementedError(subject.name)
    reply = await desk.worked_out(found.book, subject.answer, found.question, found.book)
    return await with_orders(reply, found.question, found.book, desk), found.question


async def _question(found: Understood, desk: Desk, before: Question | None) -> Answered:
    question = found.question
    try:
        reply, question = await _by_subject(found, desk)
    except Missing as missing:
        # "hastighet med lok E", straight after a question on a stretch, is about that stretch.
        stretch = before.places if before and before.book_id == question.book_id else ()
        if missing.what is Part.PLACES and question.given and len(stretch) > 1 and not question.places:
            return await _question(replace(found, question=question.but(places=stretch)), desk, None)
        return Answered(missing.reply.adding(warnings=found.remarks), Thread(question=question, missing=missing.what))
    if found.choices or found.remarks:
        reply = reply.adding(choices=found.choices, warnings=found.remarks)
    return Answered(_pinned(reply, found.book, desk.library), Thread(question=question))


async def _table_or_rules(found: Understood, heard: Heard, desk: Desk, thread: Thread) -> Answered:
    library = Library(desk.shelf, heard.book)
    outcome = competing.TableWins() if heard.is_chosen else await competing.against_table(found, heard.text, library)
    if isinstance(outcome, Reply):
        return Answered(_pinned(outcome, heard.book, desk.library), Thread())
    if outcome.warnings:
        found = replace(found, remarks=[*found.remarks, *outcome.warnings])
    by_table = await _question(found, desk, thread.question if heard.book is desk.book else None)
    return replace(by_table, reply=by_table.reply.adding(choices=outcome.choices)) if outcome.choices else by_table


async def _looked_up(request: LookingUp, text: str, library: Library, desk: Desk) -> Reply:
    lookup = request.lookup
    if lookup.topic and (from_rules := await competing.against_lookup(lookup, text, library)):
        return from_rules
    searches: bool = iscoroutinefunction(lookup.answer)
    if searches:
        said = lookup.answer(request.asked, library)
    else:
        said = await desk.worked_out(library.book, lookup.answer, request.asked, library)
    return said if isinstance(said, Reply) else await said


async def _unknown(text: str, library: Library, thread: Thread) -> Answered:
    entry = entry_named(bare(text))
    if entry and not isinstance(entry, Subject):
        return Answered(about(entry, library.book, Status.ASK), thread)
    if (term := term_named(bare(text), library, exactly=True)).terms:
        return Answered(explain(term, library), thread, understood=False)
    found = await competing.unopposed(text, library)
    if found and found.closeness >= Closeness.NEAREST:
        return Answered(answered(found, library), Thread())
    if found and found.is_about_something:
        return Answered(nothing_found(found, library), thread, understood=False)
    return Answered(_not_understood(text, library.book), thread, understood=False)


async def _command(asked: Commanding, heard: Heard, desk: Desk) -> Reply | None:
    if asked.command.private and "?" in heard.text:
        # Nothing says whether it only shows something.
        text = f"Inget har ändrats: det är skrivet som en fråga.\nSka jag utföra {wording.quoted(asked.match[0])}?"
        raise Confirm(text, Button(asked.match[0].replace("?", "")))
    async with desk.attempt():
        return await asked.command.answer(asked.match, replace(desk, book=heard.book, text=heard.text))


async def answer(heard: Heard, desk: Desk, thread: Thread) -> Answered:
    """Raises the `Interrupt` that a faulty question ends in."""
    request, library = heard.request, Library(desk.shelf, heard.book)
    if isinstance(request, Understood):
        return await _table_or_rules(request, heard, desk, thread)
    if isinstance(request, Faulty):
        if (reply := await against_fault(request.interrupt, heard.text, library)) is None:
            raise request.interrupt
        return Answered(_pinned(reply, heard.book, desk.library), Thread())
    if isinstance(request, Commanding):
        if (reply := await _command(request, heard, desk)) is None:
            return await answer(replace(heard, request=request.otherwise), desk, thread)
    elif isinstance(request, LookingUp):
        if Call in request.lookup.tables:
            library = replace(library, book=await todays_book(desk, heard.book))
        reply = await _looked_up(request, heard.text, library, desk)
    else:
        unknown = await _unknown(heard.text, library, Thread(question=thread.question, missing=thread.missing))
        return replace(unknown, reply=_pinned(unknown.reply, heard.book, desk.library))
    return Answered(_pinned(reply, heard.book, desk.library), Thread(question=thread.question))
