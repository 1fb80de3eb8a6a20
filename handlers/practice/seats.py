"""Who someone is while they practise: another person, in another realm."""

from dataclasses import replace
from datetime import timedelta
from typing import Final

from handlers.language.action import View, actions_of
from handlers.language.actions.practice import EndPractice, RunAhead, StartPractice
from handlers.replies import wording
from handlers.replies.button import Button
from handlers.replies.reply import Notice, Reply, Speaker
from knowledge.core.roles import Role
from knowledge.operations import practices
from knowledge.operations.database import Database

# With no word from the pupil for this long, the clock waits for them.
IDLE: Final = timedelta(minutes=30)
MARK: Final = wording.PRACTICE_MARK
CONTROLS: Final = (RunAhead().button(), EndPractice().button())
EVERY_ROLE: Final = frozenset(Role)
# The register is never erased, so it gets no real name.
_PUPIL: Final = "eleven"


def pupil(practice_id: int, chat_id: str = "") -> Speaker:
    return Speaker(
        practices.user_in(practice_id), chat_id, _PUPIL, is_admin=False, realm=practices.realm_of(practice_id)
    )


async def as_real(db: Database, notice: Notice) -> Notice:
    """Mark a notice as real traffic if its reader is practising, so that it cannot pass for a part of that."""
    if notice.text.startswith(MARK) or await practices.of_user(db, notice.user_id) is None:
        return notice
    return replace(notice.marked("[VERKLIG TRAFIK] "), choices=(EndPractice().button(), *notice.choices))


def for_practice(choices: tuple[str, ...], practice_id: int) -> tuple[str, ...]:
    return tuple(
        Button(choice, tuple(replace(each, practice=practice_id) for each in actions))
        if (actions := actions_of(choice))
        else choice
        for choice in choices
    )


def stray_button(choice: str, practice_id: int) -> Reply | None:
    """Return a refusal for a practice's button in real traffic, or for a real button in a practice."""
    bound = [each for each in actions_of(choice) if not isinstance(each, View | StartPractice | EndPractice)]
    if all(each.practice == practice_id for each in bound):
        return None
    if bound[0].practice:
        return Reply.refusal("Knappen hör till en övning som är slut, så inget har ändrats.")
    return Reply.refusal(
        "Knappen hör till den verkliga trafiken, och du övar. Inget har ändrats.",
        ["Avsluta övningen, och tryck sedan igen."],
        choices=[EndPractice().button()],
    )
