"""The conversation: a speaker and a text in, a reply out. Every door comes here."""

from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Final

from handlers.catalogue.desk import Desk, Options
from handlers.catalogue.errands import Errands
from handlers.catalogue.large_books import with_prepared
from handlers.dialogue.aside import Aside, answer_aside
from handlers.dialogue.confirmations import Confirmations
from handlers.dialogue.dangers import with_alarm_button
from handlers.dialogue.entrance import barred, cut_short, too_long
from handlers.dialogue.passing_on import with_ways_to_send
from handlers.dialogue.ranking import rank
from handlers.dialogue.readers import Message, Situation
from handlers.dialogue.requests import Acting, is_emergency
from handlers.dialogue.thread import Asker, Thread
from handlers.dialogue.turn import Done, take_turn, take_upload
from handlers.dialogue.uploads import Upload
from handlers.documents.layouts import laid_out
from handlers.forms.engine import Step
from handlers.language.action import actions_of
from handlers.language.brake_faults import tells_of_wagon_brake
from handlers.language.clauses import Clause
from handlers.language.danger import may_be_emergency, sounds_alarming
from handlers.language.dictation import may_spell_train
from handlers.language.tokens import tidy
from handlers.practice.playing import stage
from handlers.practice.seats import EVERY_ROLE, IDLE, as_real, pupil, stray_button
from handlers.replies import wording
from handlers.replies.button import Button
from handlers.replies.reply import Closeness, Notice, Reply, Speaker, Status
from handlers.shift import delivering
from handlers.shift.advice import advise, books_at_work, is_advisable
from handlers.shift.at_hand import at_hand
from handlers.shift.emergencies import RING_112, repeat_unanswered
from handlers.shift.lapsing import end_days_with_unread_orders, stop_clocks_at_their_end
from handlers.shift.lateness import delayed
from handlers.shift.placing import book_at_work
from handlers.shift.shift import Shift
from handlers.shift.staffing import CREW
from handlers.shift.steps import with_steps, with_way_on
from handlers.shift.traffic_day import todays_shelf
from handlers.trains.keeping import remembered
from handlers.views.lookout import Lookout
from handlers.views.watching import Reports, Watched
from knowledge.books.book import Book
from knowledge.books.store import Shelf
from knowledge.operations import own_books, practices, railways, waiting_notices
from knowledge.operations.database import Database
from knowledge.operations.misses import note_miss
from knowledge.operations.sessions import Session, load_session, save_session, save_thread, threads_of

FAILED: Final = Reply.refusal(
    "Något gick fel hos mig, och meddelandet har inte ändrat något. Försök igen, eller skriv ”hjälp”."
)
# For this long after their last word in an alarm, what its sender says is taken to be about it.
_ADDS_TO_ALARM: Final = timedelta(hours=1)


async def _trains_at_hand(desk: Desk) -> frozenset[str]:
    """Return those that are on the speaker's line or have a crew."""
    if not desk.is_member:
        return frozenset()
    railway = railways.named(desk.speaker.realm, (await book_at_work(desk)).id)
    crewed = [post.key for post in await railways.posts(desk.db, railway=railway) if post.role in CREW]
    return frozenset([*crewed, *(claim.train for claim in await railways.load_claims(desk.db, railway))])


async def _situation(text: str, desk: Desk, session: Session, thread: Thread) -> Situation:
    railway = desk.shelf.books.get(railways.parts(session.railway or "")[1])
    step = Step(session.draft, desk.library, desk.now) if session.draft else None
    return Situation(
        *(desk.library, thread, railway, step, session.train),
        has_train=tells_of_wagon_brake(text) and await remembered(desk) is not None,
        trains=await _trains_at_hand(desk) if railway is None or may_spell_train(text) else frozenset(),
        has_alarmed=session.alarmed_at is not None and desk.sent_at - session.alarmed_at < _ADDS_TO_ALARM,
        is_told_to_stop=session.is_told_to_stop,
        at_hand=None if actions_of(text) else await at_hand(desk, has_post=bool(session.railway)),
    )


async def _respond(message: Message, desk: Desk, session: Session, thread: Thread, asked: Confirmations) -> Done:
    """Read, rank, decide and do. The door says it."""
    if session.draft and not thread.is_waiting:
        # During a form, a bare "30" is no follow-up to an earlier question.
        thread = thread.but(question=None)
    heard = await rank(message, await _situation(message.text, desk, session, thread))
    done = await take_turn(heard, desk, session.draft, thread.but(spares={}), asked)
    if done.reply.closeness is Closeness.NOTHING and message.text:
        await note_miss(desk.db, desk.speaker.user_id, str(message.text))
    if session.railway and not message.tapped:
        done = await with_ways_to_send(done, message.text, heard, desk)
    return with_alarm_button(done, message.text, heard, desk, has_post=bool(session.railway))


async def _offering(desk: Desk, user_id: str, reply: Reply, *, has_post: bool) -> tuple[Reply, list[Notice]]:
    """The reply and the notices, with the next steps that each reader has."""
    if desk.practice or reply.begins_practice:
        return await stage.after_message(desk, user_id, reply)
    if desk.worked:
        return await with_steps(desk, reply.but(is_traffic=True))
    return await with_way_on(desk, reply) if has_post else reply, desk.notices


async def _with_documents(desk: Desk, reply: Reply) -> Reply:
    """Lays out its documents now, unless the door does that where it holds nobody up."""
    if not any(each.layout for each in reply.documents):
        return reply
    documents = []
    for document in reply.documents:
        if (layout := document.layout) and not desk.options.serves_many:
            document = await laid_out(document, desk.shelf.books[layout.book_id], desk.db)
        elif layout and layout.kind != "register":
            layout.version = desk.shelf.own.get(layout.book_id)
        documents.append(document)
    return reply.but(documents=tuple(documents))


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
        self._reports: dict[int, Reports] = {}
        # By realm: the minute when its traffic days were last looked over.
        self._days_seen_to: dict[str, str] = {}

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
        sent_at: datetime | None = None,
        errands: Errands | None = None,
    ) -> Reply:
        """All that a message changes is committed together.

        `tapped` is for a button: a `Button` then brings its request, and `step` comes with a form's.
        `book_id` holds for this message only. Without `follow_ups`, no question builds on the one before.
        With `sent_at`, a report is recorded as of then, and a permission that has grown old is not given.
        With `errands`, slow work is not done here: `Postponed` is raised, for the door to have it done.
        """
        if refusal := too_long(text):
            if not await self.is_emergency(speaker, text):
                return refusal
            text = cut_short(text)
        words = tidy(text)
        async with self.db.transaction():
            user_id, (speaker, old) = speaker.user_id, await self._seated(speaker)
            desk = replace(await self._desk(speaker, old, words, book_id, sent_at), errands=errands)
            if refusal := barred(desk, words, book_id) or (stray_button(text, desk.practice) if tapped else None):
                return refusal
            if desk.practice:
                await stage.before_message(desk)
            thread = Thread.stored(old.thread)
            asked = Confirmations(thread.confirmations, desk.now, desk.sent_at)
            if upload:
                done = await take_upload(upload, desk, old.draft, asked)
            else:
                message = Message(Button(words, text.request) if isinstance(text, Button) else words, tapped, step)
                done = await _respond(message, desk, old, thread if follow_ups else thread.without_follow_ups(), asked)
            changes_book = done.reply.chosen_book not in (None, desk.book.id)
            thread = done.thread.without_follow_ups() if changes_book or not follow_ups else done.thread
            thread = thread.but(confirmations=asked.kept)
            new = replace(old, book_id=done.reply.chosen_book or old.book_id, thread=thread.state, draft=done.draft)
            await save_session(self.db, speaker.user_id, speaker.chat_id, old, new)
            if desk.worked and not desk.practice:
                await self._advise(desk, desk.worked[-1][0])
            reply, notices = await _offering(desk, user_id, done.reply, has_post=bool(old.railway) and not done.draft)
            reply, notices = await _with_documents(desk, reply), await self._told(notices)
        self._shelve(desk)
        reply = reply.adding(warnings=[delayed(desk)]) if desk.is_late else reply
        return reply.but(notices=tuple(notices)) if notices else reply

    async def is_emergency(self, speaker: Speaker, text: str) -> bool:
        """Return whether the text or button would raise an alarm, or make or answer a stop call. Nothing is changed.

        A door asks this of what it would otherwise hold back or turn away.
        """
        if actions := actions_of(text):
            return is_emergency(Acting((Clause(actions),)))
        if not may_be_emergency(text := tidy(cut_short(text))):
            return False
        async with self.db.unchanged():
            speaker, session = await self._seated(speaker)
            situation = await _situation(text, await self._desk(speaker, session, text), session, Thread())
            return is_emergency((await rank(Message(text), situation)).request)

    async def look_up(
        self, speaker: Speaker, text: str, *, why: Aside = Aside.INLINE, errands: Errands | None = None
    ) -> Reply:
        """Answers a reference question and changes nothing: for what is not the speaker's own word, said now."""
        if refusal := too_long(text):
            return refusal
        async with self.db.unchanged():
            session, text = await load_session(self.db, speaker.user_id, speaker.chat_id), tidy(text)
            desk = replace(await self._desk(speaker, session, text), errands=errands)
            reply = barred(desk, text) or await _with_documents(desk, await answer_aside(text, desk, why))
        is_unheard = why is not Aside.INLINE and reply.status is Status.REFUSED and sounds_alarming(text)
        return reply.adding(warnings=[f"Jag har inte larmat. {RING_112}"]) if is_unheard else reply

    @asynccontextmanager
    async def viewing(self, realm: str) -> AsyncIterator[Lookout]:
        """The railways at one moment, for panels and boards. Nothing is changed."""

        async def desk_of(speaker: Speaker) -> Desk:
            return await self._desk(*await self._seated(speaker), "")

        async with self.db.unchanged():
            yield await Lookout.open(desk_of, realm, self._reports)

    @asynccontextmanager
    async def administering(self, errands: Errands) -> AsyncIterator[Desk]:
        """One transaction for the command line. It belongs to no realm, and its entries are the bot's own."""
        async with self.db.transaction():
            desk = replace(await self._own_desk(""), errands=errands)
            yield desk
        self._shelve(desk)

    async def _own_desk(self, realm: str) -> Desk:
        """Return the desk for what the bot does by itself."""
        return await self._desk(
            Speaker("", "", "", is_admin=True, realm=realm), await load_session(self.db, "", ""), ""
        )

    async def _advise(self, desk: Desk, book: Book) -> None:
        """The picture that this takes is kept for the pages."""
        if is_advisable(shift := await Shift.open(desk, book, enrols=False)):
            await advise(shift, await (await Watched.of(shift, self._reports)).picture())

    def _shelve(self, desk: Desk) -> None:
        for book, version in desk.shelved:
            self.shelf = self.shelf.holding(book, version)

    async def reminders(self, realm: str) -> list[Notice]:
        """Return what the passing of time has to tell: of unanswered alarms and orders, and of practices."""
        async with self.db.transaction():
            notices = await delivering.reminders(
                self.db, self.shelf.books, realm, self._clock(), self.options.remind_after
            )
            await repeat_unanswered(desk := await self._own_desk(realm))
            await stop_clocks_at_their_end(desk)
            if (minute := wording.time_of_day(self._clock())) != self._days_seen_to.get(realm):
                self._days_seen_to[realm] = minute
                await end_days_with_unread_orders(desk)
                # A delay grows with no report, and a booked order's time comes.
                for book in await books_at_work(desk):
                    await self._advise(desk, book)
            notices += desk.notices
            notices += [Notice(*each, choices=("läget",)) for each in await waiting_notices.take(self.db, realm)]
            for practice in await practices.active(self.db, realm, self._clock() - IDLE):
                speaker = Speaker(practice.user_id, "", practice.name, is_admin=False, realm=realm)
                notices += await stage.tick(await self._desk(*await self._seated(speaker), ""), practice)
            return await self._told(notices)

    async def order_arrived(self, delivery_id: int, *, arrived: bool) -> list[Notice]:
        async with self.db.transaction():
            return await delivering.record_outcome(
                self.db, self.shelf.books, delivery_id, self._clock(), arrived=arrived
            )

    async def load_own_books(self) -> None:
        """Takes up the imports made since last time, by this process or another."""
        async with self.db.transaction():
            opened = with_prepared if self.options.serves_many else Shelf.with_own
            for book_id, version in (await own_books.current_versions(self.db)).items():
                if self.shelf.own.get(book_id) != version:
                    files = await own_books.files_of(self.db, book_id)
                    self.shelf = self.shelf if files is None else await opened(self.shelf, book_id, version, files)

    async def _seated(self, speaker: Speaker) -> tuple[Speaker, Session]:
        """Someone who practises speaks as its pupil, so that nothing they say reaches real traffic."""
        session = await load_session(self.db, speaker.user_id, speaker.chat_id)
        if not session.practice:
            return speaker, session
        speaker = pupil(session.practice, speaker.chat_id)
        own = await load_session(self.db, speaker.user_id, speaker.chat_id)
        book_id = own.book_id or railways.parts(own.railway or "")[1]
        return speaker, replace(own, book_id=book_id, roles=EVERY_ROLE, practice=session.practice)

    async def _desk(
        self, speaker: Speaker, session: Session, text: str, book_id: str | None = None, sent_at: datetime | None = None
    ) -> Desk:
        if session.books_version != max(self.shelf.own.values(), default=0):
            await self.load_own_books()
        shelf = self.shelf if speaker.is_admin or session.roles is not None else self.shelf.for_strangers()
        now = self._clock()
        delay = now - min(sent_at or now, now)
        options = replace(self.options, follows_hall=False) if session.practice else self.options
        shelf = await todays_shelf(shelf, self.db, speaker.realm, now - delay, follows_hall=options.follows_hall)
        book = shelf.books.get(book_id or session.book_id or "", shelf.default)
        return Desk(
            speaker, shelf, self.db, book, now, options, text, session.roles, delay=delay, practice=session.practice
        )

    async def _told(self, notices: list[Notice]) -> list[Notice]:
        """As they are sent. After one that asks something, a "ja" no longer confirms what was asked before."""
        for user_id in {notice.user_id for notice in notices if notice.asks}:
            for chat_id, state in (await threads_of(self.db, user_id)).items():
                await save_thread(self.db, user_id, chat_id, Thread.stored(state).but(asked_by=Asker.OTHER).state)
        return [await as_real(self.db, notice) for notice in notices]
