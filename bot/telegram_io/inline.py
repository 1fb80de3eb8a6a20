"""Inline mode: reference answers in any chat."""

from typing import Final

from telegram import InlineQueryResultArticle, InputTextMessageContent

from bot.telegram_io.messages import fold_entity, split_text, text_and_fold
from handlers.catalogue.errands import Errands
from handlers.conversation import Conversation
from handlers.replies.reply import Reply, Speaker, Status

_MOST_RESULTS: Final = 8


def _article(index: int, reply: Reply) -> InlineQueryResultArticle:
    """An inline result is one message, so a longer reply is cut, and says so."""
    text, (start, end) = text_and_fold(reply)
    if len(split_text(text)) > 1:
        kept = split_text(text, 3500)[0]
        ending = "\n".join(["\n… Svaret fortsätter. Fråga mig direkt för att se allt.", *reply.sources])
        text, end = kept + ending[:590], min(end, len(kept))
    title, _, rest = text.partition("\n")
    content = InputTextMessageContent(text, entities=[fold_entity(text, start, end)] if start < end else None)
    return InlineQueryResultArticle(str(index), title[:100], content, description=" ".join(rest.split())[:120])


async def articles(
    conversation: Conversation, speaker: Speaker, query: str, errands: Errands
) -> list[InlineQueryResultArticle]:
    """The answer or, where the question is open, an answer to each way it could go on."""
    replies = [await conversation.look_up(speaker, query or "hjälp", errands=errands)]
    if not query or replies[0].status in (Status.ASK, Status.REFUSED):
        others = [
            await conversation.look_up(speaker, choice, errands=errands)
            for choice in replies[0].choices[:_MOST_RESULTS]
        ]
        replies = (replies if query else []) + [reply for reply in others if reply.sources]
    return [_article(index, reply) for index, reply in enumerate(replies)]
