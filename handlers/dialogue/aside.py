"""A question outside the conversation: an inline query, or an edited, forwarded or anonymous message."""

from dataclasses import replace
from enum import Enum

from handlers.catalogue.desk import Desk
from handlers.dialogue.answering import answer
from handlers.dialogue.ranking import rank
from handlers.dialogue.readers import Message, Situation
from handlers.dialogue.requests import Commanding, Greeting, Inquiry, Naming, Unknown
from handlers.dialogue.thread import Thread
from handlers.questions.terms import Meaning
from handlers.replies.interrupts import Choose, Interrupt
from handlers.replies.reply import Reply


class Aside(Enum):
    """Why a message is no command, with the way on."""

    INLINE = "Här svarar jag bara på frågor. Skicka ett nytt meddelande till mig."
    EDITED = (
        "Det som meddelandet gjorde före ändringen står kvar. Skicka ett nytt, eller ”återkalla” en felaktig anmälan."
    )
    FORWARDED = "Ett vidarebefordrat meddelande är någon annans ord. Skriv det själv om det gäller."
    ANONYMOUS = "Den som skriver anonymt eller som en kanal har ingen post och ingen roll. Skriv i eget namn."

    @property
    def refusal(self) -> Reply:
        return Reply.refusal("Inget har förts in, och inga order eller utkast ändras.", [self.value])


async def answer_aside(text: str, desk: Desk, why: Aside) -> Reply:
    reply = await _answer(text, desk)
    if reply is None:
        return why.refusal
    # What now reads as a question may be meant as a corrected report.
    is_doubtful = why is Aside.EDITED and desk.is_member
    return reply.adding(warnings=["Ändrat meddelande: inget har förts in."]) if is_doubtful else reply


async def _answer(text: str, desk: Desk) -> Reply | None:
    """The answer may be shown to anyone, so it is given as to someone who sees no orders. None for no question."""
    heard = await rank(Message(text), Situation(desk.library, Thread()))
    request = heard.request if isinstance(heard.request, Inquiry) else None
    while isinstance(request, Commanding) and request.command.private:
        request = request.otherwise
    match request:
        case None | Greeting() | Unknown() | Naming(Meaning()):
            return None
    stranger = replace(desk, roles=None, speaker=replace(desk.speaker, is_admin=False), own=desk)
    # Nothing is remembered, so a choice must be a whole question.
    try:
        reply, thread = await answer(request, heard.book, stranger, Thread())
    except Choose as choose:
        return choose.reply.but(choices=tuple(choose.meanings[choice] for choice in choose.reply.choices))
    except Interrupt as interrupt:
        return interrupt.reply
    if reply.chosen_book:
        return None
    return reply.but(choices=()) if thread.missing else reply
