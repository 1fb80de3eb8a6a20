"""A form that ends in a numbered order."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date

from handlers.catalogue.desk import Desk
from handlers.facts.routes import route_between
from handlers.forms.fields import PlaceField, StretchField, TrainField, trains_in
from handlers.forms.form import Answers, Form
from handlers.forms.simple_fields import DAY_IN_LINE
from handlers.language.tokens import pattern
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply
from handlers.shift.clashes import clashes
from handlers.shift.issuing import (
    ask_consent,
    booking_term,
    is_for_later,
    issue,
    quoted_speeds,
    require_single_line_free,
)
from handlers.shift.meets import against_meet, replacing_meet
from handlers.shift.shift import Shift
from knowledge.books.book import Book
from knowledge.books.models.geography import LineStop
from knowledge.books.models.row import Row
from knowledge.core.effects import Block, Effect
from knowledge.core.roles import Role
from knowledge.operations import railways
from knowledge.operations.order_content import ALL_TRAINS, Content, Wording

TRAFFIC_STAFF = (Role.DISPATCHER, Role.CONTROLLER)
_TRAIN_IN_TEXT = pattern(
    r"(?:(?<=\btåg )|(?<![\w+.,:])(?<!km )(?=[0-9]{3}))([0-9]{1,5})(?![\w+]|[.,:][0-9]| ?(?:m|meter|ton|km)\b)"
)


async def shift_on(desk: Desk, book: Book) -> Shift:
    """A post gives authority on its own railway only."""
    shift = await Shift.open(desk, book)
    if shift.post is None and await railways.posts(desk.db, user_id=desk.speaker.user_id):
        raise Refused(f"Din post gäller inte {book.manifest.short_title}. Välj platser på din egen järnväg.")
    return shift


@dataclass(frozen=True, kw_only=True)
class OrderForm(Form):
    confirmed = True

    tables: tuple[type[Row], ...] = (LineStop,)
    # What the order does: one effect, or one for each answer to the field "kind".
    effect: type[Effect] | Mapping[str, type[Effect]] | None = None
    issuers: Callable[[Answers], tuple[Role, ...]] = lambda _: TRAFFIC_STAFF
    # Why the tågledare must consent, if so.
    consent: Callable[[Book, Answers], str | None] = lambda *_: None
    # As released. It takes the track like a `Block`, but passing crews are not told.
    blocks: bool = False
    # A fixed working phrase, set above the fields.
    phrase: Callable[[Answers], str] = lambda _: ""
    # The train fields whose crews get it.
    addressed: Callable[[Answers], tuple[str, ...]] = lambda _: ("train",)
    # The form that its receipt is given on, if there is one.
    receipt: str = ""

    def __post_init__(self) -> None:
        for effect in self.effect.values() if isinstance(self.effect, Mapping) else [self.effect or Effect]:
            if lacking := {*effect.needs} - {field.name for field in self.fields}:
                raise ValueError(f"{self.name} lacks the fields {sorted(lacking)}, which {effect.__name__} needs")

    def achieves(self, effect: type[Effect]) -> Answers | None:
        if not isinstance(self.effect, Mapping):
            return {} if self.effect is effect else None
        return next(({"kind": kind} for kind, does in self.effect.items() if does is effect), None)

    def rows(self, book: Book, answers: Answers) -> list[tuple[str, str]]:
        phrase = self.phrase(answers) if all(field.name in answers for field in self.asked(answers)) else ""
        replaces = f"order {answers['_replaces']}" if answers.get("_replaces") else ""
        rows = [("Lydelse", phrase), *super().rows(book, answers), ("Ersätter", replaces)]
        return [(label, value) for label, value in rows if value]

    def remarks(self, answers: Answers) -> list[str]:
        """A train that only the free text names does not get the order."""
        fields = [field for field in self.asked(answers) if answers.get(field.name)]
        named = {t for field in fields if isinstance(field, TrainField) for t in trains_in(answers[field.name])}
        texts = " ".join(answers[field.name] for field in fields if field.name == "note")
        others = [train for train in dict.fromkeys(_TRAIN_IN_TEXT.findall(texts)) if train not in named]
        if not others or named <= {ALL_TRAINS}:
            return []
        return [f"Obs: {wording.all_of(others)} står bara i texten. Bara de tåg som står under Tåg får ordern."]

    def content(self, book: Book, answers: Answers) -> Content:
        fields = [field for field in self.asked(answers) if answers.get(field.name) is not None]
        addressed = [f.name for f in fields if isinstance(f, TrainField) and f.name in self.addressed(answers)]
        trains = [train for name in addressed for train in trains_in(answers[name]) if train != ALL_TRAINS]
        ends = [place for field in fields if isinstance(field, StretchField) for place in answers[field.name]]
        ends = ends or [answers[field.name] for field in fields if isinstance(field, PlaceField)]
        places = route_between([ends[0], ends[-1]], book).places if len(set(ends)) > 1 else tuple(ends[:1])
        for_date = date.fromisoformat(answers["day"]) if answers.get("day") else None
        kept = {field.name: answers[field.name] for field in self.asked(answers)} | {
            k: v for k, v in answers.items() if k[0] == "_"
        }
        text = f"{self.title}\n{self.body(book, answers)}"
        does = self.effect.get(answers["kind"], Effect) if isinstance(self.effect, Mapping) else self.effect
        parts, replaces = Wording(self.title, tuple(self.rows(book, answers))), answers.get("_replaces")
        return Content(self.name, kept, text, tuple(trains), places, replaces, for_date, does, parts, self.receipt)

    async def vetted(self, shift: Shift, content: Content) -> Content:
        """Return it as it is issued on this line now. Raises `Refused` with what stands in its way."""
        require_single_line_free(shift, content)
        return await replacing_meet(shift, content)

    def _term(self, shift: Shift, content: Content) -> list[str]:
        """Say how long the order holds, and which of its trains may never get it."""
        if (self.blocks or content.effect(Block)) and is_for_later(shift, content):
            return [booking_term(content)]
        if self.blocks or content.effect(Block):
            texts = " ".join(content.answers.get(field.name) or "" for field in self.fields if field.free_text)
            day = DAY_IN_LINE.search(texts) if any(field.is_unasked for field in self.fields) else None
            booking = day and f"Obs: sträckan spärras nu. Skriv bara ”{day[0]}” om ordern ska bokas till den dagen."
            return ["Spärren gäller tills bandispositionen anmäls slut.", *filter(None, [booking])]
        if content.is_lasting:
            return ["Ordern gäller tills den återkallas."]
        last = max(content.for_date or shift.day.date, shift.day.date)
        lines = [
            f"Ordern gäller trafikdagen {last.day}/{last.month} ut: till ”ny trafikdag”, "
            "eller till kl. 04:00 om trafiken då har upphört."
        ]
        crewless = [train for train in content.trains if not shift.crew(train)]
        if crewless and last == shift.day.date:
            trains = wording.all_of(crewless)
            lines.append(f"Obs: tåg {trains} har ingen personal än, och får den bara om någon tar posten innan dess.")
            if any(field.name == "holds" for field in self.fields):
                lines[-1] += f" Ska den gälla längre, så börja om med ”{self.name} tills vidare”."
        return lines

    async def cautions(self, desk: Desk, book: Book, answers: Answers) -> list[str]:
        content = self.content(book, answers)
        remarks = [*self.remarks(answers), *quoted_speeds(content, book).warnings]
        try:
            shift = await shift_on(desk, book)
            remarks = [*self._term(shift, content), *remarks, *await clashes(shift, content)]
            vetted = await self.vetted(shift, content)
        except Refused as refusal:
            return [*remarks, f"Obs: {refusal.reply.text}"]
        return [*vetted.text.removeprefix(content.text).split("\n")[1:], *remarks, *against_meet(shift, content)]

    async def permit(self, desk: Desk) -> Book:
        shift = await Shift.open(desk)
        shift.require(*self.issuers({}), admin=True)
        return shift.book

    async def finish(self, desk: Desk, book: Book, answers: Answers) -> Reply:
        shift = await shift_on(desk, book)
        post = shift.require(*self.issuers(answers), admin=True)
        content = await self.vetted(shift, self.content(book, answers))
        if (reason := self.consent(book, answers)) and not (post and shift.leads(post)):
            return await ask_consent(shift, content, reason)
        return await issue(shift, content, blocks=self.blocks)
