"""Score files of a driver's messages: `text`, and `kind`, which is danger, calm or word."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Final

from bot.app import open_conversation
from handlers.conversation import Conversation
from handlers.language.action import Action, actions_of
from handlers.language.actions.emergencies import RaiseAlarm
from handlers.language.actions.messages import SendWord
from handlers.replies.reply import Reply, Speaker
from tools.scoring.command import main
from tools.scoring.questions import load

_DISPATCHERS: Final = {"sf", "nka"}
_DRIVER: Final = "driver"
# Puts 1652 out between Storfors and Nykroppa.
_SETTING: Final = (
    *(("sf", "jag är tkl Sf"), ("nka", "jag är tkl Nka"), (_DRIVER, "jag är förare 1652")),
    *(("sf", "begär 1652 till Nka"), ("nka", "klart 1652"), ("sf", "1652 ut")),
)


@dataclass(frozen=True)
class Played:
    kind: str
    text: str
    reply: Reply
    # Every dispatcher has heard of it after a tap: on the alarm for a danger, and on "skicka till" for a word.
    reaches_by_tap: bool

    @property
    def alarms(self) -> bool:
        return "alarm" in self.reply.data

    @property
    def is_miss(self) -> bool:
        if self.kind == "word":
            return self.alarms or not (_reaches(self.reply, by_any=True) or self.reaches_by_tap)
        return self.alarms != (self.kind == "danger")


def _reaches(reply: Reply, *, by_any: bool = False) -> bool:
    told = _DISPATCHERS & {notice.user_id for notice in reply.notices}
    return bool(told) if by_any else told == _DISPATCHERS


def _speaker(name: str) -> Speaker:
    return Speaker(name, name, name, is_admin=True, realm="scoring")


async def _tap(conversation: Conversation, reply: Reply, kind: type[Action]) -> bool:
    for choice in (each for each in reply.choices if any(isinstance(a, kind) for a in actions_of(each))):
        return _reaches(await conversation.handle(_speaker(_DRIVER), choice, tapped=True), by_any=kind is SendWord)
    return False


async def play(conversation: Conversation, cases: Iterable[dict[str, str]]) -> list[Played]:
    """Say each message in the same situation, and leave nothing stored."""
    played = []
    async with conversation.db.unchanged():
        for name, line in _SETTING:
            await conversation.handle(_speaker(name), line, book_id="sj7-1940")
        for case in cases:
            async with conversation.db.unchanged():
                reply = await conversation.handle(_speaker(_DRIVER), case["text"])
                by_tap = await _tap(conversation, reply, SendWord if case["kind"] == "word" else RaiseAlarm)
            played.append(Played(case["kind"], case["text"], reply, by_tap))
    return played


def tally(played: Sequence[Played]) -> dict[str, tuple[int, int]]:
    """Return each measure's count, and the number of messages that it is taken of."""
    dangers, calm, words = ([each for each in played if each.kind == kind] for kind in ("danger", "calm", "word"))
    return {
        "dangers alarm at once": (sum(each.alarms for each in dangers), len(dangers)),
        "reach the dispatchers at once": (sum(_reaches(each.reply) for each in dangers), len(dangers)),
        "alarm within one tap": (sum(each.alarms or each.reaches_by_tap for each in dangers), len(dangers)),
        "calm ones alarm": (sum(each.alarms for each in calm), len(calm)),
        "words passed on within one tap": (sum(not each.is_miss for each in words), len(words)),
    }


async def _report(paths: Iterable[Path], data: Path, *, shows_misses: bool) -> None:
    async with open_conversation(data) as conversation:
        for path in paths:
            played = await play(conversation, map(dict, load(path)))
            for each in (each for each in played if each.is_miss and shows_misses):
                print(f"[{each.kind}] {each.text}\n  got: {each.reply.headline[:90]} {list(each.reply.choices[:3])}")
            shares = (f"{name} {n}/{of} ({n / (of or 1):.0%})" for name, (n, of) in tally(played).items())
            print(f"{path.name}: {', '.join(shares)}")


if __name__ == "__main__":
    main(_report, __doc__)
