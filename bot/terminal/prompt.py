"""The interactive chat: history, and completion of words and places."""

from collections.abc import Callable, Iterator

from prompt_toolkit import PromptSession, print_formatted_text
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.formatted_text import FormattedText
from prompt_toolkit.history import FileHistory

from bot.terminal.session import Shown, Terminal
from handlers.forms.opening import entries_of
from handlers.language.tokens import Shape, tokenize
from knowledge.books.search import fold
from knowledge.books.store import Shelf

_QUIT = ("sluta", "avsluta", "exit", "quit")


class Words(Completer):
    """The last reply's choices, then the subjects, then places: the current book's first."""

    def __init__(self, shelf: Shelf) -> None:
        self._shelf = shelf
        self.choices: tuple[str, ...] = ()
        self.book_id = shelf.default.id

    def _candidates(self) -> Iterator[tuple[str, str]]:
        book = self._shelf.books.get(self.book_id, self._shelf.default)
        yield from ((entry.name, entry.summary) for entry in entries_of(book))
        yield from ((word, "") for word in ("bromskraft", "bromsgrupp", "ton", "km/h", *self._shelf.books))
        for book in sorted(self._shelf.books.values(), key=lambda book: book.id != self.book_id):
            yield from ((p.name, f"{p.signature} {book.manifest.short_title}".strip()) for p in book.places.values())

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        line = document.text_before_cursor
        for choice in self.choices:
            if fold(choice).startswith(fold(line)):
                yield Completion(choice, -len(line))
        tokens = tokenize(line)
        if not tokens or tokens[-1].shape is not Shape.WORD or tokens[-1].end != len(line):
            return
        for word, about in self._candidates():
            if fold(word).startswith(tokens[-1].key):
                yield Completion(word, -len(tokens[-1].text), display_meta=about)


def interact(respond: Callable[[str], Shown], terminal: Terminal) -> None:
    words, history = Words(terminal.conversation.shelf), terminal.data / "history"
    session: PromptSession[str] = PromptSession(
        "› ", history=FileHistory(history), completer=words, complete_while_typing=False
    )
    line = "start"
    print("Tab fyller i ord och platser. Avsluta med Ctrl-D.\n")
    while line.strip().lower() not in _QUIT:
        if line.strip():
            shown = respond(line)
            words.choices = shown.reply.choices
            words.book_id = shown.reply.chosen_book or shown.reply.book_id or words.book_id
            print_formatted_text(FormattedText([(style, f"{text}\n") for style, text in shown.parts()]))
        try:
            line = session.prompt()
        except KeyboardInterrupt:
            line = ""
        except EOFError:
            return
