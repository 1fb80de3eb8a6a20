"""Guided procedures: a few questions, and then the orders that säo asks for, one preview after another."""

from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import pairwise
from typing import Any, Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.facts.routes import route_between
from handlers.facts.whose_rules import HISTORICAL, own_provisions
from handlers.forms.fields import PlaceField, TrainField
from handlers.forms.form import Answers, Field, Form
from handlers.forms.opening import GENERAL
from handlers.forms.order_form import TRAFFIC_STAFF, shift_on
from handlers.forms.simple_fields import ChoiceField, CountField, TimeField
from handlers.forms.to_crews import STRETCH, TRAIN
from handlers.language.actions.orders import Execute
from handlers.orders.timetable_orders import MEET, MOVE, SEQUENCE
from handlers.orders.train_orders import NO_ARRIVAL
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Opening, Reply, Status
from handlers.shift import line_state
from handlers.shift.issuing import find_order
from handlers.shift.shift import Shift
from knowledge.books.book import Book
from knowledge.books.lookups.timetable import DAY_MINUTES, clock, difference, minutes
from knowledge.books.models.geography import LineStop
from knowledge.books.models.row import Row
from knowledge.core.effects import Effect, MeetToArrange, MovedMeet
from knowledge.core.roles import Role
from knowledge.core.traffic import Claim, State

_WAIT_MINUTES: Final = 35
_BY_CONTROLLER, _BY_AGREEMENT = "tillägg nr 2: tågledaren beslutar", "tillägg A: tkl kommer överens"
_WHO_DECIDES: Final = ("tågledaren beslutar", "tkl kommer överens")
_AGREED, _NOT_AGREED = "vi är överens", "inte överens"
_FARTHER, _NO_WORD = "det har kommit fram längre bort", "inget besked"


@dataclass(frozen=True, kw_only=True)
class _Procedure(Form):
    tables: tuple[type[Row], ...] = (LineStop,)

    async def permit(self, desk: Desk) -> Book:
        shift = await Shift.open(desk)
        shift.require(*TRAFFIC_STAFF, admin=True)
        return shift.book


def _said(book: Book, by_sao: str, otherwise: str) -> str:
    return by_sao if book.follows_sao else otherwise


def _basis(book: Book, paragraph: str) -> list[str]:
    """Return what a railway with a book of its own should know of the rule that a procedure follows."""
    historical = [f"Paragrafen är säos, ur en {HISTORICAL}."] if book.is_own else []
    return [*own_provisions(book, paragraph), *historical] if book.follows_sao else []


def _meet(answers: Answers) -> dict[str, Any]:
    return {key: answers[key] for key in ("train", "other", "place", "former")} | {"note": None}


def _hold_then_tell(book: Book, answers: Answers, lead: str) -> Reply:
    """The waiting train gets its S9 before the vso lets the other one run on."""
    hold = {"kind": "kvarhållning", **{key: answers[key] for key in ("train", "other", "place")}, "note": None}
    # The move is agreed or ordered, so these replace the former station's orders about the meet.
    moved = {"_former": answers["former"]}
    opening = Opening("S9", book.id, {**hold, **moved, "_then": [["S8", {"kind": MEET, **_meet(answers), **moved}]]})
    how = _said(book, "Hur tåget tas in står i ”§ 77:2”.", "")
    text = f"{lead} Först kvarhållningsorder (S9), sedan vso (S8). {how}".strip()
    return Reply.of(text, _basis(book, "77"), status=Status.ASK).but(opens=opening)


def _require_at(shift: Shift, place: str) -> None:
    if shift.require(Role.DISPATCHER, admin=True) and place not in shift.stations:
        raise Refused(f"Det gör tkl i {place}, och du är {shift.title}.")


def _by_agreement(answers: Answers) -> bool:
    return answers.get("wording") in (_BY_AGREEMENT, _WHO_DECIDES[1])


class _MoveMeet(_Procedure):
    def achieves(self, effect: type[Effect]) -> Answers | None:
        return {} if effect is MovedMeet else None

    async def finish(self, desk: Desk, book: Book, answers: Answers) -> Reply:
        shift = await shift_on(desk, book)
        if _by_agreement(answers):
            if answers["agreed"] != _AGREED:
                rule = _said(book, "avgör tågledaren (§ 77:1, tillägg A)", "flyttas inte mötet")
                raise Refused(f"Utan överenskommelse {rule}. Gå ”tillbaka” eller ”avbryt”.")
            _require_at(shift, answers["place"])
            return _hold_then_tell(book, answers, _said(book, "§ 77 enligt tillägg A.", ""))
        if shift.post is None or shift.leads(shift.post):
            lead = _said(book, "§ 77 enligt tillägg nr 2: förläggordern", "Förläggordern")
            text = f"{lead} går till den nya mötesstationen, som verkställer den."
            opening = Opening("S8", book.id, {"kind": MOVE, **_meet(answers)})
            return Reply.of(text, _basis(book, "77"), status=Status.ASK).but(opens=opening)
        chief = shift.leader
        if chief is None:
            raise Refused(
                f"{_said(book, 'Enligt tillägg nr 2', 'Då')} är det tågledaren som flyttar ett möte, "
                "och ingen har den posten."
            )
        wish = (
            f"mötet mellan {answers['train']} och {answers['other']} från {answers['former']} till {answers['place']}"
        )
        command = f"S8 {MOVE} {answers['train']} {answers['other']} i {answers['place']} från {answers['former']}"
        shift.tell(chief.holder, f"{shift.title} vill flytta {wish}.", [command], asks=True)
        rule = _said(book, " (§ 77, tillägg nr 2)", "")
        return Reply.of(f"Tågledaren beslutar{rule}, och har fått din önskan att flytta {wish}.")


async def _execute(action: Execute, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    order = await find_order(shift, action.number)
    if not (meet := order.effect(MeetToArrange)) or order.cancelled_by:
        raise Refused(f"{order.label} är ingen gällande förläggorder.")
    _require_at(shift, meet.place)
    return _hold_then_tell(shift.book, order.content.answers, f"{order.label} verkställs, om mötet går att ordna här.")


class _ChangeSequence(_Procedure):
    async def finish(self, desk: Desk, book: Book, answers: Answers) -> Reply:
        if answers["agreed"] != _AGREED:
            rule = _said(book, "§ 78 kräver", "Det kräver")
            raise Refused(f"{rule} att du är överens med slutstationens tkl. Gå ”tillbaka” eller ”avbryt”.")
        _require_at(await shift_on(desk, book), answers["place"])
        order = {"kind": SEQUENCE, **{key: answers[key] for key in ("train", "other", "place", "until")}, "note": None}
        lead = _said(book, "§ 78, i tillägg A:s lydelse (böckerna har ingen annan).", "Ordern går till stationerna.")
        return Reply.of(lead, _basis(book, "78"), status=Status.ASK).but(opens=Opening("S8", book.id, order))


def _earliest(shift: Shift, left: str, wait: int) -> str:
    """From the last time that the clock showed `left`. Real time is counted through a change to or from summer time."""
    if shift.clock:
        return clock(minutes(left) + wait)
    now = shift.desk.now
    past = (now - timedelta(minutes=back) for back in range(DAY_MINUTES + 61))
    then = next((moment for moment in past if wording.time_of_day(moment) == left), None)
    return wording.time_of_day(then + timedelta(minutes=wait)) if then else clock(minutes(left) + wait)


async def _last_sent(shift: Shift, answers: Answers) -> str | None:
    """When the register has the train ahead leaving. Anything else on the stretch rules the procedure out."""
    places = route_between(answers["stretch"], shift.book).places
    time = None
    for claim in shift.line.obstacles(Claim(State.RUNNING, places)):
        if claim.train == answers["train"]:
            continue
        if claim.state is not State.RUNNING or not set(pairwise(claim.places)) & set(pairwise(places)):
            raise Refused(f"Tåget får inte sändas: {line_state.phrase(claim)}. Skriv ”avbryt”.")
        for entry in await shift.moves(claim.train):
            if entry.kind == "out" and entry.start == claim.start:
                time = entry.time
    return time


class _WithoutArrival(_Procedure):
    async def finish(self, desk: Desk, book: Book, answers: Answers) -> Reply:
        rule = _said(book, "§ 67:7, i tillägg A:s lydelse.", "Bara om er instruktion tillåter det.")
        lines = [f"{rule} Sänd tåget bara om inget tyder på hinder, och ändra inte tågens ordningsföljd."]
        lines += _basis(book, "67:7")
        shift, data = await shift_on(desk, book), {}
        reported = await _last_sent(shift, answers)
        if answers["word"] == _FARTHER:
            note = f"”Klart {answers['train']} till {answers['stretch'][1]}” har inte kunnat erhållas."
        else:
            left = answers["left"]
            if reported and difference(minutes(reported), minutes(left)) > 0:
                lines.append(f"Du angav {left}, men tågföljdsboken har {reported}. Jag räknar med den senare tiden.")
                left = reported
            wait = answers.get("wait") or _WAIT_MINUTES
            earliest = _earliest(shift, left, answers["running"] + wait)
            note = f"{NO_ARRIVAL} Avgång tidigast kl. {earliest}."
            lines.insert(
                0,
                f"Tidigast kl. {earliest}: {left} + {answers['running']} min gångtid + {wait} min.",
            )
            data = {"earliest": earliest}
        order = {
            "train": answers["train"],
            "stretch": answers["stretch"],
            "speed": None,
            "note": note,
            "_tell_controller": True,
        }
        return Reply.of(lines[0], lines[1:], status=Status.ASK, data=data).but(opens=Opening("S10", book.id, order))


def _agreed(prompt: str, **options: Any) -> ChoiceField:
    return ChoiceField("agreed", "Samråd", prompt, options=(_AGREED, _NOT_AGREED), yes=_AGREED, **options)


def _no_word(answers: Answers) -> bool:
    return answers.get("word") != _FARTHER


def _with_general(form: Form, *fields: Field) -> Form:
    """Add its version for a railway without säo: no paragraph is cited, and `fields` ask for what säo would say."""
    merged = {field.name: field for field in (*form.fields, *fields)}
    title, summary = form.title.partition(" (§")[0], form.summary.rpartition(", ")[0]
    general = replace(form, title=title, summary=summary, fields=tuple(merged.values()), definition=GENERAL)
    return replace(form, general=general)


_MOVE_MEET: Final = _MoveMeet(
    name="flytta möte",
    leads_to=("S8", "S9"),
    title="Flytta möte (§ 77)",
    also=r"(?:flytta|ändra|förlägg) möte[t]?",
    summary="flytta ett möte, med de order som § 77 kräver",
    fields=(
        TrainField("train", "Försenat tåg", "Vilket tåg är försenat, och ska hållas kvar?"),
        TrainField("other", "Tåg som går fram", "Vilket tåg möter det?", after="train"),
        PlaceField("former", "Tidigare mötesstation", "Var skulle mötet ha varit?", lead="från"),
        PlaceField("place", "Ny mötesstation", "Var ska tågen mötas?", lead="till|i"),
        ChoiceField(
            "wording",
            "Lydelse",
            "Vilken lydelse av § 77 följer er bana? Tillägg nr 2 är den allmänna; tillägg A gällde Malmbanan.",
            options=(_BY_CONTROLLER, _BY_AGREEMENT),
        ),
        _agreed(
            "Är du överens med tkl på den tidigare mötesstationen?",
            when=_by_agreement,
        ),
    ),
)
_CHANGE_SEQUENCE: Final = _ChangeSequence(
    name="ändra ordningsföljd",
    leads_to=("S8",),
    title="Ändra ordningsföljd (§ 78)",
    also=r"(?:ändra )?(?:ordningsföljd|tågföljd)(?:en)?|förbigång",
    summary="låt ett tåg gå före ett annat, enligt § 78",
    fields=(
        TrainField("train", "Försenat tåg", "Vilket tåg är försenat, och ska gå efter?"),
        TrainField("other", "Tåg som går före", "Vilket tåg går före?", after="train"),
        PlaceField("place", "Begynnelsestation", "Var ändras ordningsföljden?", lead="från|i"),
        PlaceField("until", "Slutstation", "Till vilken station gäller den?", lead="till"),
        _agreed("Är du överens med tkl på slutstationen?"),
    ),
)
_WITHOUT_ARRIVAL: Final = _WithoutArrival(
    name="utan 0 in",
    leads_to=("S10",),
    title="Sända tåg utan ”0 in” (§ 67:7)",
    also=r"(?:sänd(?:a)? (?:tåg )?)?utan ”?0 in”?",
    summary="sänd ett tåg fast ”0 in” saknas, enligt § 67:7",
    fields=(
        TRAIN,
        STRETCH,
        ChoiceField(
            "word",
            "Föregående tåg",
            "Vad vet du om föregående tåg? Hör efter längre bort.",
            options=(_FARTHER, _NO_WORD),
        ),
        TimeField("left", "Det gick", "När sändes det ut på sträckan?", when=_no_word),
        CountField("running", "Gångtid", "Vilken gångtid har det där, i minuter?", when=_no_word, most=600, unit="min"),
    ),
)
_WHO: Final = ChoiceField("wording", "Beslut", "Vem beslutar om ett flyttat möte på er bana?", options=_WHO_DECIDES)
_WAIT: Final = CountField(
    "wait",
    "Väntetid",
    "Hur många minuter utöver gångtiden ska tåget vänta, enligt er instruktion?",
    when=_no_word,
    most=600,
    unit="min",
)

ENTRIES = (
    _with_general(_MOVE_MEET, _WHO),
    Verb(
        name="verkställ",
        summary="tkl: verkställ en förläggorder",
        examples=("verkställ 1",),
        does={Execute: _execute},
    ),
    _with_general(_CHANGE_SEQUENCE),
    _with_general(_WITHOUT_ARRIVAL, _WAIT),
)
