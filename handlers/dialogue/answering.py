"""Reference questions: everything but the forms."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Final

from rapidfuzz import fuzz

from handlers.catalogue import catalogue, examples, first_examples, has_answers, in_book
from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Command
from handlers.catalogue.places import UnknownPlace
from handlers.dialogue.understanding import NotUnderstood, Thread, Understood, understand
from handlers.language.library import Library, named_book
from handlers.language.question import Missing, Part, Question
from handlers.language.reading import read
from handlers.language.tokens import Shape, keys, pattern, tokenize
from handlers.questions.help import about
from handlers.questions.search import search
from handlers.questions.terms import explain, term_named
from handlers.replies import wording
from handlers.replies.interrupts import Choose, Interrupt
from handlers.replies.reply import Reply, Status
from knowledge.books.book import Book
from knowledge.books.search import fold

_MOST_WORDS: Final = 80
# A reply with one of these keys has put something in the register.
_RECORDS: Final = {"entry", "order_number", "acknowledged"}
_QUESTION_WORDS: Final = [(word,) for word in ("hur", "vad", "vilken", "vilket", "vilka", "var", "vem", "ar")]
_COURTESY: Final = (
    r"hej(?:san| hej)?|hallå|tjena(?:re)?|tja|god ?(?:morgon|dag|kväll)|snälla|tack(?:ar| så mycket| på förhand)?"
)
_OPENING: Final = pattern(rf"^(?:(?:{_COURTESY})(?![\w-])[\s,.!]*)*/?")
_CLOSING: Final = pattern(rf"(?:[\s,](?:{_COURTESY}))?[\s?!.]*$")


@dataclass(frozen=True)
class Answered:
    reply: Reply
    thread: Thread
    understood: bool = True
    # Every word and number in it went into the question.
    plain: bool = False
    command: bool = False


@lru_cache(maxsize=16)
def bare(text: str) -> str:
    """Without greeting, leading slash, thanks and closing marks."""
    text = _OPENING.sub("", text, count=1).rstrip(" ?!.")
    return (text[:-40] + _CLOSING.sub("", text[-40:], count=1)).strip()


def meaning(text: str, thread: Thread, desk: Desk) -> str | None:
    """The message that a typed or tapped choice stands for. A place may be chosen by its signature."""
    typed = bare(text).lower()
    for choice, message in thread.meanings.items():
        signatures = [book.places[choice].signature for book in desk.shelf.books.values() if choice in book.places]
        if keys(typed) == keys(choice) or (typed and typed in map(str.lower, signatures)):
            return message
    return None


def opens_as_question(text: str, desk: Desk) -> bool:
    """Whether it ends in a question mark, or begins with a subject's word or a question word."""
    if text.startswith("/") or text.endswith("?"):
        return True
    words = keys(bare(text))
    if words[:1] in _QUESTION_WORDS:
        return True
    [reading] = read(bare(text), catalogue().vocabulary, desk.book) if len(words) <= _MOST_WORDS else [None]
    return bool(reading and reading.items and (reading.items[0].word.subject or reading.items[0].word.label))


def _not_understood(text: str, desk: Desk) -> Reply:
    entries = [entry for entry in catalogue().entries if has_answers(entry, desk.book)]
    if not bare(text):
        thanks = "tack" in text.lower()
        featured = first_examples((entry for entry in entries if entry.featured), desk.book)[:3]
        status = Status.ANSWER if re.search(r"\w", text) else Status.REFUSED
        words = "Varsågod!" if thanks else "Hej! Skriv en fråga, eller ”hjälp” för att se vad jag kan."
        return Reply(status, words, choices=() if thanks else (*featured, "hjälp"))
    typed = fold(bare(text))
    listed = [example for entry in entries for example in examples(entry, desk.book)]
    nearest = sorted(listed, key=lambda example: -fuzz.WRatio(typed[:100], fold(example)))[:3]
    extra = f"tåg {typed}" if re.fullmatch(r"[0-9]{1,5}", typed) else f"sök {bare(text)}"
    lines = [
        f"Jag förstår inte {wording.quoted(bare(text))}: det är ingen fråga eller plats som jag känner igen.",
        "Prova till exempel:",
        *(f"• {example}" for example in nearest),
    ]
    return Reply(Status.REFUSED, "\n".join(lines), choices=(*nearest, *[extra] * (len(typed) <= 60), "hjälp"))


def _lacking(found: Understood, desk: Desk) -> Reply | None:
    subject, book = found.subject, found.book
    if has_answers(subject, book):
        return None
    able = [other for other in desk.shelf.books.values() if has_answers(subject, other)]
    lines = [f"Uppgifter om {subject.name} finns inte i den här boken ({book.manifest.short_title})."]
    if able:
        lines.append(f"Sådana finns i {wording.all_of(other.manifest.short_title for other in able)}.")
    portable = not found.question.places and not found.question.engine
    choices = [in_book(found.question.spelled(), other) if portable else f"bok {other.id}" for other in able]
    return Reply(Status.UNKNOWN, "\n".join(lines), {"book": book.id}, choices=tuple(choices))


def _pinned(reply: Reply, book: Book, desk: Desk) -> Reply:
    """The buttons under an answer from another book stay with that book."""
    if book is desk.book or reply.status is Status.ASK:
        return reply
    private = [command.pattern for command in catalogue().commands if command.private]
    free = {c for c in reply.choices if re.search(r"\bbok\b|^hjälp", c) or any(p.fullmatch(c) for p in private)}
    return replace(reply, choices=tuple(c if c in free else in_book(c, book) for c in reply.choices))


async def _answer_subject(found: Understood, desk: Desk, before: Question | None) -> Answered:
    question = found.question
    try:
        reply = _lacking(found, desk)
        if reply is None and found.subject.act:
            async with desk.attempt():
                reply, question = await found.subject.act(question, found.book, desk)
        elif reply is None and found.subject.answer:
            reply = found.subject.answer(question, found.book)
        if reply is None:
            raise NotImplementedError(found.subject.name)
    except Missing as missing:
        # "hastighet med lok E", straight after a question on a stretch, is about that stretch.
        same_book = before is not None and before.book_id == question.book_id
        if (
            before
            and same_book
            and missing.what is Part.PLACES
            and question.given
            and len(before.places) > 1
            and not question.places
        ):
            return await _answer_subject(replace(found, question=question.but(places=before.places)), desk, None)
        return Answered(
            missing.reply.adding(found.remarks),
            Thread(question=question, missing=missing.what),
            plain=found.plain,
        )
    reply = _pinned(reply.adding(found.remarks, found.choices), found.book, desk)
    return Answered(reply, Thread(question=question), plain=found.plain)


async def _in_the_rules(text: str, desk: Desk) -> Reply | None:
    """A sentence that is no table look-up may be a question on a rule that holds all its words."""
    tokens = tokenize(bare(text))
    if not 4 <= len(tokens) <= _MOST_WORDS or any(token.shape in (Shape.DASH, Shape.NUMBER) for token in tokens):
        return None
    known = catalogue().vocabulary.words
    telling = [token.text for token in tokens if not ((word := known.get((token.key,))) and (word.role or word.unit))]
    return await search(" ".join(telling), Library(desk.shelf, desk.book), every_word=True)


async def _run(command: Command, match: re.Match[str], desk: Desk) -> Reply | None:
    if not command.private:
        return await command.answer(match, desk)
    try:
        async with desk.attempt():
            told = len(desk.notices)
            reply = await command.answer(match, desk)
            if (
                reply
                and desk.text.endswith("?")
                and (len(desk.notices) > told or _RECORDS & reply.data.keys())
                and reply.data.get("report") != "ask"
            ):
                text = "Det är skrivet som en fråga, så inget har ändrats. Skriv det utan frågetecken om det gäller."
                raise Interrupt(Status.ASK, text, ["läget"])
            return reply
    except Interrupt as interrupt:
        interrupt.of_command = True
        interrupt.is_pointed = any(match.groupdict().get(name) for name in ("train", "number"))
        raise


async def _answer(text: str, desk: Desk, thread: Thread, *, public: bool) -> Answered:
    book, rest = named_book(text, desk.shelf)
    at_book = replace(desk, book=book) if book else desk
    message = bare(rest)
    for command in catalogue().commands:
        match = None if public and command.private else command.pattern.fullmatch(message)
        if match and (reply := await _run(command, match, at_book)):
            plain = reply.status is not Status.REFUSED and not match.groupdict().get("before")
            return Answered(
                _pinned(reply, at_book.book, desk),
                Thread(question=thread.question),
                plain=plain,
                command=True,
            )
    library = Library(desk.shelf, at_book.book)
    for lookup in catalogue().lookups:
        if (asked := lookup.read(message, library)) is not None:
            said = lookup.answer(asked, library)
            reply = said if isinstance(said, Reply) else await said
            plain = reply.status is not Status.REFUSED and not message.startswith("enligt")
            return Answered(
                _pinned(reply, at_book.book, desk), Thread(question=thread.question), plain=plain, command=True
            )
    try:
        if len(keys(rest)) > _MOST_WORDS:
            raise NotUnderstood
        books = [book] if book else list(desk.shelf.books.values())
        thread = Thread() if book else thread
        return await _answer_subject(understand(rest, at_book.book, books, thread), desk, thread.question)
    except UnknownPlace:
        if found := await _in_the_rules(rest, at_book):
            return Answered(found, Thread())
        raise
    except NotUnderstood:
        if entry := next(
            (entry for entry in (*catalogue().commands, *catalogue().lookups) if keys(entry.name) == keys(message)),
            None,
        ):
            return Answered(about(entry, at_book, Status.ASK), thread, command=True)
        if (term := term_named(message, library, exactly=True)).terms:
            return Answered(explain(term, library), thread, understood=False)
        reply = await _in_the_rules(rest, at_book) or _not_understood(rest, at_book)
        return Answered(reply, thread, understood=False)
    except Choose as choose:
        choose.meanings = {c: in_book(text, book) if book else text for c, text in choose.meanings.items()}
        raise


async def answer(text: str, desk: Desk, thread: Thread, *, public: bool = False) -> Answered:
    try:
        text = meaning(text, thread, desk) or text
        return await _answer(text, replace(desk, text=text), thread.model_copy(update={"meanings": {}}), public=public)
    except Choose as choose:
        asking = thread.model_copy(update={"meanings": choose.meanings})
        return Answered(choose.reply, asking, plain=choose.of_command, command=choose.of_command)
    except Interrupt as interrupt:
        # The thread stands, so that a mistyped number can be given again.
        standing = thread.model_copy(update={"meanings": {}})
        return Answered(interrupt.reply, standing, plain=interrupt.is_pointed, command=interrupt.of_command)
