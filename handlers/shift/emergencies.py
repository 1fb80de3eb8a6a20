"""Open alarms and stop calls in words and as buttons, and their repeats."""

from dataclasses import replace
from datetime import datetime, timedelta
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.language.actions.emergencies import (
    AnswerAlarm,
    AnswerStop,
    EndAlarm,
    LiftStop,
    WithdrawAlarm,
    stopped_name,
)
from handlers.language.verbatim import quoted_whole
from handlers.replies import wording
from handlers.replies.button import Button
from handlers.replies.reply import Reply, Urgency
from handlers.shift.lateness import when
from handlers.shift.shift import CREW, Shift
from handlers.shift.staffing import with_name
from knowledge.core.traffic import State
from knowledge.operations import emergencies, railways
from knowledge.operations.emergencies import Alarm, Emergency, StopCall
from knowledge.operations.railways import Post

RING_112: Final = "Är det fara för liv: ring 112. Boten ersätter inte det samtalet."
NO_ALARM: Final = Reply.refusal(
    "Ring 112 om någon är i fara.", ["Jag har inte larmat eller stoppat någon: det kan bara banans medlemmar göra."]
)
# Seconds until the next repeat, by the least number of repeats so far.
_WAITS: Final = {0: 30, 4: 60, 30: 300}
_SHOWN_MESSAGES: Final = 4


def next_reminder(now: datetime, reminders: int = 0) -> datetime:
    return now + timedelta(seconds=max(wait for least, wait in _WAITS.items() if reminders >= least))


def in_command(shift: Shift) -> list[Post]:
    """Return the posts that answer and end alarms: every tkl, and the tågledare."""
    return [post for post in shift.posts if post.role not in CREW]


def _since(shift: Shift, emergency: Emergency) -> str:
    """Return when it was called. That is never by a meet clock, since the rescue service goes by real time."""
    return when(shift.desk, emergency.at) + wording.bracketed("verklig tid" if shift.clock else None)


def alarm_lines(shift: Shift, alarm: Alarm) -> list[str]:
    """Return who has raised the alarm, when, in what words and where."""
    words = [*alarm.words[:1], *alarm.words[1:][1 - _SHOWN_MESSAGES :]]
    said = list(map(quoted_whole, words)) or ["Inget är sagt om vad som har hänt."]
    return [
        f"LARM {alarm.number} från {with_name(alarm.post, alarm.sender)}, {_since(shift, alarm)}",
        *said,
        alarm.whereabouts,
    ]


def _answered(alarm: Alarm) -> str:
    if alarm.is_withdrawn:
        return "Återtaget som falskt; väntar på ”larm slut”."
    return f"Kvitterat av {wording.all_of(alarm.answered_by)}." if alarm.answered_by else "INTE KVITTERAT."


def called_trains(shift: Shift, call: StopCall) -> list[str]:
    """Return the trains that are to answer: for a call to all, those with a crew or on the line."""
    on_line = [claim.train for claim in shift.line.claims if claim.train and claim.state is not State.ASKED]
    return [call.train] if call.train else list(dict.fromkeys([*on_line, *(p.train for p in shift.posts if p.train)]))


def stop_headline(shift: Shift, call: StopCall) -> str:
    return f"STOPP för {stopped_name(call.train)}, från {with_name(call.post, call.sender)} {_since(shift, call)}"


def stop_reason(call: StopCall) -> list[str]:
    return [quoted_whole(call.reason)] if call.reason else []


def silent_trains(shift: Shift, call: StopCall) -> list[str]:
    """Return the called trains whose crews have not said that they stand."""
    return [train for train in called_trains(shift, call) if train not in call.standing]


def roll_call(shift: Shift, call: StopCall) -> list[str]:
    """Return who has answered a stop call, who has not, and who cannot be reached."""
    silent = silent_trains(shift, call)
    groups = {
        "INGEN PERSONAL ATT NÅ på tåg {}. Stoppa på annat sätt.": [each for each in silent if not shift.crew(each)],
        "Har inte svarat att det står: tåg {}.": [each for each in silent if shift.crew(each)],
        "Står enligt personalen: tåg {}.": list(call.standing),
    }
    lines = [text.format(wording.all_of(trains)) for text, trains in groups.items() if trains]
    return lines or ["Inget tåg är på linjen eller har personal."]


def stop_order(shift: Shift, call: StopCall, train: str) -> list[str]:
    """Return a stop call as one crew gets it."""
    return [
        f"STOPP: stanna tåg {train} genast!",
        *stop_reason(call),
        f"{stop_headline(shift, call)}.",
        "Svara ”vi står” när tåget står.",
    ]


def summaries(shift: Shift, *, with_words: bool = True) -> list[str]:
    """Return a line on each open alarm and stop call. A screen that anyone may see gets neither words nor names."""
    lines = []
    for alarm in shift.alarms:
        headline, *said, whereabouts = alarm_lines(shift, alarm)
        headline = f"{headline}: {' '.join(said)}" if with_words else f"LARM {alarm.number} {_since(shift, alarm)}."
        # The train may have moved since, and the line's own rows say where it is.
        lines.append(f"{headline} Vid larmet: {whereabouts} {_answered(alarm)}")
    for call in shift.stop_calls:
        public = f"STOPP för {stopped_name(call.train)} {_since(shift, call)}"
        headline = stop_headline(shift, call) + wording.bracketed(*stop_reason(call)) if with_words else public
        lines.append(" ".join([f"{headline}.", *roll_call(shift, call)]))
    return lines


def unanswered_calls(shift: Shift, train: str) -> list[StopCall]:
    return [call for call in shift.stop_calls if train and call.covers(train) and train not in call.standing]


def emergency_steps(shift: Shift, post: Post) -> list[Button]:
    """Return the post's buttons. Each is bound to its alarm or call, so that a late tap acts on no other."""
    steps = []
    for alarm in shift.alarms:
        is_own, number = alarm.sender.id == post.holder.id, alarm.number if shift.alarms[1:] else None
        is_open = not alarm.is_withdrawn and not alarm.answered_by
        if post.role not in CREW and is_open and not is_own:
            steps.append(AnswerAlarm(alarm.number).button(AnswerAlarm(number).spelled()))
        elif post.role not in CREW:
            steps.append(EndAlarm(alarm.number).button(EndAlarm(number).spelled()))
        if is_own and not alarm.is_withdrawn:
            steps.append(WithdrawAlarm(alarm.number).button(WithdrawAlarm().spelled()))
    if post.role not in CREW:
        return [*steps, *(LiftStop(call.train, call.number).button() for call in shift.stop_calls)]
    return [*(AnswerStop(number=call.number).button() for call in unanswered_calls(shift, post.train)[-1:]), *steps]


def _repeat_alarm(shift: Shift, alarm: Alarm) -> None:
    headline, *more = alarm_lines(shift, alarm)
    others = [post for post in in_command(shift) if post.holder.id != alarm.sender.id]
    for post in others:
        lines = [f"INTE KVITTERAT: {headline}", *more, "Svara ”kvittera larm”."]
        shift.tell(post.holder, lines, emergency_steps(shift, post), urgency=Urgency.DANGER)
    # The sender has their hands full, and hears it less and less often.
    if (alarm.reminders + 1).bit_count() == 1 and (others or not alarm.reminders):
        lines = [f"Ingen har kvitterat larm {alarm.number} än. Sök tkl på annat sätt.", RING_112]
        shift.tell(alarm.sender, lines, urgency=Urgency.DANGER)


def _repeat_stop_call(shift: Shift, call: StopCall) -> None:
    crews = [post for train in silent_trains(shift, call) for post in shift.crew(train)]
    for post in crews:
        text = stop_order(shift, call, post.key)
        shift.tell(post.holder, text, emergency_steps(shift, post), urgency=Urgency.DANGER)
    for post in in_command(shift) if crews and (call.reminders + 1).bit_count() == 1 else ():
        lines = [f"Påminnelse: {stop_headline(shift, call)}.", *roll_call(shift, call)]
        shift.tell(post.holder, lines, ["läget"], urgency=Urgency.DANGER)


async def repeat_unanswered(desk: Desk) -> None:
    """Repeat each alarm that no dispatcher has answered, and each stop call to the crews that have not."""
    for railway in await emergencies.railways_due(desk.db, desk.speaker.realm, desk.now):
        if book := desk.shelf.books.get(railways.parts(railway)[1]):
            shift = await Shift.open(desk, book)
            still_open: list[Alarm | StopCall] = [*shift.alarms, *shift.stop_calls]
            for each in (each for each in still_open if emergencies.is_due(each, desk.now)):
                if isinstance(each, Alarm):
                    _repeat_alarm(shift, each)
                else:
                    _repeat_stop_call(shift, each)
                count = each.reminders + 1
                await shift.keep(replace(each, reminders=count, remind_at=next_reminder(desk.now, count)))
