"""How a practice went."""

from typing import Final

from handlers.catalogue.desk import Desk
from handlers.language.actions.practice import StartPractice
from handlers.practice.playing.game import Game
from handlers.replies.reply import Reply
from handlers.shift.journal import Journal
from handlers.shift.punctuality import late_by, lateness
from handlers.shift.shift import CREW, Shift
from knowledge.books.lookups.timetable import difference
from knowledge.operations import practices, register

_LISTED: Final = 8


async def delays(shift: Shift, trains: list[str]) -> dict[str, tuple[int, str]]:
    """Minutes late at each train's last report, and where that was."""
    found = {}
    for train in trains:
        run = shift.plan.run(train)
        reports = await shift.followed(run) if run else []
        if run and (timed := [(entry, at) for entry, at in reports if at in run.calls]):
            found[train] = late_by(run, *timed[-1]), run.way[timed[-1][1]]
    return found


async def _overdue(shift: Shift, train: str) -> tuple[int, str] | None:
    """How long past its time a train has waited for its next report, and where."""
    if (run := shift.plan.run(train)) is None:
        return None
    entry, at = next(reversed(await shift.followed(run)), (None, 0))
    if entry and entry.kind == "out":
        at += len(run.section(at, shift.bounds)[1:])
    elif at == len(run.way) - 1:
        return None
    late = difference(shift.minute, run.times(at)[entry is None or entry.kind == "in"])
    return (late, run.way[at]) if late > 0 else None


def _bullets(heading: str, lines: list[str]) -> list[str]:
    more = [f"• och {len(lines) - _LISTED} till"] if len(lines) > _LISTED else []
    return [heading, *(f"• {line}" for line in lines[:_LISTED]), *more] if lines else []


async def finish(desk: Desk) -> Reply:
    practice = await practices.by_id(desk.db, desk.practice)
    game, shift = Game.model_validate_json(practice.state), await Shift.open(desk)
    entries = Journal(await register.entries(desk.db, shift.day.id)).entries
    post = shift.post
    own = {
        e.train for e in entries if e.kind in ("out", "in") and post and not {e.start, e.end}.isdisjoint(post.stations)
    }
    trains = [
        t
        for t in (*game.finished, *game.trains)
        if not post or t in own or (t == post.key if post.role in CREW else not post.stations)
    ]
    late_at = await delays(shift, trains)
    for train in (train for train in game.trains if train in trains or train in game.waiting):
        if overdue := await _overdue(shift, train):
            late_at[train] = max(late_at.get(train, overdue), overdue)
    late = {train: found for train, found in sorted(late_at.items(), key=lambda pair: -pair[1][0]) if found[0] > 0}
    deviations = [f"Kl. {e.time}: {e.text}" for e in entries if e.deviation and e.post == shift.title] + game.slips
    waited = game.idle_minutes + sum(
        game.minute - cue.asked_at for cue in game.cues.values() if cue.asked_at is not None
    )
    await practices.end(desk.db, practice.user_id)
    return Reply.of(
        f"Övningen är slut. Tåg: {len(late_at)}. Försenade: {len(late)}. Avvikelser: {len(deviations)}.",
        [
            *_bullets(
                "Förseningar:", [f"Tåg {train}: {lateness(by)} i {place}" for train, (by, place) in late.items()]
            ),
            *_bullets("Avvikelser:", deviations),
            f"Tågen väntade sammanlagt {waited} min på dig." if waited else None,
        ],
        warnings=["Det du skriver från och med nu gäller den verkliga trafiken."],
        details=[
            *_bullets("Det här hände:", game.mishaps),
            *_bullets("Tåg som fick vänta:", [f"{w.train} på {w.other}, {w.stretch}" for w in game.waits]),
        ],
        data={
            "practice": False,
            "trains": len(late_at),
            "delays": {train: by for train, (by, _) in late.items()},
            "deviations": len(deviations),
            "seed": game.seed,
        },
        choices=[StartPractice().button(), "läget"],
    )
