"""Read: a message becomes a typed request. Nothing here touches storage."""

from dataclasses import dataclass, replace
from typing import Final

from handlers.catalogue import catalogue, in_book
from handlers.dialogue.asking import asks_about_action, asks_about_form
from handlers.dialogue.entrance import long_list
from handlers.dialogue.packing import unpack
from handlers.dialogue.requests import (
    Acting,
    Answering,
    Commanding,
    Faulty,
    Heard,
    LookingUp,
    Message,
    OpeningForm,
    Request,
    Unknown,
)
from handlers.dialogue.thread import Thread
from handlers.dialogue.understanding import NotUnderstood, Understood, understand
from handlers.forms.opening import form_named
from handlers.language.action import View
from handlers.language.actions.posts import TakePost
from handlers.language.actions.wagons import ReplaceWagons
from handlers.language.answers import Short, short_answer
from handlers.language.clauses import Clause
from handlers.language.items import Kind
from handlers.language.library import Library, named_book
from handlers.language.places import UnknownPlace
from handlers.language.question import Question
from handlers.language.reading import read
from handlers.language.tokens import bare, keys, tokenize, without_closing
from handlers.language.trains import known_train
from handlers.language.words import Scene
from handlers.replies import wording
from handlers.replies.button import Button
from handlers.replies.interrupts import Choose, Interrupt
from knowledge.books.book import Book
from knowledge.books.finding.words import is_small
from knowledge.books.search import fold

MOST_WORDS: Final = 80


@dataclass(frozen=True)
class Reader:
    library: Library
    thread: Thread
    # The book of the railway where the speaker holds a post.
    railway: Book | None = None
    in_form: bool = False
    # The train whose crew the speaker is in.
    own_train: str = ""

    def read(self, message: Message) -> Heard:
        text = message.text
        if message.tapped and isinstance(text, Button) and text.request is not None:
            return self._chosen(text)
        if rows := long_list(text):
            # It can be nothing else, so its thousands of words are left to the list's own parser.
            return Heard(Acting((Clause((ReplaceWagons(without_closing(rows)),)),)), text, self.library.book)
        word = short_answer(text)
        # Outside a form "tillbaka" turns a stretch round.
        if word and (self.in_form or word is not Short.BACK):
            meant = self._meaning(word) if word in self.thread.meanings else None
            return Heard(Answering(word, meant), text, self.library.book)
        if label := self._choice_typed(text):
            return self._meaning(label)
        return self._text(text)

    def _choice_typed(self, text: str) -> str | None:
        """A place may be chosen by its signature. A choice that acts must be typed as it stands."""
        typed, books = bare(text).lower(), self.library.shelf.books.values()
        for label in self.thread.meanings:
            acts = label in self.thread.requests
            if short_answer(label) is Short.YES or (acts and "?" in text):
                continue
            signatures = [book.places[label].signature.lower() for book in books if label in book.places]
            # "från Nka" answers "Från vilken station?", and "till Nka" does not.
            lead, _, rest = typed.partition(" ")
            named = rest if signatures and f" {lead} {label}" in self.thread.meanings[label] else typed
            if (fold(named) == fold(bare(label)) if acts else keys(named) == keys(label)) or (
                named and named in signatures
            ):
                return label
        return None

    def _meaning(self, label: str) -> Heard:
        return self._chosen(unpack(self.thread.meanings[label], self.thread.requests.get(label)))

    def _chosen(self, button: Button) -> Heard:
        request, home = button.request, self.library.book
        if isinstance(request, tuple):
            return Heard(Acting((Clause(request),)), button, home, is_chosen=True)
        if isinstance(request, Question) and (understood := self._still_valid(request)):
            return Heard(understood, button, home, is_chosen=True)
        text = request if isinstance(request, str) else str(button)
        if word := short_answer(text):
            return Heard(Answering(word), text, home, is_chosen=True)
        return replace(self._text(text), is_chosen=True)

    def _still_valid(self, question: Question) -> Understood | None:
        """Its book may have been imported anew since."""
        book, subject = self.library.shelf.books.get(question.book_id), catalogue().subjects.get(question.subject)
        if (
            book
            and subject
            and all(p in book.places for p in question.places)
            and all(e in book.engines for e in question.engines)
        ):
            return Understood(question, subject, book, plain=True)
        return None

    def _reports_train(self, text: str) -> bool:
        """ "S3 ut" opens no form where the timetable has a train S3."""
        scene, text = Scene(self.library, self.railway or self.library.book, catalogue().vocabulary), bare(text)
        if not known_train(text, tokenize(text), 0, scene.railway, scene.vocabulary):
            return False
        return any(clause.is_pointed and not clause.doubt for clause in catalogue().grammar.read(text, scene)[:1])

    def _text(self, whole: str) -> Heard:
        form = form_named(whole)
        if (
            form
            and not self._reports_train(whole)
            and (self.in_form or not asks_about_form(whole, form, self.library.book))
        ):
            return Heard(OpeningForm(form), whole, self.library.book)
        named, text = named_book(whole, self.library.shelf)
        library = replace(self.library, book=named) if named else self.library
        scene = Scene(library, self.railway or library.book, catalogue().vocabulary, self.own_train, text)
        clauses = catalogue().grammar.read(text, scene)
        if not self.in_form and asks_about_action(text, clauses):
            clauses = ()
        if named and named is not scene.railway:
            clauses = tuple(_on_other_railway(clause, named) for clause in clauses)
        request = self._request(text, clauses, scene, named)
        completed = None if clauses else self._completed(text, scene)
        # An unknown word is a mistyped station only if it is nothing else.
        if completed and (not completed.fault or isinstance(request, Unknown | Faulty)):
            return Heard(Acting((completed,)), text, library.book, is_chosen=True)
        return Heard(request, text, library.book)

    def _request(self, text: str, clauses: tuple[Clause, ...], scene: Scene, named: Book | None) -> Request:
        """An exact action, a fixed phrase, an action that opens the message, a look-up, any action, a question."""
        if clauses and all(clause.is_exact for clause in clauses):
            return Acting(clauses, catalogue().grammar.within(clauses[-1], scene))
        look_up = None if clauses and clauses[0].is_anchored else _look_up(text, scene.library)
        request: Request = look_up or (Acting(clauses) if clauses else self._question(text, scene.library, named))
        for command in reversed(catalogue().commands):
            if match := command.pattern.fullmatch(bare(text)):
                request = Commanding(command, match, request)
        if named and isinstance(request, Faulty) and isinstance(request.interrupt, Choose):
            return Faulty(request.interrupt.rewritten(lambda meant: in_book(meant, named)))
        return request

    def _completed(self, text: str, scene: Scene) -> Clause | None:
        waiting = unpack("", self.thread.incomplete).request if self.thread.incomplete else None
        return catalogue().grammar.completing(waiting[0], text, scene) if isinstance(waiting, tuple) else None

    def _question(self, text: str, library: Library, named: Book | None) -> Request:
        if len(keys(text)) > MOST_WORDS:
            return Unknown()
        books = [named] if named else list(library.shelf.books.values())
        try:
            return understand(text, library.book, books, Thread() if named else self.thread, library.shelf.rulebook)
        except NotUnderstood:
            return Unknown()
        except UnknownPlace as refusal:
            return _without_small_words(text, library.book, books) or Faulty(refusal)
        except Interrupt as interrupt:
            return Faulty(interrupt)


def _without_small_words(text: str, home: Book, books: list[Book]) -> Understood | None:
    """The last word of "hjälpvagn placering" is no place. Only a listing may leave it out: it gives no verdict."""
    reading = read(text, catalogue().vocabulary, home)[0]
    unknown = reading.of(Kind.UNKNOWN)
    if len(unknown) != 1 or not is_small(unknown[0].text):
        return None
    try:
        found = understand(reading.rewritten(unknown[0], ""), home, books, Thread())
    except (NotUnderstood, Interrupt):
        return None
    remark = f"Svaret tar inte hänsyn till {wording.quoted(unknown[0].text)}."
    return replace(found, plain=False, remarks=[*found.remarks, remark]) if found.subject.facts else None


def _look_up(text: str, library: Library) -> LookingUp | Faulty | None:
    try:
        for lookup in catalogue().lookups:
            if (asked := lookup.read(bare(text), library)) is not None:
                return LookingUp(lookup, asked)
    except Interrupt as interrupt:
        return Faulty(interrupt)
    return None


def _on_other_railway(clause: Clause, named: Book) -> Clause:
    """A post acts on its own railway, so the words that name another have not been used."""
    if isinstance(clause.actions[0], TakePost | View):
        return clause
    return replace(clause, leftover=(*clause.leftover, f"bok {named.id}"))
