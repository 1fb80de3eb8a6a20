"""Correcting the register by a new entry. A time that is read exactly counts from then on; all else is only text."""

import re
from itertools import pairwise
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.language.actions.day import Correct
from handlers.language.actions.reports import Recall, Recalled
from handlers.language.corrections import Amendment
from handlers.replies import wording
from handlers.replies.button import Button
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply
from handlers.shift import line_state, wall_clock
from handlers.shift.journal import Current, Journal
from handlers.shift.shift import Shift
from handlers.shift.times import ago, skipped_time
from knowledge.books.lookups.timetable import difference, minutes
from knowledge.core.roles import Role
from knowledge.operations import register

_OPENS_WITH_REPORT: Final = re.compile(r"(in|ut)\b", re.IGNORECASE)
_ONLY_TEXT: Final = "Rättelsen ändrar bara texten, inte tiden i grafen eller förseningen."
# Kinds of entry that the words for another kind fit too.
_ALSO_CALLED: Final = {"trip": "out", "clear_when_in": "clear", "ask": "clear"}


async def _journal_around(shift: Shift, number: int) -> Journal:
    """Load an entry with all that can amend it, which is filed under the same train."""
    db, day = shift.desk.db, shift.day.id
    entry = await register.entry_numbered(db, day, number)
    return Journal(await register.entries_of(db, day, entry.train, last=-1) if entry else ())


def _names_other_report(says: Amendment, entry: Current) -> bool:
    return bool(says.reports) and _ALSO_CALLED.get(entry.kind, entry.kind) not in says.reports


async def _require_entry_number(shift: Shift, correction: Correct, entry: Current | None) -> None:
    """Refuse "rätta 1652 in", where the number is a train's, with the step that was meant."""
    says, train = correction.says, str(correction.number)
    if not says.time and (report := _OPENS_WITH_REPORT.match(correction.text)):
        recall = Recall(train, Recalled(report[1].lower())).button()
        raise Refused(
            f"En felaktig anmälan tas tillbaka med ”{recall}”. ”rätta” gäller numret i tågföljdsboken.", [recall]
        )
    if says.time and (entry is None or _names_other_report(says, entry)):
        moves = [move for move in await shift.moves(train) if not _names_other_report(says, move)][-2:]
        if moves:
            listed = (f"{move.number}. {move.untimed_text}, kl. {move.time}" for move in moves)
            raise Refused(
                [f"”rätta” gäller numret i tågföljdsboken, så inget är rättat. Tåg {train} har senast:", *listed],
                [Correct.of_time(move.number, says.time).button() for move in moves],
            )


def _disagreement(says: Amendment, entry: Current) -> str:
    """Return how the words are about something else than the entry, if they are."""
    if others := [train for train in says.trains if entry.train and train not in (entry.train, *entry.trains)]:
        return f"Den nämner tåg {wording.all_of(others)}, men anteckningen gäller tåg {entry.train}."
    if others := [place for place in says.places if entry.start and place not in (entry.start, entry.end)]:
        return f"Den nämner {wording.all_of(others)}, men anteckningen gäller {_where(entry)}."
    return "Den nämner en annan anmälan än anteckningens." if says.time and _names_other_report(says, entry) else ""


def _where(entry: Current) -> str:
    return "—".join(dict.fromkeys((entry.start, entry.end)))


def _impossibility(shift: Shift, time: str, entry: Current) -> str:
    """Return why the entry cannot have happened then, if it cannot."""
    if entry.meet_time:
        later_by = difference(minutes(time), minutes(entry.meet_time))
        is_to_come = shift.clock is not None and later_by > ago(shift, entry.meet_time)
    elif wall_clock.is_skipped(time, entry.at):
        return skipped_time(time)
    else:
        now = max(shift.desk.sent_at, entry.at)
        is_to_come = wall_clock.whole_minutes(entry.at, wall_clock.nearest(time, entry.at, now)) > 12 * 60
    return f"Kl. {time} har inte varit än; nu är det {shift.time}." if is_to_come else ""


def _why_only_text(shift: Shift, says: Amendment, entry: Current) -> tuple[str, Button | None] | None:
    """Return why the time stays, with a step that would change it. None when the correction changes it."""
    if entry.kind == "order":
        return f"Ordern är oförändrad; den ändras med ”ersätt order {entry.order}”.", None
    if says.time and (why := _impossibility(shift, says.time, entry)):
        return why, None
    offer = Correct.of_time(entry.number, says.time).button() if says.time else None
    if why := _disagreement(says, entry):
        return why, offer
    if not says.is_exact:
        return f"En tid rättas med ”{offer or Correct.of_time(entry.number, 'TT:MM').spelled()}”.", offer
    return None


def _out_of_order(journal: Journal, entry: Current) -> list[str]:
    """Warn when the corrected report now comes before the train's previous one, or after its next."""
    moves = journal.moves(entry.train)
    return [
        f"Obs: nr {b.number} ({b.untimed_text}, kl. {b.time}) ligger nu före nr {a.number} (kl. {a.time})."
        for a, b in pairwise(moves)
        if entry.number in (a.number, b.number) and _is_before(b, a)
    ]


def _is_before(entry: Current, other: Current) -> bool:
    if entry.meet_time and other.meet_time:
        return difference(minutes(entry.time), minutes(other.time)) < 0
    return wall_clock.whole_minutes(entry.moment, other.moment) < 0


async def _correct(correction: Correct, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    shift.require(Role.DISPATCHER, Role.CONTROLLER, admin=True)
    journal, says = await _journal_around(shift, correction.number), correction.says
    named = journal.numbered(correction.number)
    entry = named and journal.original(named)
    await _require_entry_number(shift, correction, entry)
    if named is None or entry is None:
        raise Refused(f"Dagens tågföljdsbok har ingen anteckning {correction.number}.", ["tågföljdsbok"])
    strikes = says.strikes and named.kind == "correction"
    only_text = None if strikes else _why_only_text(shift, says, entry)
    text = f"Rättelse till anteckning {named.number}: {correction.text}"
    number = await shift.log(
        *("undo_correction" if strikes else "correction", text, entry.train, (entry.start, entry.end)),
        at="" if only_text else says.time,
        corrects=named.number,
        trains=entry.trains,
    )
    journal = await _journal_around(shift, number)
    now = journal.numbered(entry.number) or entry
    lines = [f"Anteckning {entry.number} lyder: {entry.text}"]
    if only_text:
        effect, warnings = _ONLY_TEXT, [f"{_ONLY_TEXT} {only_text[0]}"]
    else:
        effect = (
            f"Tiden är nu kl. {now.time}{wording.bracketed(f'var {entry.time}' if now.time != entry.time else '')}."
        )
        lines.append(f"{effect} Grafen och förseningen räknas från den." if entry.train else effect)
        warnings = _out_of_order(journal, now)
        if says.wrong_time not in ("", entry.time):
            warnings.append(f"Obs: anteckningen hade kl. {entry.time}, inte {says.wrong_time}. Är det rätt nummer?")
    if entry.taken_back_by:
        warnings.append(f"Obs: anteckningen är återkallad, se nr {entry.taken_back_by}.")
    line_state.tell_stations(shift, (entry.start, entry.end), f"{shift.title}: {text}\n{lines[0]}\n{effect}")
    lines.append("Läget på linjen är oförändrat; det ändras med ”återkalla”.")
    data = {"entry": number, "corrects": entry.number} | ({} if only_text else {"time": now.time})
    return Reply.of(text, lines, warnings=warnings, data=data, choices=[only_text[1]] if only_text else [])


ENTRIES = (
    Verb(
        name="rätta",
        summary="rätta en anteckning med en ny",
        examples=("rätta 1 tiden ska vara 10:42",),
        does={Correct: _correct},
    ),
)
