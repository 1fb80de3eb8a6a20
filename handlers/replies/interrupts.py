"""Ways to end the work on a message early."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Self

from handlers.replies.button import Button
from handlers.replies.reply import Reply, Status

# One line, or a headline and the lines under it.
Said = str | Sequence[str]


class Interrupt(Exception):
    """Ends the work on a message with this reply."""

    def __init__(self, status: Status, text: Said, choices: Iterable[str] = ()) -> None:
        headline, *working = [text] if isinstance(text, str) else text
        self.reply = Reply.of(headline, working, status=status, choices=choices)

    def offering(self, choices: Iterable[str | None]) -> Self:
        """Add further buttons to its reply, and return it."""
        self.reply = self.reply.adding(choices=choices)
        return self

    @staticmethod
    def of(reply: Reply) -> "Interrupt":
        interrupt = Interrupt(reply.status, "")
        interrupt.reply = reply
        return interrupt


class Refused(Interrupt):
    def __init__(self, text: Said, choices: Iterable[str] = ()) -> None:
        super().__init__(Status.REFUSED, text, choices)


class Choose(Interrupt):
    """Asks which reading was meant.

    `meanings` maps a choice to the whole message, or the button, that it stands for.
    """

    def __init__(self, text: Said, meanings: Mapping[str, str], also: Mapping[str, str] | None = None) -> None:
        """`also` holds answers that can be typed but get no button, since a late tap on "ja" could mean anything."""
        buttons = (
            Button(label, meant.request if isinstance(meant, Button) else meant) for label, meant in meanings.items()
        )
        super().__init__(Status.ASK, text, buttons)
        self.meanings = {**meanings, **(also or {})}

    def rewritten(self, whole: Callable[[str], str]) -> "Choose":
        """For a choice within a part of a message: `whole` gives the message with that part."""
        return Choose(self.reply.lines, {label: whole(meant) for label, meant in self.meanings.items()})


class Confirm(Choose):
    """Asks whether to go ahead. The button does it, and so does "ja" as the next message.

    A question about warnings is raised by `Cover.require`, which gives their keys as `shown`.
    """

    def __init__(self, text: Said, button: Button, *others: str, shown: frozenset[str] = frozenset()) -> None:
        super().__init__(text, {}, also={"ja": button})
        self.reply = self.reply.adding(choices=(button, *others, "avbryt"))
        self.button, self.shown = button, shown

    def with_button(self, button: Button) -> "Confirm":
        """Return the same question, with another request behind its button."""
        question = Confirm(self.reply.lines, button, shown=self.shown)
        question.reply = self.reply.but(choices=(button, *self.reply.choices[1:]))
        return question
