"""From what an update asks to the conversation's reply."""

import logging
from collections.abc import Awaitable, Callable, Collection
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from typing import Final

from telegram import Bot

from bot.realm import REALM
from bot.telegram_io.api import FAULTS, cause
from bot.telegram_io.incoming import Incoming, Kind, SentFile
from bot.telegram_io.inline import articles
from bot.telegram_io.messages import read_button
from bot.telegram_io.retries import briefly
from handlers.catalogue.errands import Errands
from handlers.conversation import Conversation
from handlers.dialogue.aside import Aside
from handlers.dialogue.uploads import ONLY_CAPTION, Upload, read_upload_in_child, refusal_by_size
from handlers.language.action import actions_of
from handlers.language.tokens import tidy
from handlers.replies.reply import Reply, Speaker, Status

log = logging.getLogger(__name__)

# Dates are whole seconds by another clock, so a shorter delay than this cannot be told from none.
_PROMPT_SECONDS: Final = 3
_ASIDES: Final = {Kind.EDIT: Aside.EDITED, Kind.FORWARD: Aside.FORWARDED, Kind.ANONYMOUS: Aside.ANONYMOUS}
_ONLY_TEXT: Final = Reply.refusal(
    "Jag läser bara text och kalkylark. Skriv din fråga, eller ”hjälp”.", choices=("hjälp",)
)
_DEAD_BUTTON: Final = Reply.refusal("Knappen gäller inte längre. Skriv frågan i stället.")
_NO_FILE: Final = Reply.refusal("Jag kunde inte hämta filen, och inget har ändrats. Skicka den igen.")
_CUT_IN_GROUP: Final = Reply.refusal(
    "Meddelandet är så långt att Telegram kan ha delat det, och i en grupp får jag kanske bara första delen. "
    "Inget har ändrats. Skicka det som en fil, eller i din egen chatt med mig."
)
_MAY_BE_CUT: Final = "Telegram delar så långa meddelanden. Se efter att allt kom med, och skicka det annars som en fil."


def _sent_at(incoming: Incoming, received_at: int) -> datetime | None:
    """None for just now. A tap has no date, so it goes by when it was taken in."""
    sent = min(incoming.date or received_at, received_at)
    return datetime.fromtimestamp(sent, UTC) if datetime.now(UTC).timestamp() - sent > _PROMPT_SECONDS else None


class Responder:
    def __init__(self, conversation: Conversation, bot: Bot, admins: Collection[int]) -> None:
        self._conversation = conversation
        self._bot = bot
        self._admins = admins

    def _speaker(self, incoming: Incoming) -> Speaker:
        if incoming.kind is Kind.ANONYMOUS:
            # The id that such senders share must reach nothing that is stored under it.
            return Speaker("dolt", str(incoming.chat_id), "anonym", is_admin=False, realm=REALM)
        name = " ".join(tidy(incoming.name).split())[:60] or str(incoming.user_id)
        return Speaker(str(incoming.user_id), str(incoming.chat_id), name, incoming.user_id in self._admins, REALM)

    async def read_file(self, incoming: Incoming, document: SentFile) -> Upload:
        speaker = self._speaker(incoming)
        if refusal := refusal_by_size(speaker, incoming.text, document.size):
            return refusal
        try:
            file = await briefly(partial(self._bot.get_file, document.id))
            # From a local Bot API server this reads the disk.
            data = bytes(await briefly(file.download_as_bytearray))
        except (*FAULTS, OSError, RuntimeError) as error:
            log.warning("A file could not be fetched (%s). A local server's folder must be readable.", cause(error))
            return _NO_FILE
        return await read_upload_in_child(speaker, incoming.text, document.name, data, self._conversation.shelf)

    async def is_emergency(self, incoming: Incoming) -> bool:
        text = incoming.text
        if incoming.kind is Kind.BUTTON:
            pressed = await read_button(self._conversation.db, text)
            text = pressed[0] if pressed and actions_of(pressed[0]) else ""
        is_own_word = incoming.kind not in (*_ASIDES, Kind.INLINE)
        return is_own_word and bool(text) and await self._conversation.is_emergency(self._speaker(incoming), text)

    async def emergency_reply(self, incoming: Incoming, received_at: int) -> Reply:
        """Handle the words at once, whatever came with them."""
        is_tap = incoming.kind is Kind.BUTTON
        words = incoming if is_tap else replace(incoming, kind=Kind.MESSAGE, document=None)
        reply = await self.reply(words, received_at, None, None)
        return reply.adding(warnings=[ONLY_CAPTION]) if incoming.document or incoming.kind is Kind.NOT_TEXT else reply

    async def inline_answer(self, incoming: Incoming, errands: Errands) -> Callable[[], Awaitable[bool]]:
        """The call that answers an inline query."""
        found = await articles(self._conversation, self._speaker(incoming), incoming.text, errands)
        return partial(self._bot.answer_inline_query, incoming.query_id, found, cache_time=0, is_personal=True)

    async def reply(
        self, incoming: Incoming, received_at: int, upload: Upload | None, errands: Errands | None
    ) -> Reply:
        speaker, conversation, text = self._speaker(incoming), self._conversation, incoming.text
        handle = partial(conversation.handle, speaker, sent_at=_sent_at(incoming, received_at), errands=errands)
        if upload:
            return await handle("", upload=upload)
        if incoming.kind is Kind.NOT_TEXT:
            return _ONLY_TEXT
        if why := _ASIDES.get(incoming.kind):
            return await conversation.look_up(speaker, text, why=why, errands=errands) if text else why.refusal
        if incoming.may_be_cut and incoming.in_group:
            return _CUT_IN_GROUP
        if incoming.kind is Kind.MESSAGE:
            reply = await handle(text)
            is_doubtful = incoming.may_be_cut and reply.status is not Status.REFUSED
            return reply.adding(warnings=[_MAY_BE_CUT]) if is_doubtful else reply
        if pressed := await read_button(conversation.db, text):
            return await handle(pressed[0], step=pressed[1], tapped=True)
        return _DEAD_BUTTON
