"""Works through the inbox. An update's effects, its replies and its "done" are one transaction."""

import asyncio
import logging
import sqlite3
import time
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import takewhile
from typing import Final

from telegram import Update
from telegram.error import InvalidToken

from bot.data_folder import explained
from bot.errors import log_fault
from bot.process import Process
from bot.realm import REALM
from bot.taps import SECOND_TAP
from bot.telegram_io import pastes
from bot.telegram_io.incoming import Incoming, Kind
from bot.telegram_io.intake import Intake
from bot.telegram_io.menu import publish_menu
from bot.telegram_io.messages import post_reply
from bot.telegram_io.outbox import Call, Outbox
from bot.telegram_io.overtaking import Overtaking
from bot.telegram_io.parsing import ODD_SHAPE, parse_update
from bot.telegram_io.responding import Responder
from bot.telegram_io.sent_log import SentLog
from bot.telegram_io.updates import read_update
from handlers.catalogue.errands import Errands, Postponed
from handlers.conversation import FAILED, Conversation
from handlers.dialogue.uploads import Upload
from handlers.replies.reply import Notice, Reply
from knowledge.operations import mailboxes, railways
from knowledge.operations.database import is_storage_fault
from knowledge.operations.mailboxes import Letter, Waiting
from knowledge.operations.sessions import move_chat

log = logging.getLogger(__name__)

# Handling takes about a millisecond and a commit longer, so one commit serves a batch.
_BATCH: Final = 50
# Sending gets its turn this often during a batch. Changing over after every update costs more.
_STRETCH_SECONDS: Final = 0.004
_TICK_SECONDS: Final = 1
_PASTE_SECONDS: Final = 0.2
_PRUNE_SECONDS: Final = 3600
_MOST_ATTEMPTS: Final = 3
_SET_ASIDE: Final = (
    "Ett meddelande från dig gick inte att hantera på tre försök, så jag har lagt det åt sidan. "
    "Det har inte ändrat något. Se läget, och skriv det på annat sätt; spara om en fil innan du skickar den igen."
)


@dataclass
class _Results:
    letters: list[Letter] = field(default_factory=list)
    # Answers to queries expire within minutes, so they are not stored.
    calls: list[Call] = field(default_factory=list)
    # Updates that were handled as later parts of a paste.
    joined: set[int] = field(default_factory=set)


@dataclass
class _Postponed:
    """An update that waits for slow work: its file being read, or an errand."""

    work: asyncio.Task[object]
    file: asyncio.Task[Upload] | None
    errands: Errands


def _failed(error: Exception, what: str) -> Reply:
    """Return the reply to an update that failed. It is marked done all the same, or it would fail at every start."""
    if is_storage_fault(error) or isinstance(error, InvalidToken):
        raise error
    log_fault(f"{what} could not be handled", error)
    return FAILED


class Dispatcher:
    def __init__(self, process: Process, conversation: Conversation, outbox: Outbox, intake: Intake) -> None:
        self._conversation = conversation
        self._db = conversation.db
        self._outbox = outbox
        self._intake = intake
        self._post_notices = process.post_notices
        self._admins = process.settings.admins
        self._responder = Responder(conversation, intake.bot, self._admins)
        # Users whose updates wait: for slow work on the first of them, for their chat to catch up, or for the rest
        # of a paste.
        self._postponed: dict[int, _Postponed] = {}
        self._behind: dict[int, int] = {}
        self._pasting: set[int] = set()
        # Unfinished updates whose attempt this process has counted, and those of them that are postponed.
        self._begun: set[int] = set()
        self._under_way: set[int] = set()
        self._overtaking = Overtaking(self._db)
        # The batch is taken out of its turn, so only its emergencies are handled.
        self._overtakes = False
        self._remind_at = self._prune_at = 0.0

    async def run(self) -> None:
        while True:
            self._intake.work.clear()
            try:
                more = await self._handle_batch(await self._begin_batch())
                self._intake.handled_at = time.time()
            except sqlite3.OperationalError as error:
                log.error("Updates could not be handled (%s); they stay in the inbox", error)
                more = False
            # Not before the first batch, which may be an update that stops the process: sends would be repeated.
            self._outbox.open()
            if not more:
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._intake.work.wait(), _TICK_SECONDS)

    def _held(self) -> set[int]:
        self._behind = {user: chat for user, chat in self._behind.items() if self._outbox.is_behind(chat)}
        return {
            *self._behind,
            *self._pasting,
            *(user for user, each in self._postponed.items() if not each.work.done()),
        }

    def _failures(self, update: Waiting) -> int:
        """The earlier runs that began on it and ended before it was done."""
        return update.attempts - 1 if update.id in self._begun else update.attempts

    async def _begin_batch(self) -> list[Waiting]:
        """Attempts are counted beforehand. What has failed before goes alone, so that no other shares the blame."""
        async with self._db.transaction(synced=False):
            held = self._held()
            found = await mailboxes.waiting(self._db, _BATCH, held) if self._intake.is_in_order else []
            is_queue = bool(held) or len(found) == _BATCH or not self._intake.is_in_order
            ahead = await self._overtaking.candidates() if is_queue else []
            if not is_queue:
                self._overtaking.queue_ended()
            self._overtakes = bool(ahead)
            batch = ahead or list(takewhile(lambda update: not self._failures(update), found)) or found[:1]
            new = [each.id for each in batch if each.id not in self._begun and each.attempts < _MOST_ATTEMPTS]
            await mailboxes.count_attempts(self._db, new, 1)
        self._begun.update(new)
        return batch

    async def _handle_batch(self, batch: list[Waiting]) -> bool:
        results, handled, held = _Results(), set(), set()
        async with self._outbox.striking_off():
            pause_at = time.monotonic() + _STRETCH_SECONDS
            for update in batch:
                if update.id in results.joined:
                    continue
                if update.id not in self._begun:
                    await self._set_aside(update, results)
                    handled.add(update.id)
                elif (self._overtakes or update.user_id not in held) and await self._handle(update, results):
                    handled.add(update.id)
                else:
                    held.add(update.user_id)
                if time.monotonic() >= pause_at:
                    await asyncio.sleep(0)
                    pause_at = time.monotonic() + _STRETCH_SECONDS
            handled |= results.joined
            # Waiting is no attempt.
            put_off = {update.id for update in batch} - handled - self._under_way
            await mailboxes.count_attempts(self._db, put_off, -1)
            await mailboxes.mark_handled(self._db, handled)
            await self._chores(results)
        self._begun -= handled | put_off
        self._under_way -= handled
        self._outbox.add(results.letters, results.calls)
        return bool(batch)

    async def _set_aside(self, update: Waiting, results: _Results) -> None:
        """Its content is not read again, since that may be what stops the process."""
        log.error("An update from user %s was set aside after %s attempts", update.user_id, update.attempts)
        report = (
            f"Boten stannade tre gånger på ett meddelande från användare {update.user_id}. "
            "Det är lagt åt sidan utan att ha ändrat något, och boten går vidare. Se serverns logg."
        )
        notices = [Notice(str(admin), "", report) for admin in self._admins]
        if update.user_id:
            notices.insert(0, Notice(str(update.user_id), "", _SET_ASIDE))
        results.letters += await self._post_notices(notices)

    async def _chores(self, results: _Results) -> None:
        now = time.monotonic()
        if now >= self._remind_at:
            results.letters += await self._post_notices(await self._conversation.reminders(REALM))
            self._remind_at = now + _TICK_SECONDS / 2
        if now >= self._prune_at:
            await mailboxes.prune_inbox(self._db)
            self._prune_at = now + _PRUNE_SECONDS

    async def _is_flooding(self, incoming: Incoming) -> bool:
        """Never someone at a post: after an outage, their reports must keep their order among the others'."""
        if incoming.kind is Kind.INLINE or not self._outbox.is_behind(incoming.chat_id):
            return False
        return not await railways.posts(self._db, user_id=str(incoming.user_id))

    async def _must_wait(self, update: Waiting, incoming: Incoming) -> bool:
        """A flooding user's updates stay in the inbox, where they are safe and in nobody's way."""
        if await self._is_flooding(incoming):
            self._behind[update.user_id] = incoming.chat_id
            return True
        if incoming.document and update.user_id not in self._postponed:
            file = asyncio.create_task(self._responder.read_file(incoming, incoming.document))
            self._postpone(update, _Postponed(file, file, Errands()))
            return True
        return False

    def _postpone(self, update: Waiting, postponed: _Postponed) -> None:
        self._under_way.add(update.id)
        self._postponed[update.user_id] = postponed
        postponed.work.add_done_callback(lambda _: self._intake.work.set())

    def _await_paste(self, user_id: int) -> None:
        def look_again() -> None:
            self._pasting.discard(user_id)
            self._intake.work.set()

        self._pasting.add(user_id)
        asyncio.get_running_loop().call_later(_PASTE_SECONDS, look_again)

    async def _read(self, update: Update | None) -> Incoming | None:
        with suppress(*ODD_SHAPE):
            if update is not None:
                if update.message and update.message.migrate_to_chat_id:
                    await move_chat(self._db, str(update.message.chat.id), str(update.message.migrate_to_chat_id))
                return read_update(update, self._intake.bot.id, self._intake.bot.username)
        log.warning("An update has an unexpected shape and is passed over")
        return None

    def _is_second_tap(self, incoming: Incoming, results: _Results) -> bool:
        """Answer a tap's query, and return whether the tap is to be passed over."""
        if incoming.kind is not Kind.BUTTON:
            return False
        is_stray = self._outbox.taps is not None and not self._outbox.taps.admits(incoming)
        # A message would move the buttons once more, so the word comes as a note over the chat.
        note = SECOND_TAP if is_stray else None
        results.calls.append(partial(self._intake.bot.answer_callback_query, incoming.query_id, note))
        return is_stray

    async def _post(self, reply: Reply, incoming: Incoming, results: _Results) -> None:
        results.letters += await self._post_notices(reply.notices)
        results.letters += await post_reply(self._db, reply, incoming)

    def _would_wait(self, incoming: Incoming) -> bool:
        """Return whether the update would be held back or turned away, were it no emergency."""
        is_more_than_text = incoming.document is not None or incoming.kind in (Kind.NOT_TEXT, Kind.OVERHEARD)
        return self._overtakes or is_more_than_text or pastes.may_be_part(incoming.text)

    async def _handle_emergency(self, update: Waiting, incoming: Incoming, results: _Results) -> None:
        if self._is_second_tap(incoming, results):
            return
        try:
            reply = await self._responder.emergency_reply(incoming, update.received_at)
        except Exception as error:
            reply = _failed(error, "An emergency")
        await self._post(reply, incoming, results)

    async def _handle(self, update: Waiting, results: _Results) -> bool:
        """False when it has to wait."""
        content = parse_update(update.payload)
        if (incoming := await self._read(content)) is None or content is None:
            return not self._overtakes
        may_skip = update.id not in self._under_way and self._would_wait(incoming)
        if may_skip and await self._responder.is_emergency(incoming):
            await self._handle_emergency(update, incoming, results)
            return True
        if self._overtakes or incoming.kind is Kind.OVERHEARD:
            return not self._overtakes
        paste = await pastes.gather(self._db, update, content.message) if content.message else pastes.Paste()
        if paste.is_open:
            self._await_paste(update.user_id)
            return False
        incoming = replace(incoming, text=incoming.text + paste.rest, may_be_cut=paste.may_be_cut)
        if await self._must_wait(update, incoming):
            return False
        before = self._postponed.pop(update.user_id, None)
        file, errands = (before.file, before.errands) if before else (None, Errands())
        if not before and self._is_second_tap(incoming, results):
            return True
        try:
            if incoming.kind is Kind.INLINE:
                results.calls.append(await self._responder.inline_answer(incoming, errands))
                return True
            reply = await self._responder.reply(incoming, update.received_at, file.result() if file else None, errands)
        except Postponed:
            self._postpone(update, _Postponed(asyncio.create_task(errands.run()), file, errands))
            return False
        except Exception as error:
            reply = _failed(error, f"Update {content.update_id}")
        if incoming.kind is not Kind.INLINE:
            await self._post(reply, incoming, results)
        results.joined.update(paste.update_ids)
        return True


class _Stopped(Exception):
    pass


async def dispatch(process: Process, intake: Intake) -> None:
    settings, conversation = process.settings, await process.conversation()
    conversation.options = replace(conversation.options, bot_name=intake.bot.username)
    with explained(settings.data):
        sent = (settings.data / "sent").open("ab+", buffering=0)
    with sent:
        try:
            async with asyncio.TaskGroup() as tasks:
                outbox = Outbox(process, intake, conversation, SentLog(sent), tasks)
                await outbox.load()
                process.outbox = outbox.add
                handling = tasks.create_task(Dispatcher(process, conversation, outbox, intake).run())
                tasks.create_task(publish_menu(intake.bot))
                await process.stopping.wait()
                process.outbox = None
                handling.cancel()
                await outbox.close()
                raise _Stopped
        except* _Stopped:
            pass
