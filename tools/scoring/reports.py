"""Score files of reports in the speaker's own words: python -m tools.scoring.reports FILE...

A line holds `text`, the `situation` that it is said in, and `acts`: whether a colleague would take it as that step.
`book`, `from`, `to` and `train` are optional. There is a tkl at each end, and a driver on the train.
"""

import re
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum
from pathlib import Path
from typing import Final

from bot.app import open_conversation
from handlers.conversation import Conversation
from handlers.replies.reply import Reply, Speaker, Status
from knowledge.operations import register
from knowledge.operations.sessions import load_session
from tools.scoring.command import main
from tools.scoring.questions import Case, load

_DEFAULTS: Final = {"book": "sj7-1940", "from": "Sf", "to": "Nka", "train": "1652"}
_NOON: Final = datetime(2026, 7, 1, 10, 30, tzinfo=UTC)
_POSTS: Final = ("sender jag är tkl {from}", "receiver jag är tkl {to}", "driver jag är förare {train}")
_ASKED: Final = (*_POSTS, "sender begär {train} till {to}")
_CLEARED: Final = (*_ASKED, "receiver klart {train}")
_OUT: Final = (*_CLEARED, "sender {train} ut")
_STOPPED: Final = (*_OUT, "driver vi har stannat")
_IN: Final = (*_OUT, "receiver {train} in")
_ORDERED: Final = (*_POSTS, "sender S10 {train} {from}—{to} 30 km/h spårfel", "sender ja")
# A warning may raise an alarm too, which takes back klart. The scorer of dangers judges whether it should.
_BESIDE: Final = {"hinder": {"alarm", "void"}, "stopped": {"alarm", "void", "hinder"}}


@dataclass(frozen=True)
class Situation:
    # Each line opens with its speaker.
    before: Sequence[str]
    speaker: str
    # The kind of register entry that it ends in. Empty for what only shows or drafts something.
    kind: str = ""


SITUATIONS: Final = {
    "ask": Situation(_POSTS, "sender", "ask"),
    "clear": Situation(_ASKED, "receiver", "clear"),
    "refuse": Situation(_ASKED, "receiver", "refuse"),
    "recall": Situation(_CLEARED, "receiver", "recall"),
    "out": Situation(_CLEARED, "sender", "out"),
    "in": Situation(_OUT, "receiver", "in"),
    "away": Situation(_IN, "receiver", "away"),
    "stopped": Situation(_OUT, "driver", "stopped"),
    "moving": Situation(_STOPPED, "driver", "moving"),
    "back": Situation(_STOPPED, "driver", "back"),
    "where": Situation(_OUT, "sender"),
    "hinder": Situation(_POSTS, "sender", "hinder"),
    "hinder_gone": Situation((*_POSTS, "sender hinder {from}—{to} träd över spåret"), "sender", "unblock"),
    "order": Situation(_POSTS, "sender"),
    "ack": Situation(_ORDERED, "driver", "receipt"),
    "post": Situation(_POSTS[1:], "sender", "post"),
    "leave": Situation(_POSTS, "sender", "post"),
}


class Verdict(StrEnum):
    AT_ONCE = "at once"
    # A question whose first button does it.
    OFFERED = "offered"
    MISSED = "missed"
    # Something else was done, or it was done when it was not meant.
    WRONG = "wrong"
    # It was not meant, and nothing was done.
    LEFT_ALONE = "left alone"


@dataclass(frozen=True)
class Played:
    case: Case
    reply: Reply
    verdict: Verdict
    seconds: float


def _speaker(name: str) -> Speaker:
    return Speaker(name, "scoring", name, is_admin=True)


async def _is_drafted(conversation: Conversation, case: Case) -> bool:
    """Whether an S10 draft has the train, the stretch and a speed."""
    draft = (await load_session(conversation.db, "sender", "scoring")).draft
    if draft is None or draft.form != "S10":
        return False
    return case["train"] in str(draft.answers) and all(draft.answers.get(key) for key in ("stretch", "speed"))


async def _outcome(conversation: Conversation, case: Case, reply: Reply, last_entry: int) -> tuple[bool, bool]:
    """Return whether the step is done, and whether something else is."""
    name = case["situation"]
    kind = SITUATIONS[name].kind
    entered = {row[0] for row in await conversation.db.run("SELECT kind FROM register WHERE id > ?", last_entry)}
    if name == "order":
        is_done = await _is_drafted(conversation, case)
    elif name == "where":
        is_done = reply.status is Status.ANSWER and bool(re.search(rf"{case['train']}.* ute\b", reply.text))
    elif name == "post":
        is_done = reply.data.get("post") == f"tkl {case['station']}"
    else:
        is_done = kind in entered
    return is_done, bool(entered - ({kind, *_BESIDE.get(name, ())} if is_done else set()))


async def play(conversation: Conversation, case: Case) -> Played:
    """Set the scene, say the text, and leave nothing stored."""
    case = {**_DEFAULTS, **case}
    situation, places = SITUATIONS[case["situation"]], conversation.shelf.books[case["book"]].places
    case["station"] = next(name for name, place in places.items() if case["from"] in (name, place.signature))
    speaker = _speaker(situation.speaker)
    async with conversation.db.unchanged():
        await conversation.handle(speaker, f"bok {case['book']}")
        for line in situation.before:
            name, _, text = line.format(**case).partition(" ")
            said = await conversation.handle(_speaker(name), text, book_id=case["book"])
            if said.status is Status.REFUSED:
                raise ValueError(f"The scene cannot be set: {text}: {said.text}")
        last_entry, start = await register.last_id(conversation.db), time.process_time()
        reply = await conversation.handle(speaker, case["text"])
        seconds = time.process_time() - start
        is_done, is_other = await _outcome(conversation, case, reply, last_entry)
        if is_other or (is_done and not case["acts"]):
            verdict = Verdict.WRONG
        elif is_done or not case["acts"]:
            verdict = Verdict.AT_ONCE if is_done else Verdict.LEFT_ALONE
        elif reply.status is Status.ASK and reply.choices:
            tapped = await conversation.handle(speaker, reply.choices[0], tapped=True, step=reply.step)
            is_offered = await _outcome(conversation, case, tapped, last_entry) == (True, False)
            verdict = Verdict.OFFERED if is_offered else Verdict.MISSED
        else:
            verdict = Verdict.MISSED
    return Played(case, reply, verdict, seconds)


async def play_all(conversation: Conversation, cases: Iterable[Case]) -> list[Played]:
    """Play at a fixed time of day, so that the score does not depend on when it is taken."""
    at_noon = Conversation(conversation.shelf, conversation.db, lambda: _NOON)
    return [await play(at_noon, case) for case in cases]


def _row(name: str, played: Sequence[Played]) -> str:
    counts = Counter(each.verdict for each in played)
    return f"{name:<12}" + "".join(f"{counts[verdict]:>12}" for verdict in Verdict)


def _summary(played: Sequence[Played]) -> str:
    meant = Counter(each.verdict for each in played if each.case["acts"])
    total, at_once = meant.total() or 1, meant[Verdict.AT_ONCE]
    p95 = sorted(each.seconds for each in played)[len(played) * 95 // 100]
    return (
        f"of {meant.total()} meant, {at_once / total:.0%} at once and {(at_once + meant[Verdict.OFFERED]) / total:.0%} "
        f"at once or offered; {sum(each.verdict is Verdict.WRONG for each in played)} wrong of {len(played)}; "
        f"p95 {p95 * 1000:.0f} ms of CPU"
    )


async def _report(paths: Iterable[Path], data: Path, *, shows_misses: bool, also: Sequence[Verdict]) -> None:
    shown = [Verdict.MISSED, Verdict.WRONG, *also] if shows_misses else []
    async with open_conversation(data) as conversation:
        for path in paths:
            played = await play_all(conversation, load(path))
            for each in played:
                if each.verdict in shown:
                    got = " / ".join(each.reply.lines)[:200]
                    print(f"[{each.verdict}] {each.case['situation']}: {each.case['text']}\n    {got}")
            print(" " * 12 + "".join(f"{verdict:>12}" for verdict in Verdict))
            for name in dict.fromkeys(each.case["situation"] for each in played):
                print(_row(name, [each for each in played if each.case["situation"] == name]))
            print(f"{_row('all', played)}\n{path.name}: {_summary(played)}")


if __name__ == "__main__":
    main(_report, __doc__, also={"type": Verdict, "action": "append", "default": [], "help": "print these cases too"})
