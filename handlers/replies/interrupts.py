"""Ways to end the work on a message early."""

from collections.abc import Iterable, Mapping

from handlers.replies.reply import Reply, Status


class Interrupt(Exception):
    """Ends the work on a message with this reply."""

    # Set when a command, and not a question, was recognised before it.
    of_command = False
    # And when that command named a train or an order, so that it cannot have been a form's free text.
    is_pointed = False

    def __init__(self, status: Status, text: str, choices: Iterable[str] = ()) -> None:
        self.reply = Reply(status, text, choices=tuple(choices))

    @staticmethod
    def of(reply: Reply) -> "Interrupt":
        interrupt = Interrupt(reply.status, reply.text)
        interrupt.reply = reply
        return interrupt


class Refused(Interrupt):
    def __init__(self, text: str, choices: Iterable[str] = ()) -> None:
        super().__init__(Status.REFUSED, text, choices)


class Choose(Interrupt):
    """Asks which reading was meant. `meanings` maps a choice to the whole message that it stands for."""

    def __init__(self, text: str, meanings: Mapping[str, str], also: Mapping[str, str] | None = None) -> None:
        """`also` holds answers that can be typed but get no button, since a late tap on "ja" could mean anything."""
        super().__init__(Status.ASK, text, meanings)
        self.meanings = {**meanings, **(also or {})}
