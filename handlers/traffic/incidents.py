"""Incident reports (tillbud): a short form, filled in from what the bot knows, and its PDF."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import Any, Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.documents.incident_sheet import incident_document, incident_lines
from handlers.forms.fields import TextField
from handlers.forms.form import Answers, Form, Setting
from handlers.forms.simple_fields import TimeField
from handlers.language.action import joined
from handlers.language.actions.logbook import ReportIncident, ShowIncidents
from handlers.language.lexicon import Doubt, lexicon
from handlers.language.tokens import pattern, tokenize
from handlers.language.verbatim import quoted_whole
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Opening, Reply, Status
from handlers.shift import line_state, wall_clock
from handlers.shift.addressing import send_to
from handlers.shift.emergencies import in_command
from handlers.shift.shift import Shift
from handlers.shift.staffing import with_name
from handlers.shift.traffic_day import traffic_date
from knowledge.books.book import Book
from knowledge.books.lookups.timetable import clock
from knowledge.operations import incidents
from knowledge.operations.incidents import Incident

_DAY: Final = pattern(r"\b(?:([0-9]{4}-[0-9]{2}-[0-9]{2})|(i ?går)|i ?dag)\b")
_TIME: Final = pattern(r"\bkl(?:ockan)?\.? ?[0-9]{1,2}(?:[:.][0-9]{2})?\b|\b[0-9]{1,2}:[0-9]{2}\b")
_KM: Final = pattern(r"\bkm ?[0-9]+(?: ?\+ ?[0-9]{3}|[.,][0-9]+)?")
_MOST_LISTED: Final = 10
# A time this little ahead is by a watch that runs fast, and not yesterday's.
_CLOCK_SLACK: Final = timedelta(minutes=15)


@dataclass(frozen=True)
class _MomentField(TimeField):
    """A time, as [date, HH:MM]. With no date, it is the last time that the clock showed it."""

    def parse(self, text: str, setting: Setting) -> Any:
        day, today = _DAY.search(text), wording.local(setting.now).date()
        time = super().parse(re.sub("(?i)klockan", "kl", _DAY.sub("", text)).strip(" ,"), setting)
        try:
            on = date.fromisoformat(day[1]) if day and day[1] else today - timedelta(days=bool(day and day[2]))
        except ValueError:
            raise Refused("Det datumet finns inte. Skriv det som ÅÅÅÅ-MM-DD, före klockslaget.") from None
        if on > today:
            raise Refused(f"{wording.day(on)} har inte varit än. Skriv när det hände.")
        return [on.isoformat() if on < today else None, time]

    def show(self, value: Any, book: Book) -> str:
        return joined(value[0] and wording.day(date.fromisoformat(value[0])), f"kl. {value[1]}")


@dataclass(frozen=True)
class _AccountField(TextField):
    """Free text that is kept whatever it says of places."""

    longest: int = 1000

    def check(self, value: Any, setting: Setting) -> None:
        return


_WHEN: Final = _MomentField("when", "När", "När hände det? Skriv till exempel ”14:30” eller ”i går 14:30”.")


def _stated_time(text: str, shift: Shift) -> Any:
    """Return the time that the account names, or else the present. For another day's, the form must ask."""
    day, time = _DAY.search(text), _TIME.search(text)
    with suppress(Refused):
        if time:
            setting = Setting(shift.book, [shift.book], {}, shift.desk.sent_at)
            return _WHEN.parse(f"{day[0] if day else ''} {time[0]}", setting)
        return None if day and any(day.groups()) else [None, clock(shift.minute)]
    return None


def _stated_place(text: str, shift: Shift) -> str:
    """Return the places and km posts that the account names, or else where the speaker is."""
    tokens, names = tokenize(text), shift.book.derived(lexicon).places
    # In lower case, a signature is as likely a small word.
    found = (names.at(tokens, i) for i, token in enumerate(tokens) if len(token.text) > 3 or token.text.istitle())
    places = [match.names[0] for match in found if match and len(match.names) == 1 and match.doubt is Doubt.NONE]
    claims = [claim for claim in shift.line.claims if shift.train and claim.train == shift.train]
    here = [line_state.stretch(claim) if claim.may_be_out else claim.start for claim in claims[:1]]
    here = here or list(shift.stations if len(shift.stations) == 1 else ())
    return ", ".join(dict.fromkeys([*(places or here), *_KM.findall(text)]))


def _dates(shift: Shift, on: str | None, time: str) -> tuple[date, date]:
    """Return the traffic day and the calendar's date of a stated time."""
    now = wording.local(shift.desk.sent_at)
    if on:
        moment = datetime.fromisoformat(f"{on}T{time}").replace(tzinfo=now.tzinfo)
    else:
        moment = now if shift.clock else wall_clock.nearest(time, now, now + _CLOCK_SLACK)
    return min(shift.day.date, traffic_date(moment)), wording.local(moment).date()


async def _pass_on(shift: Shift, text: str) -> list[str | None]:
    """Enter the account and tell the dispatchers at once, since the form may never be finished."""
    await shift.log("incident", f"Tillbudsrapport påbörjas: {quoted_whole(text)}", is_traffic=False)
    headline = f"Tillbud från {with_name(shift.title, shift.me)}, {shift.time}"
    sent = send_to(shift, in_command(shift), [headline, quoted_whole(text), "Rapporten är inte färdig än."])
    return ["Det du skrev står nu i tågföljdsboken.", sent]


async def _begin(action: ReportIncident, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    known = {
        "when": _stated_time(action.text, shift),
        "where": _stated_place(action.text, shift),
        "what": action.text,
        "who": shift.title if shift.post else "",
    }
    sent = await _pass_on(shift, action.text) if action.text else ["Inget är skickat än."]
    reply = Reply.of("Jag har fyllt i det jag vet; ändra med ”tillbaka”.", sent, status=Status.ASK)
    return reply.but(opens=Opening("tillbud", shift.book.id, {name: value for name, value in known.items() if value}))


@dataclass(frozen=True, kw_only=True)
class _IncidentForm(Form):
    async def permit(self, desk: Desk) -> Book:
        return (await Shift.open(desk)).book

    async def finish(self, desk: Desk, book: Book, answers: Answers) -> Reply:
        shift, (on, time) = await Shift.open(desk, book), answers["when"]
        where, what, who, action = (answers[name] or "" for name in ("where", "what", "who", "action"))
        day, on = _dates(shift, on, time)
        incident = Incident(day, on, time, where, what, who, action, shift.me, shift.title, desk.sent_at)
        incident = replace(incident, number=await incidents.add(desk.db, shift.railway, incident))
        text = f"Tillbud {incident.number}, {wording.day(on)} kl. {time}, {quoted_whole(where)}: {quoted_whole(what)}"
        entry = await shift.log("incident", text, is_traffic=False)
        headline, show = f"Tillbud {incident.number} är infört.", ShowIncidents(incident.number).button()
        sent = send_to(shift, in_command(shift), [headline, *incident_lines(incident)], [show])
        again = f"Skriv {wording.quoted(show)} för att få rapporten igen."
        reply = _report(shift, incident, headline).adding([sent, again])
        return reply.but(data={**reply.data, "entry": entry})


def _report(shift: Shift, incident: Incident, headline: str) -> Reply:
    reply = Reply.of(headline, incident_lines(incident), data={"incident": incident.number})
    return reply.but(documents=(incident_document(shift.book, shift.railway, incident.number),))


async def _show(asked: ShowIncidents, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if asked.number is not None:
        if (incident := await incidents.numbered(desk.db, shift.railway, asked.number)) is None:
            raise Refused(f"Det finns inget tillbud {asked.number}.", [ShowIncidents().button()])
        return _report(shift, incident, f"Tillbud {incident.number}")
    every = await incidents.between(desk.db, shift.railway, date.min, date.max)
    latest = every[::-1][:_MOST_LISTED]
    return Reply.of(
        f"Tillbud: {len(every)}" if every else "Inga tillbud är införda. Anmäl ett med ”tillbud: …”.",
        [
            f"• {each.number}, {wording.day(each.date)}: {wording.quoted(' '.join(each.what.split()))}"
            for each in latest
        ],
        data={"incidents": [each.number for each in every]},
        choices=[ShowIncidents(each.number).button() for each in latest],
    )


ENTRIES = (
    _IncidentForm(
        name="tillbud",
        title="Tillbud",
        summary="rapportera ett tillbud, och få det som PDF med tågföljdsbokens anteckningar kring den tiden",
        examples=("tillbud: en bil körde över framför tåget",),
        private=True,
        bare_only=True,
        tells_of_past=True,
        fields=(
            _WHEN,
            _AccountField("where", "Var", "Var hände det?"),
            _AccountField("what", "Vad", "Vad hände?"),
            _AccountField("who", "Vem", "Vilka var inblandade?"),
            _AccountField("action", "Åtgärd", "Vad har gjorts åt det? Sedan förs tillbudet in.", optional=True),
        ),
    ),
    Verb(
        name="tillbuden",
        summary="de tillbud som är införda, och rapporten om ett av dem",
        examples=("tillbuden", "tillbud 1"),
        does={ReportIncident: _begin, ShowIncidents: _show},
    ),
)
