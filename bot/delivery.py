"""Takes each notice to its recipient's door. It stands above the doors, which reach it through their `Process`."""

from collections.abc import Iterable

from bot import transcript
from bot.telegram_io import messages
from handlers.replies.reply import Notice
from knowledge.operations import browsers
from knowledge.operations.database import Database
from knowledge.operations.mailboxes import Letter


async def post_notices(db: Database, notices: Iterable[Notice]) -> list[Letter]:
    """Stores them in the caller's transaction, and returns the letters for Telegram's outbox.

    Each door knows its own users. Someone who has neither door, such as an erased member, gets nothing.
    """
    letters = []
    for notice in notices:
        if await browsers.has_login(db, notice.user_id):
            await transcript.keep_notice(db, notice)
        elif (chat_id := messages.own_chat(notice.user_id)) is not None:
            letters += await messages.post_notice(db, chat_id, notice)
    return letters
