"""The list of books, and changing book."""

import re

from handlers.catalogue import catalogue, first_examples
from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Command
from handlers.language.lexicon import near, slips_allowed
from handlers.language.tokens import keys, pattern, tokenize
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply, Status
from knowledge.books.book import Book
from knowledge.books.store import Shelf


def _names(book: Book) -> set[tuple[str, ...]]:
    return {keys(name) for name in (book.id, book.manifest.short_title, *book.manifest.aliases)}


def named_book(text: str, shelf: Shelf) -> tuple[Book | None, str]:
    """The book that "… i bok 1931" puts a question to, and the question without those words."""
    tokens = tokenize(text) if "bok" in text.lower() else []
    for index, token in enumerate(tokens):
        if token.key not in ("bok", "boken"):
            continue
        rest = tuple(token.key for token in tokens[index + 1 :])
        found = [
            (len(name), book)
            for book in shelf.books.values()
            for name in book.derived(_names)
            if rest[: len(name)] == name
        ]
        if found:
            length, book = max(found, key=lambda pair: (pair[0], keys(pair[1].id) == rest[: pair[0]]))
            first = index - 1 if index and tokens[index - 1].key in ("i", "enligt", "ur") else index
            question = f"{text[: tokens[first].start]} {text[tokens[index + length].end :].lstrip(':,')}".strip()
            if not re.fullmatch(
                r"\W*(?:(?:byt|byta|välj|valj|till|hej|tack|exportera|återställ)\W*)*", question, re.IGNORECASE
            ):
                return book, question
    return None, text


def find_book(name: str, shelf: Shelf) -> Book | None:
    by_name = {"".join(key): book for book in reversed(list(shelf.books.values())) for key in book.derived(_names)}
    by_name |= {"".join(keys(book.id)): book for book in shelf.books.values()}
    typed = "".join(keys(name))
    close = near(typed, list(by_name), slips_allowed(typed) if typed.isalpha() else 0)
    return by_name[close[0][0]] if close else None


async def _answer(match: re.Match[str], desk: Desk) -> Reply | None:
    books = desk.shelf.books.values()
    choices = tuple(f"bok {book.id}" for book in books)
    name = match["name"] or match["changed"]
    if not name:
        lines = [f"Du använder {desk.book.manifest.short_title}. Byt med ”bok” och namnet:"]
        lines += [f"• {book.id}: {book.manifest.short_title}. {book.manifest.description}" for book in books]
        return Reply(Status.ANSWER, "\n".join(lines), {"book": desk.book.id}, choices=choices)
    book = find_book(name, desk.shelf)
    if book is None:
        if match["changed"]:
            return None
        raise Refused(
            f"Jag har ingen bok som heter {wording.quoted(name)}. Välj {wording.one_of(desk.shelf.books)}.",
            choices,
        )
    text = f"Nu använder du {book.manifest.title}.\n{wording.sentence(book.manifest.description)}"
    featured = tuple(first_examples((entry for entry in catalogue().entries if entry.featured), book)[1:5])
    return Reply(Status.ANSWER, text, {"book": book.id}, choices=featured, chosen_book=book.id)


ENTRIES = (
    Command(
        name="bok",
        summary="visa böckerna, eller byt bok",
        examples=("bok",),
        featured=9,
        pattern=pattern(
            r"(?:(?:byt|byta|välj|visa|lista|vilken|vilka) )?(?:till )?(?:bok|böcker|böckerna)"
            r"(?: finns(?: det)?| har du| använder jag|(?: till)?[ :]+(?P<name>.+))?"
            r"|(?:byt till|använd) (?:boken )?(?P<changed>.+?)(?:s?[ -]?bok(?:en)?)?"
        ),
        answer=_answer,
    ),
)
