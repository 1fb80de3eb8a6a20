"""Alarms: raising one, adding to it, answering it, taking it back and ending it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.language.actions.emergencies import (
    AboutAlarm,
    AddToAlarm,
    AnswerAlarm,
    EndAlarm,
    RaiseAlarm,
    WithdrawAlarm,
)
from handlers.language.verbatim import quoted_whole
from handlers.replies import wording
from handlers.replies.interrupts import Choose, Interrupt, Refused
from handlers.replies.reply import Reply, Urgency
from handlers.shift import consequences, line_state
from handlers.shift.emergencies import NO_ALARM, RING_112, alarm_lines, in_command, next_reminder
from handlers.shift.placing import book_at_work
from handlers.shift.shift import Shift
from handlers.shift.staffing import with_name
from handlers.traffic.alarm_reach import sender_at, to_block
from knowledge.core.roles import Role
from knowledge.core.traffic import Claim, State
from knowledge.operations import emergencies, railways
from knowledge.operations.emergencies import Alarm

_MOST_NAMED: Final = 8
_STAYS_BLOCKED: Final = "Spärren står kvar tills en tkl skriver ”larm slut”."
_PRACTICE: Final = "Det här är en övning, och ingen verklig post är larmad. På riktigt: skriv ”övning slut”, och larma."


async def open_for_emergency(desk: Desk) -> Shift:
    """Open the speaker's railway. Someone with no post whose own book is unmanned gets the only one that is manned."""
    if not desk.is_member:
        raise Interrupt.of(NO_ALARM)
    book = await book_at_work(desk)
    manned = [railways.parts(each)[1] for each in await railways.manned(desk.db, desk.speaker.realm)]
    return await Shift.open(desk, desk.shelf.books.get(manned[0], book) if len(manned) == 1 else book)


def _blocks(shift: Shift, alarm: Alarm) -> list[Claim]:
    return [claim for claim in shift.line.claims if claim.alarm == alarm.number]


def _stretches(claims: Sequence[Claim]) -> str:
    names = [line_state.stretch(c) if c.places[1:] else f"{c.end} med anslutande sträckor" for c in claims]
    more = [f"{len(names) - _MOST_NAMED} till"] if names[_MOST_NAMED:] else []
    return wording.all_of([*names[:_MOST_NAMED], *more])


async def _log(shift: Shift, kind: str, text: str, alarm: Alarm, train: str = "") -> int:
    places = next((claim.places for claim in _blocks(shift, alarm)), ("",))
    return await shift.log(kind, text, train, places)


def _tell_all(shift: Shift, alarm: Alarm, lines: Sequence[str], urgency: Urgency = Urgency.ORDINARY) -> None:
    """Tell every post, and the alarm's sender wherever they now are."""
    for person in {each.id: each for each in (*(post.holder for post in shift.posts), alarm.sender)}.values():
        own = [RING_112] if person.id == alarm.sender.id and not (alarm.is_withdrawn or alarm.ended_at) else []
        shift.tell(person, [*lines, *own], asks=urgency is Urgency.DANGER, urgency=urgency)


async def _with_words(shift: Shift, call: RaiseAlarm, old: Alarm | None) -> Alarm:
    """Return the alarm with the message. A new call must be answered anew, but a mere remark need not."""
    desk, (_, whereabouts) = shift.desk, await sender_at(shift)
    alarm = old or Alarm(
        railway=shift.railway,
        number=await emergencies.next_number(desk.db, Alarm, shift.railway),
        sender=shift.me,
        post=shift.title if shift.post else "",
        at=desk.sent_at,
        heard_at=desk.now,
        whereabouts=whereabouts,
    )
    words = tuple(dict.fromkeys(filter(None, (*alarm.words, call.words))))
    alarm = replace(alarm, words=words, whereabouts=whereabouts, heard_at=desk.now)
    if old and isinstance(call, AddToAlarm):
        return alarm
    is_alone = in_command(shift) == [shift.post]
    # A second call must not put off the repeat of the first.
    remind_at = None if is_alone else alarm.remind_at or next_reminder(desk.now)
    return replace(alarm, answered_by=(), is_withdrawn=False, remind_at=remind_at, reminders=0)


def _reached(shift: Shift, alarm: Alarm) -> str:
    others = [post for post in in_command(shift) if post.holder.id != shift.me.id]
    if alarm.answered_by:
        return f"Kvitterat av {wording.all_of(alarm.answered_by)}."
    if others:
        return "Ingen har kvitterat än. Jag upprepar larmet tills en tkl svarar, och säger till dig."
    return "Du är ensam tkl." if in_command(shift) else "INGEN TKL ÄR I TJÄNST här. Sök hjälp på annat sätt."


async def _raise(call: RaiseAlarm, desk: Desk) -> Reply:
    shift = await open_for_emergency(desk)
    old = next((alarm for alarm in shift.alarms if alarm.sender.id == shift.me.id), None)
    alarm = await shift.keep(await _with_words(shift, call, old))
    ways, lost = await to_block(shift, call.words, [claim.places for claim in _blocks(shift, alarm)])
    before, told = shift.line, len(desk.notices)
    await shift.change(before.alarmed([Claim(State.HINDERED, way, alarm=alarm.number) for way in ways]))
    blocked = f"Spärrat: {_stretches(_blocks(shift, alarm))}." if _blocks(shift, alarm) else "Inget är spärrat."
    headline, *said = alarm_lines(shift, replace(alarm, words=(call.words,)) if old and call.words else alarm)
    headline = f"Tillägg till {headline}" if old else headline
    entered = f"{'Tillägg till larm' if old else 'LARM'} {alarm.number}: {' '.join([*said, blocked])}"
    entry = await _log(shift, "alarm_more" if old else "alarm", entered, alarm, shift.train)
    _tell_all(shift, alarm, [headline, *said, blocked], Urgency.DANGER)
    effects = [*consequences.sound_alarms(shift, before), *await consequences.follow_up(shift, before)]
    consequences.join_notices(desk, told)
    count = sum(post.holder.id != shift.me.id for post in shift.posts)
    sent = f"har gått till {count} {'post' if count == 1 else 'poster'}" if count else "är antecknat, men når ingen"
    own = ["Inget klart gäller längre för ditt tåg."] if shift.train else effects
    return Reply.of(
        f"{'Tillägget till larm' if old else 'LARM'} {alarm.number} {sent}.",
        [RING_112, _reached(shift, alarm), blocked, None if old else "Skriv mer om vad och var, så går det vidare."],
        warnings=[*lost, *own, _PRACTICE if desk.practice else None],
        details=[*said, f"{_STAYS_BLOCKED} Larmade du i onödan: ”falsklarm”."],
        data={"alarm": alarm.number, "entry": entry, "blocked": [[c.start, c.end] for c in _blocks(shift, alarm)]},
        choices=[WithdrawAlarm(alarm.number).button(WithdrawAlarm().spelled())],
    ).but(urgency=Urgency.DANGER, is_own_call=True)


def _meant(shift: Shift, action: AboutAlarm) -> list[Alarm]:
    """Return the alarms that the action may be about."""
    found = [alarm for alarm in shift.alarms if action.number in (None, alarm.number)]
    if not found:
        text = f"Larm {action.number} pågår inte" if action.number else "Inget larm pågår"
        real = ["Gäller det ett verkligt larm: skriv ”övning slut” först."] if shift.desk.practice else []
        raise Refused([f"{text}, så inget har ändrats.", *real], ["läget"])
    known = [each for each in found if each.is_known_to(shift.me, shift.desk.sent_at)]
    if not known:
        raise Refused("Larmet är nyare än ditt meddelande, så inget har ändrats.", ["läget"])
    return known


async def _answer(answer: AnswerAlarm, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    shift.require(Role.DISPATCHER, Role.CONTROLLER)
    found = _meant(shift, answer)
    if len(in_command(shift)) > 1 and not (found := [each for each in found if each.sender.id != shift.me.id]):
        raise Refused("Ditt eget larm kvitteras av en annan tkl, så att du vet att det har nått fram.", ["läget"])
    lines = []
    for alarm in found:
        lines += alarm_lines(shift, alarm)
        if shift.title not in alarm.answered_by or answer.remark:
            answered_by = tuple(dict.fromkeys((*alarm.answered_by, shift.title)))
            await shift.keep(replace(alarm, answered_by=answered_by, remind_at=None))
            remark = answer.remark and f" {quoted_whole(answer.remark)}"
            await _log(shift, "alarm_answer", f"Larm {alarm.number} kvitteras{remark}", alarm)
            told = f"{with_name(shift.title, shift.me)} har kvitterat larm {alarm.number}, {shift.time}.{remark}"
            _tell_all(shift, alarm, [told])
    text = f"Larm {wording.all_of(str(alarm.number) for alarm in found)} är kvittera{'de' if found[1:] else 't'}."
    # "läget" comes first, so that "larm slut" does not take the place of the button that was just tapped.
    return Reply.of(text, [*lines, _STAYS_BLOCKED, RING_112], data={"alarm": found[0].number}, choices=["läget"])


async def _withdraw(action: WithdrawAlarm, desk: Desk) -> Reply:
    shift = await open_for_emergency(desk)
    found = _meant(shift, action)
    if not (own := [alarm for alarm in found if alarm.sender.id == shift.me.id]):
        ends = [EndAlarm(alarm.number).button() for alarm in found] if shift.post in in_command(shift) else []
        raise Refused("Bara den som larmade kan ta tillbaka larmet. En tkl avslutar det med ”larm slut”.", ends)
    text = f"Larm {own[0].number} tas tillbaka som falskt"
    if not own[0].is_withdrawn:
        alarm = await shift.keep(replace(own[0], is_withdrawn=True, remind_at=None))
        await _log(shift, "alarm_false", text, alarm, shift.train)
        _tell_all(shift, alarm, [f"{shift.title or shift.me.name}: {text}, {shift.time}.", _STAYS_BLOCKED])
    return Reply.of(f"{text}.", [_STAYS_BLOCKED], data={"alarm": own[0].number})


async def _end(action: EndAlarm, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if shift.train and any(alarm.sender.id == shift.me.id and not alarm.is_withdrawn for alarm in shift.alarms):
        raise Refused(
            "Bara en tkl kan avsluta larmet. Var det falskt kan du ta tillbaka det.", [WithdrawAlarm().button()]
        )
    shift.require(Role.DISPATCHER, Role.CONTROLLER)
    found = _meant(shift, action)
    if action.number is None and shift.alarms[1:]:
        buttons = [replace(action, number=alarm.number).button() for alarm in found]
        lines = [" ".join(alarm_lines(shift, alarm)[:2]) for alarm in found]
        raise Choose(["Vilket larm är slut?", *lines], {button: button for button in buttons})
    alarm, blocks = await shift.keep(replace(found[0], ended_at=desk.sent_at)), _blocks(shift, found[0])
    text = f"Larm {alarm.number} är slut" + (f", och dess spärr av {_stretches(blocks)} är hävd" if blocks else "")
    entry = await _log(shift, "alarm_end", text, alarm)
    await shift.change(replace(shift.line, claims=tuple(c for c in shift.line.claims if c not in blocks)))
    left = dict.fromkeys(other for block in blocks for other in shift.line.obstacles(block))
    remains = [f"Kvar: {line_state.phrase(other)}." for other in left]
    anew = "Klart som larmet tog bort gäller inte igen: de tågen behöver nytt klart."
    _tell_all(shift, alarm, [f"{shift.title}: {text}, {shift.time}{shift.signed}.", anew, *remains[:_MOST_NAMED]])
    data = {"alarm": alarm.number, "entry": entry}
    return Reply.of(f"{text}, {shift.time}{shift.signed}.", [anew], warnings=remains, data=data)


ENTRIES = (
    Verb(
        name="larm",
        summary="larma alla poster och spärra sträckan; ring 112 vid fara för liv",
        examples=("larm", "SOS", "larm urspårning km 33"),
        does={RaiseAlarm: _raise, AddToAlarm: _raise},
    ),
    Verb(
        name="kvittera larm",
        summary="tkl: svara på ett larm, som då slutar upprepas",
        examples=("kvittera larm",),
        does={AnswerAlarm: _answer},
    ),
    Verb(
        name="falsklarm",
        summary="ta tillbaka ditt eget larm; en tkl häver sedan spärren",
        examples=("falsklarm",),
        does={WithdrawAlarm: _withdraw},
    ),
    Verb(
        name="larm slut",
        summary="tkl: avsluta ett larm och häv dess spärr",
        examples=("larm slut", "larm 2 slut"),
        does={EndAlarm: _end},
    ),
)
