"""The conversation: a speaker and a text in, a reply out. The terminal and Telegram both come here."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from typing import Final

from pydantic import ValidationError

from handlers.catalogue.desk import Desk, Options
from handlers.dialogue.answering import Answered, answer, bare, meaning, opens_as_question
from handlers.dialogue.understanding import Thread
from handlers.dialogue.uploads import Upload, accept
from handlers.forms.engine import CANCEL, NO, RESUME, YES, FormRun, Outcome, form_named, is_form_word
from handlers.language.tokens import keys, pattern, tidy
from handlers.replies import wording
from handlers.replies.reply import Notice, Reply, Speaker, Status
from handlers.shift import delivering
from knowledge.books.store import Shelf
from knowledge.operations import own_books
from knowledge.operations.database import Database
from knowledge.operations.misses import note_miss
from knowledge.operations.sessions import Session, load_session, save_session

LONGEST_MESSAGE: Final = 1000
# A pasted wagon list may be as long as its 300 vehicles need.
_LONGEST_LIST: Final = 30_000
_LIST: Final = pattern(r"\s*/?vagns?lista\b")
_INVITATION: Final = pattern(r"/?start [0-9a-f]{24}")
FAILED: Final = Reply(
    Status.REFUSED, "Något gick fel hos mig, och meddelandet har inte ändrat något. Försök igen, eller skriv ”hjälp”."
)
_CLOSED: Final = "Den här boten är bara för medlemmar. Be en administratör om en inbjudan; ditt id är {}."
_ONLY_QUESTIONS: Final = Reply(
    Status.REFUSED,
    "Här svarar jag bara på frågor; inga order eller utkast ändras. Skicka ett nytt meddelande till mig.",
)


class _Undo(Exception):
    pass


def _too_long(text: str) -> Reply | None:
    most = _LONGEST_LIST if _LIST.match(text) else LONGEST_MESSAGE
    # Decomposed letters count once, but there is no need to compose a novel.
    if len(text) <= most or (len(text) <= 2 * most and len(tidy(text)) <= most):
        return None
    length = wording.number(len(text))
    return Reply(
        Status.REFUSED,
        f"Meddelandet är för långt: {length} tecken. Jag läser högst {wording.number(most)}; korta ned det.",
    )


def _thread(session: Session) -> Thread:
    try:
        return Thread.model_validate_json(session.thread or "{}")
    except ValidationError:
        # Only a convenience, so one from another release is let go.
        return Thread()


class Conversation:
    def __init__(
        self,
        shelf: Shelf,
        db: Database,
        clock: Callable[[], datetime] = lambda: datetime.now(UTC),
        options: Options | None = None,
    ) -> None:
        self.shelf = shelf
        self.db = db
        self.options = options or Options()
        self._clock = clock

    async def load_own_books(self) -> None:
        """Takes up the imports made since last time, by this process or another."""
        async with self.db.transaction():
            for book_id, version in (await own_books.current_versions(self.db)).items():
                if self.shelf.own.get(book_id) != version and (files := await own_books.files_of(self.db, book_id)):
                    self.shelf = await self.shelf.with_own(book_id, version, files)

    async def _desk(self, speaker: Speaker, session: Session, text: str, book_id: str | None = None) -> Desk:
        if session.books_version != max(self.shelf.own.values(), default=0):
            await self.load_own_books()
        shelf = self.shelf if speaker.is_admin or session.roles is not None else self.shelf.for_strangers()
        book = shelf.books.get(book_id or session.book_id or "", shelf.default)
        return Desk(speaker, shelf, self.db, book, self._clock(), self.options, text, session.roles)

    def _barred(self, desk: Desk) -> Reply | None:
        if self.options.public or desk.is_member or _INVITATION.fullmatch(desk.text):
            return None
        return Reply(Status.REFUSED, _CLOSED.format(desk.speaker.user_id))

    async def handle(
        self,
        speaker: Speaker,
        text: str,
        *,
        tapped: bool = False,
        step: str | None = None,
        follow_ups: bool = True,
        book_id: str | None = None,
        upload: Upload | None = None,
    ) -> Reply:
        """All that a message changes is committed together.

        `tapped` is for a button, and `step` comes with a form's. `book_id` holds for this message only.
        """
        if refusal := _too_long(text):
            return refusal
        async with self.db.transaction():
            old = await load_session(self.db, speaker.user_id, speaker.chat_id)
            desk = await self._desk(speaker, old, tidy(text), book_id)
            if book_id not in (None, desk.book.id):
                books = wording.one_of(desk.shelf.books)
                return Reply(
                    Status.REFUSED, f"Jag har ingen bok som heter {wording.quoted(book_id or '')}. Välj {books}."
                )
            if refusal := self._barred(desk):
                return refusal
            if upload:
                outcome = Outcome(await accept(upload, desk), old.draft)
                asks = outcome.reply.choices if outcome.reply.status is Status.ASK else ()
                thread = Thread(meanings=dict(zip((YES, NO), asks, strict=False)))
            else:
                outcome, thread = await _respond(
                    desk, old, _thread(old) if follow_ups else Thread(), step, tapped=tapped
                )
            if outcome.reply.chosen_book not in (None, desk.book.id):
                thread = Thread()
            state = thread.model_dump_json(exclude_defaults=True) if follow_ups else old.thread
            new = replace(old, book_id=outcome.reply.chosen_book or old.book_id, thread=state, draft=outcome.draft)
            await save_session(self.db, speaker.user_id, speaker.chat_id, old, new)
        return replace(outcome.reply, notices=tuple(desk.notices)) if desk.notices else outcome.reply

    async def look_up(self, speaker: Speaker, text: str) -> Reply:
        """Answers a reference question and changes nothing: for edited messages and inline queries."""
        if refusal := _too_long(text):
            return refusal
        with suppress(_Undo):
            async with self.db.transaction():
                desk = await self._desk(
                    speaker, await load_session(self.db, speaker.user_id, speaker.chat_id), tidy(text)
                )
                if refusal := self._barred(desk):
                    return refusal
                # The answer may be shown to anyone, so it is given as to someone who sees no orders.
                stranger = replace(desk, roles=None, speaker=replace(speaker, is_admin=False))
                answered = await answer(desk.text, stranger, Thread(), public=True)
                raise _Undo
        if form_named(text) or answered.reply.chosen_book or not answered.understood:
            return _ONLY_QUESTIONS
        # Nothing is remembered, so a choice must be a whole question.
        choices = () if answered.thread.missing else answered.reply.choices
        return replace(answered.reply, choices=tuple(answered.thread.meanings.get(c, c) for c in choices))

    async def reminders(self, realm: str) -> list[Notice]:
        async with self.db.transaction():
            return await delivering.reminders(self.db, realm, self._clock(), self.options.remind_after)

    async def order_arrived(self, delivery_id: int, *, arrived: bool) -> list[Notice]:
        async with self.db.transaction():
            return await delivering.record_outcome(self.db, delivery_id, self._clock(), arrived=arrived)


async def _respond(
    desk: Desk, session: Session, thread: Thread, step: str | None, *, tapped: bool
) -> tuple[Outcome, Thread]:
    run, text = FormRun(desk, session.draft), desk.text
    if step is not None and (session.draft is None or step != session.draft.step):
        return await run.stale_button(), thread
    meant = meaning(text, thread, desk) if step is None else None
    waiting = step is None and (thread.missing is not None or bool(thread.meanings))
    if waiting and keys(bare(meant or text)) == (CANCEL,):
        return await run.after_question(Reply(Status.ANSWER, "Avbrutet. Inget har ändrats.")), Thread()
    if (
        meant is None
        and step is None
        and (form := form_named(text))
        and not (run.wants_text and not _opens_form(text, form.name))
    ):
        return await run.start(form, text), Thread()
    if session.draft is None:
        if meant is None and is_form_word(text, in_form=False):
            return run.no_draft(), thread
        answered = await answer(text, desk, thread)
        if not answered.understood and answered.reply.status is Status.REFUSED and text:
            await note_miss(desk.db, desk.speaker.user_id, text)
        return await run.after_question(answered.reply), answered.thread
    # Only the form's own buttons fill it in: any other is left from an earlier answer.
    aside = meant is not None or (tapped and step is None and text != RESUME)
    if aside or not (step or is_form_word(text, in_form=True) or (thread.missing is None and await run.is_meant(text))):
        with suppress(_Undo):
            async with desk.attempt():
                answered = await answer(text, desk, thread if waiting else Thread())
                if not (aside or _is_question(text, answered, run, desk, waiting=thread.missing is not None)):
                    raise _Undo
                return await run.after_question(answered.reply, text), answered.thread
    return await run.take(text), Thread()


def _opens_form(text: str, name: str) -> bool:
    """Where free text is wanted, "S10 gäller fortfarande" is that text; the name alone, or a command, is not."""
    after = "".join(keys(text)[len(keys(name)) :][:1])
    return text.startswith("/") or keys(bare(text)) == keys(name) or after == "tag" or after.isdigit()


def _is_question(text: str, answered: Answered, run: FormRun, desk: Desk, *, waiting: bool) -> bool:
    """Whether a message sent during a form is a question, and not the answer to the form."""
    if not answered.understood:
        return text.startswith("/")
    if waiting and (answered.plain or not run.wants_text):
        return True
    if answered.command:
        return answered.plain or not run.wants_text
    if run.wants_text:
        # "växling vid Storfors" may be either, so only what gets an answer or has figures is a question.
        question = answered.thread.question
        fruitful = answered.reply.status is Status.ANSWER or bool(question and question.numbers)
        marked = text.startswith("/") or text.endswith("?")
        return marked or (answered.plain and fruitful and opens_as_question(text, desk))
    return opens_as_question(text, desk) or (answered.plain and answered.reply.status is Status.ANSWER)
