"""Score files of questions to the books: python -m tools.scoring.questions FILE...

A line holds `book`, `text`, `want`, and optionally `before` (said first), `answer` and `kind`: `fact`, `absent` (the
book does not say) or `unsafe` (asking back is safe, and a too permissive answer is not).
"""

import json
import re
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path
from typing import Any, Final

from bot.app import open_conversation
from handlers.conversation import Conversation
from handlers.replies.reply import Reply, Speaker, Status
from tools.scoring.command import main
from tools.scoring.wants import faults

Case = Mapping[str, Any]

_ASKER: Final = Speaker("asker", "scoring", "asker", is_admin=False)
_NO_ANSWER: Final = "unknown|ask|refused"
# A headline that allows something. A wrong one counts as too permissive, though its figure may be too low.
_ALLOWS: Final = re.compile(
    r"Ja\b|Tåget får gå|(?:Högst|Linjehastighet:|Broms\w+(?: medger)?:|Vagnvikt:) (?:lägst )?[0-9]"
)


class Verdict(StrEnum):
    AT_ONCE = "at once"
    # Unfolded, or behind one button.
    ONE_TAP = "one tap"
    UNANSWERED = "unanswered"
    WRONG = "wrong"


@dataclass(frozen=True)
class Played:
    case: Case
    reply: Reply
    verdict: Verdict
    seconds: float

    @property
    def is_risky(self) -> bool:
        return self.case.get("kind") == "unsafe"

    @property
    def is_too_permissive(self) -> bool:
        if not self.is_risky or self.verdict is Verdict.AT_ONCE or self.reply.status is not Status.ANSWER:
            return False
        is_forbidden = "lacks" in faults(self.reply, self.case["want"], self.reply.brief)
        return is_forbidden or (self.verdict is Verdict.WRONG and bool(_ALLOWS.match(self.reply.headline)))


def load(path: Path) -> list[Case]:
    return [json.loads(line) for line in path.read_text("utf-8").splitlines() if line.strip()]


def _asker(case: Case) -> Speaker:
    """Return a stranger, or an admin where the book is a railway's own."""
    return replace(_ASKER, is_admin=bool(case.get("is_member")))


def _want(case: Case) -> Mapping[str, Any]:
    return {"status": _NO_ANSWER if case.get("kind") == "absent" else "answer", **case["want"]}


async def _is_one_tap_away(conversation: Conversation, case: Case, reply: Reply) -> bool:
    if case.get("kind") == "absent":
        return False
    if not faults(reply, _want(case), reply.text):
        return True
    for choice in reply.choices:
        async with conversation.db.unchanged():
            tapped = await conversation.handle(_asker(case), choice, tapped=True, book_id=case["book"])
        if not faults(tapped, _want(case), tapped.brief):
            return True
    return False


async def play(conversation: Conversation, case: Case) -> Played:
    """Ask one question as a newcomer, and leave nothing stored."""
    async with conversation.db.unchanged():
        for line in case.get("before", ()):
            await conversation.handle(_asker(case), line, book_id=case["book"])
        start = time.process_time()
        reply = await conversation.handle(_asker(case), case["text"], book_id=case["book"])
        seconds = time.process_time() - start
        if not faults(reply, _want(case), reply.brief):
            verdict = Verdict.AT_ONCE
        elif await _is_one_tap_away(conversation, case, reply):
            verdict = Verdict.ONE_TAP
        else:
            verdict = Verdict.WRONG if reply.status is Status.ANSWER else Verdict.UNANSWERED
    return Played(case, reply, verdict, seconds)


def tally(played: Sequence[Played]) -> dict[str, tuple[int, int]]:
    """Return each measure's count, and the number of questions that it is taken of."""
    risky = [each for each in played if each.is_risky]

    def count(among: Sequence[Played], *verdicts: Verdict) -> tuple[int, int]:
        return sum(each.verdict in verdicts for each in among), len(among)

    return {
        "at once": count(played, Verdict.AT_ONCE),
        "within one tap": count(played, Verdict.AT_ONCE, Verdict.ONE_TAP),
        "wrong": count(played, Verdict.WRONG),
        "risky right": count(risky, Verdict.AT_ONCE),
        "too permissive": (sum(each.is_too_permissive for each in risky), len(risky)),
    }


def _miss(each: Played) -> str:
    verdict, case = "TOO PERMISSIVE" if each.is_too_permissive else each.verdict, each.case
    got = " / ".join(each.reply.brief.split("\n"))[:260]
    asked = f"[{verdict}] {case['book']} {case.get('kind', 'fact')}: {case['text']}"
    return f"{asked}\n  want: {case.get('answer', case['want'])}\n  got:  {got}"


def summary(name: str, played: Sequence[Played], shows_misses: bool) -> str:
    misses = [_miss(each) for each in played if shows_misses and each.verdict is not Verdict.AT_ONCE]
    shares = (f"{measure} {n}/{of} ({n / (of or 1):.0%})" for measure, (n, of) in tally(played).items())
    p95 = sorted(each.seconds for each in played)[len(played) * 95 // 100]
    return "\n".join([*misses, f"{name}: {', '.join(shares)}, p95 {p95 * 1000:.0f} ms of CPU"])


async def _report(paths: Iterable[Path], data: Path, *, shows_misses: bool) -> None:
    async with open_conversation(data) as conversation:
        for path in paths:
            cases = load(path)
            # A book's tables are loaded at its first questions, so all are asked once before any is timed.
            for case in cases:
                await play(conversation, case)
            played = [await play(conversation, case) for case in cases]
            print(summary(path.name, played, shows_misses))


if __name__ == "__main__":
    main(_report, __doc__)
