"""A question outside the conversation: an edited message or an inline query."""

from dataclasses import replace
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.dialogue.answering import answer
from handlers.dialogue.reader import Reader
from handlers.dialogue.requests import Acting, Answering, Commanding, Message, OpeningForm
from handlers.dialogue.thread import Thread
from handlers.replies.interrupts import Choose, Interrupt
from handlers.replies.reply import Reply, Status

_ONLY_QUESTIONS: Final = Reply(
    Status.REFUSED,
    "Här svarar jag bara på frågor; inget förs in, och inga order eller utkast ändras. "
    "Skicka ett nytt meddelande till mig.",
)


async def answer_aside(desk: Desk) -> Reply:
    """The answer may be shown to anyone, so it is given as to someone who sees no orders."""
    heard = Reader(desk.library, Thread()).read(Message(desk.text))
    while isinstance(heard.request, Commanding) and heard.request.command.private:
        heard = replace(heard, request=heard.request.otherwise)
    if isinstance(heard.request, Acting | Answering | OpeningForm):
        return _ONLY_QUESTIONS
    stranger = replace(desk, roles=None, speaker=replace(desk.speaker, is_admin=False))
    # Nothing is remembered, so a choice must be a whole question.
    try:
        answered = await answer(heard, stranger, Thread())
    except Choose as choose:
        return choose.reply.but(choices=tuple(choose.meanings[choice] for choice in choose.reply.choices))
    except Interrupt as interrupt:
        return interrupt.reply
    if not answered.understood or answered.reply.chosen_book:
        return _ONLY_QUESTIONS
    return answered.reply.but(choices=()) if answered.thread.missing else answered.reply
