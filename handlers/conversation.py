"""The conversation: a speaker and a text in, a reply out. The terminal and Telegram both come here."""

from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from typing import Final

from pydantic import ValidationError

from handlers import wording
from handlers.answering import Answered, answer, bare, meaning, opens_as_question
from handlers.forms.engine import RESUME, FormRun, Outcome, form_named, is_form_word
from handlers.language.tokens import keys, tidy
from handlers.reply import Reply, Speaker, Status
from handlers.subject import Desk
from handlers.understanding import Thread
from knowledge.books.store import Shelf
from knowledge.operations.database import Database
from knowledge.operations.sessions import Session, load_session, save_session

LONGEST_MESSAGE: Final = 1000
FAILED: Final = Reply(
    Status.REFUSED,
    "Något gick fel hos mig, och meddelandet har inte ändrat något. Försök igen, eller skriv ”hjälp”.",
)


def _too_long(text: str) -> Reply:
    length, most = wording.number(len(text)), wording.number(LONGEST_MESSAGE)
    return Reply(Status.REFUSED, f"Meddelandet är för långt: {length} tecken. Jag läser högst {most}; korta ned det.")


def _thread(session: Session) -> Thread:
    try:
        return Thread.model_validate_json(session.thread or "{}")
    except ValidationError:
        # Only a convenience, so one from another release is let go.
        return Thread()


class Conversation:
    def __init__(self, shelf: Shelf, db: Database, clock: Callable[[], datetime] = lambda: datetime.now(UTC)) -> None:
        self.shelf = shelf
        self.db = db
        self._clock = clock

    def _desk(self, speaker: Speaker, session: Session) -> Desk:
        return Desk(speaker, self.shelf, self.db, self.shelf.books.get(session.book_id or "", self.shelf.default))

    async def handle(
        self,
        speaker: Speaker,
        text: str,
        *,
        tapped: bool = False,
        step: str | None = None,
        follow_ups: bool = True,
        book_id: str | None = None,
    ) -> Reply:
        """All that a message changes is committed together.

        `tapped` is for a button, and `step` comes with a form's. `book_id` holds for this message only.
        """
        if book_id is not None and book_id not in self.shelf.books:
            books = wording.one_of(self.shelf.books)
            return Reply(Status.REFUSED, f"Jag har ingen bok som heter {wording.quoted(book_id)}. Välj {books}.")
        if len(text) > 4 * LONGEST_MESSAGE or len(text := tidy(text)) > LONGEST_MESSAGE:
            return _too_long(text)
        async with self.db.transaction():
            old = await load_session(self.db, speaker.user_id, speaker.chat_id)
            thread = _thread(old) if follow_ups else Thread()
            desk = self._desk(speaker, replace(old, book_id=book_id or old.book_id))
            outcome, thread = await self._respond(text, desk, old, thread, step, tapped=tapped)
            state = thread.model_dump_json(exclude_defaults=True) if follow_ups else old.thread
            new = Session(outcome.reply.chosen_book or old.book_id, state, outcome.draft)
            await save_session(self.db, speaker.user_id, speaker.chat_id, old, new)
        return outcome.reply

    async def look_up(self, speaker: Speaker, text: str) -> Reply:
        """Answers a reference question and changes nothing: for edited messages and inline queries."""
        if len(text) > 4 * LONGEST_MESSAGE or len(text := tidy(text)) > LONGEST_MESSAGE:
            return _too_long(text)
        async with self.db.transaction():
            session = await load_session(self.db, speaker.user_id, speaker.chat_id)
            answered = await answer(text, self._desk(speaker, session), Thread(), public=True)
        if form_named(text) or answered.reply.chosen_book or not answered.understood:
            words = (
                "Här svarar jag bara på frågor; inga order eller utkast ändras. Skicka ett nytt meddelande till mig."
            )
            return Reply(Status.REFUSED, words)
        # Nothing is remembered, so a choice must be a whole question.
        choices = () if answered.thread.missing else answered.reply.choices
        return replace(answered.reply, choices=tuple(answered.thread.meanings.get(c, c) for c in choices))

    async def _respond(
        self, text: str, desk: Desk, session: Session, thread: Thread, step: str | None, *, tapped: bool
    ) -> tuple[Outcome, Thread]:
        run = FormRun(desk, session.draft, self._clock)
        if step is not None and (session.draft is None or step != session.draft.step):
            return run.stale_button(), thread
        waiting = step is None and (thread.missing is not None or meaning(text, thread, desk) is not None)
        if waiting and keys(bare(text)) == ("avbryt",):
            return run.after_question(Reply(Status.ANSWER, "Frågan är avbruten.")), Thread()
        if form := form_named(text):
            return await run.start(form, text), Thread()
        if session.draft is None:
            if is_form_word(text, in_form=False):
                return run.no_draft(), thread
            answered = await answer(text, desk, thread)
            return Outcome(answered.reply, None), answered.thread
        # Only the form's own buttons fill it in: any other is left from an earlier answer.
        aside = tapped and step is None and text != RESUME
        if not aside and (step is not None or is_form_word(text, in_form=True)):
            return await run.take(text), Thread()
        answered = await answer(text, desk, thread if waiting else Thread())
        if aside or _is_question(text, answered, run, desk, waiting=waiting):
            return run.after_question(answered.reply, text), answered.thread
        return await run.take(text), Thread()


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
    if run.is_meant(text):
        return False
    return answered.plain or opens_as_question(text, desk)
