"""The form engine: one step at a time through any form, to its preview and its finish."""

import secrets
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Final

from handlers.catalogue import catalogue, has_answers
from handlers.catalogue.desk import Desk
from handlers.forms.form import DEFINITION, Answers, Field, Form, Setting
from handlers.forms.opening import form_of, forms_of
from handlers.forms.prefill import split_line, unasked_parts
from handlers.forms.sentences import Described, described
from handlers.forms.suggestions import suggest
from handlers.language.answers import Short
from handlers.language.dictation import Dictation
from handlers.language.library import Library
from handlers.language.phrases import Hit
from handlers.language.tokens import bare, tokenize
from handlers.language.trains import WhichTrain
from handlers.language.words import Scene, Words
from handlers.replies import wording
from handlers.replies.interrupts import Choose, Interrupt, Refused
from handlers.replies.reply import Opening, Reply, Status
from handlers.replies.risks import Cover, Risk
from handlers.shift.lateness import too_old
from handlers.shift.shift import Shift
from knowledge.books.book import Book
from knowledge.core.effects import Effect
from knowledge.operations.sessions import Draft

CONFIRM: Final = "confirm"
# Among a draft's answers: the keys of the cautions that its preview has shown.
_SHOWN: Final = "_shown"


@dataclass(frozen=True)
class Outcome:
    reply: Reply
    draft: Draft | None
    # The reply ends by asking for the draft's step, so that "ja" answers it.
    asks_step: bool = False


def _form(draft: Draft) -> Form:
    return form_of(draft.form, draft.answers)


def _require_used(form: Form, book: Book) -> None:
    if form not in (used := forms_of(book)):
        names = [each.name for each in used if each.confirmed]
        way_on = f"Här finns {wording.all_of(names)}." if names else "Här finns inga blanketter."
        through = wording.bracketed(f"den skriver {wording.all_of(form.leads_to)}" if form.leads_to else "")
        raise Refused(f"{form.name} används inte på {book.manifest.short_title}{through}. {way_on}", names[:6])


def _at_first_open(draft: Draft) -> Draft:
    names = (field.name for field in _form(draft).asked(draft.answers))
    return replace(draft, field=next((name for name in names if name not in draft.answers), CONFIRM))


def _field(draft: Draft) -> Field | None:
    return next((field for field in _form(draft).fields if field.name == draft.field), None)


def _given(draft: Draft) -> Answers:
    return {name: value for name, value in draft.answers.items() if name != _SHOWN}


def _unseen(draft: Draft, cautions: Iterable[str]) -> list[Risk]:
    return Cover(frozenset(draft.answers.get(_SHOWN, ()))).unseen(map(Risk, cautions))


def _why_needed(draft: Draft, field: Field) -> str | None:
    form = _form(draft)
    if not field.optional:
        return f"{field.label} måste fyllas i."
    others = [name for name in form.one_of if name != field.name]
    if field.name in form.one_of and all(draft.answers.get(name, "open") is None for name in others):
        labels = wording.one_of(each.label.lower() for each in form.fields if each.name in form.one_of)
        return f"Ordern måste innehålla {labels}. Fyll i här, eller gå ”tillbaka”."
    return None


@dataclass(frozen=True)
class Step:
    """Where a draft stands. It tells what would answer it, and changes nothing."""

    draft: Draft
    library: Library
    now: datetime

    @property
    def setting(self) -> Setting:
        books = self.library.shelf.books
        return Setting(
            books.get(self.draft.book_id, self.library.book), list(books.values()), self.draft.answers, self.now
        )

    @property
    def wants_text(self) -> bool:
        field = _field(self.draft)
        return bool(field and field.free_text)

    @property
    def tells_of_past(self) -> bool:
        return _form(self.draft).tells_of_past

    def answer(self, dictation: Dictation) -> str:
        """Return a message as the field reads it."""
        field = _field(self.draft)
        return dictation.spoken(dictation.text) if field and field.is_verbatim else str(dictation.text)

    def takes(self, text: str) -> bool:
        """Whether the text is plainly an attempt at the field, valid or not."""
        field = _field(self.draft)
        unasked, rest = unasked_parts(_form(self.draft), text, self.setting)
        if unasked and not rest:
            return True
        text = rest
        return field is not None and not text.endswith("?") and field.is_meant(bare(text), self.setting)


class FormRun:
    """One message's dealings with the speaker's draft. Each method gives the reply and the draft to keep."""

    def __init__(self, desk: Desk, draft: Draft | None) -> None:
        self._desk = desk
        self._draft = draft

    def _setting(self, draft: Draft) -> Setting:
        return Step(draft, self._desk.library, self._desk.now).setting

    def _book(self, draft: Draft) -> Book:
        return self._setting(draft).book

    @property
    def _open_draft(self) -> Draft:
        if self._draft is None:
            raise ValueError("There is no draft to go on with")
        return self._draft

    async def repeat(self, why: str) -> Outcome:
        return await self._prompt(self._open_draft, [why], Status.REFUSED)

    async def beside(self, reply: Reply, *, asks_step: bool = True) -> Outcome:
        """Something else in between leaves the draft as it is, and the reply says where it stands."""
        draft = self._draft
        if reply.opens:
            return await self._busy(Status.REFUSED) or await self._open(reply, reply.opens)
        if draft is None or reply.status is Status.ASK:
            return Outcome(reply, draft)
        field = _field(draft)
        prompt = field.prompt if field else "Svara ”ja” för att utfärda."
        lines = ["", f"{draft.form} väntar: {prompt if asks_step else 'Skriv ”fortsätt”.'}"]
        if field and field.free_text and asks_step:
            what = "orderns text" if _form(draft).confirmed else "texten till det"
            lines.append(f"Var det {what}? Skriv då ”besked:” framför den.")
        reply = reply.but(data={**reply.data, "form": draft.form, "field": draft.field})
        return Outcome(reply.adding(choices=[Short.RESUME.value], warnings=lines), draft, asks_step)

    async def _busy(self, status: Status) -> Outcome | None:
        """A draft with anything in it is never dropped for another."""
        if self._draft is None or all(v is None for name, v in self._draft.answers.items() if name != DEFINITION):
            return None
        lead = f"Du har redan påbörjat {self._draft.form}. Gör klart det, eller skriv ”avbryt” och börja om."
        return await self._prompt(self._draft, [lead], status)

    async def start(self, form: Form, line: str, dictation: Dictation, effect: type[Effect] | None) -> Outcome:
        """With an `effect`, the line is a sentence that asks for it."""
        try:
            home = await form.permit(self._desk)
            _require_used(form, home)
        except Interrupt as refusal:
            return Outcome(refusal.reply, self._draft)
        if busy := await self._busy(Status.REFUSED if line else Status.ASK):
            return busy
        book = next((book for book in (home, *self._desk.shelf.books.values()) if has_answers(form, book)), home)
        line, given = form.prepared(line)
        given = {**((effect and form.achieves(effect)) or {}), **given}
        given |= {DEFINITION: form.definition} if form.definition else {}
        draft = Draft(form.name, book.id, given, form.fields[0].name, "")
        parts, left = ({}, "") if effect else split_line(form, line, self._setting(draft))
        if effect or (not {"train", "stretch"} <= {*parts, *given} and self._desk.is_member):
            scene = Scene(self._desk.library, book, catalogue().vocabulary, dictation=dictation)
            words = Words(line, tokenize(line), Hit("", 0, -1), scene)
            said, has_train = described(form, words), "train" in {*parts, *given}
            if effect or (said.trains and (not has_train or (said.speed and said.places))):
                return await self._from_sentence(draft, said, words.fault)
        parts |= {f.name: dictation.spoken(parts[f.name]) for f in form.fields if f.is_verbatim and f.name in parts}
        return await self._fill(draft, parts, [f"Jag förstod inte {wording.quoted(left)}."] if left else [])

    async def _from_sentence(self, draft: Draft, said: Described, fault: Interrupt | None) -> Outcome:
        """A doubtful place is left for its step to ask about."""
        form = _form(draft)
        if fault and not isinstance(fault, WhichTrain):
            return await self._fill(draft, replace(said, places=(), former="").parts(form), fault.reply.lines)
        if fault:
            return await self._fill(draft, replace(said, trains=[]).parts(form), fault.reply.lines)
        remarks = await suggest(said, form, await Shift.open(self._desk, self._book(draft)))
        return await self._fill(draft, said.parts(form), remarks)

    async def _open(self, before: Reply, opening: Opening) -> Outcome:
        """The next form of a procedure follows on the reply that leads to it."""
        draft = _at_first_open(Draft(opening.form, opening.book_id, dict(opening.answers), "", ""))
        outcome = await self._prompt(draft, [*before.lines, ""])
        data = {**before.data, **outcome.reply.data}
        reply = outcome.reply.but(
            data=data, documents=before.documents, private=before.private, is_order=before.is_order
        )
        return replace(outcome, reply=reply)

    async def take(self, text: Short | str) -> Outcome:
        draft = self._open_draft
        field, word = _field(draft), text if isinstance(text, Short) else None
        if word is Short.CANCEL:
            nothing = "Ingen order har utfärdats." if _form(draft).confirmed else "Inget har ändrats."
            return Outcome(Reply.of(f"Avbrutet: {draft.form}. {nothing}"), None)
        if word is Short.RESUME:
            return await self._prompt(draft)
        if word is Short.BACK:
            return await self._back(draft)
        unasked, rest = unasked_parts(_form(draft), text, self._setting(draft))
        if unasked and not (rest and (field is None or field.free_text)):
            return await self._fill(draft, ({field.name: rest} if field and rest else {}) | unasked)
        if field is None:
            if word is Short.YES:
                return await self._finish(draft)
            lead = "Ordern är inte utfärdad. Svara ”ja”, gå ”tillbaka” för att ändra, eller ”avbryt”."
            return await self._prompt(draft, [lead], Status.ASK if word is Short.NO else Status.REFUSED)
        if word is Short.SKIP or (word is Short.NO and field.optional):
            if reason := _why_needed(draft, field):
                return await self._prompt(draft, [reason], Status.REFUSED)
            return await self._fill(replace(draft, answers={**draft.answers, field.name: None}), {})
        if word is Short.YES and draft.answers.get(field.name) is not None:
            return await self._fill(draft, {})
        if word is Short.YES and field.yes:
            return await self._fill(draft, {field.name: field.yes})
        if word is not None:
            return await self._prompt(draft, ["Det är inte färdigt än."], Status.REFUSED)
        return await self._fill(draft, {field.name: text if field.free_text else bare(text)})

    async def _fill(self, draft: Draft, parts: dict[str, str], remarks: Iterable[str] = ()) -> Outcome:
        """Keeps every part that is valid, and stops at the first field that is not."""
        faults: list[Interrupt] = []
        for field in _form(draft).fields:
            setting = self._setting(draft)
            try:
                if field.name in parts:
                    book, value = field.book_of(parts[field.name], setting), field.parse(parts[field.name], setting)
                    field.check(value, setting)
                    draft = replace(draft, book_id=book.id, answers={**draft.answers, field.name: value})
                elif draft.answers.get(field.name) is not None and field.when(draft.answers):
                    field.check(draft.answers[field.name], setting)
            except Interrupt as fault:
                faults.append(fault)
                if field.name not in parts:
                    draft = replace(draft, answers={k: v for k, v in draft.answers.items() if k != field.name})
        lead = [*remarks, *(line for fault in faults for line in fault.reply.lines)]
        if faults:
            # A refused correction leaves the old answer, and the step, as they were.
            draft = draft if draft == self._draft else _at_first_open(draft)
            choices = faults[0].meanings.values() if isinstance(faults[0], Choose) else ()
            return await self._prompt(draft, lead, faults[0].reply.status, choices)
        draft = _at_first_open(draft)
        if draft.field == CONFIRM and not _form(draft).confirmed and not lead:
            return await self._finish(draft)
        return await self._prompt(draft, lead)

    async def _back(self, draft: Draft) -> Outcome:
        names = [*(field.name for field in _form(draft).asked(draft.answers)), CONFIRM]
        index = names.index(draft.field)
        if index == 0:
            return await self._prompt(draft, ["Det här är första steget."])
        return await self._prompt(replace(draft, field=names[index - 1]))

    async def _prompt(
        self, draft: Draft, lead: Iterable[str] = (), status: Status = Status.ASK, choices: Iterable[str] = ()
    ) -> Outcome:
        form, field, book = _form(draft), _field(draft), self._book(draft)
        cautions = [] if field else await form.cautions(self._desk, book, _given(draft))
        if _unseen(draft, cautions):
            # That makes it a new step, so the "ja" under an earlier preview does not cover them.
            draft = replace(draft, answers={**draft.answers, _SHOWN: [Risk(each).key for each in cautions]})
        if draft != self._draft:
            draft = replace(draft, step=secrets.token_hex(4))
        body = form.body(book, draft.answers)
        if field is None:
            heading = f"{form.name} {form.title}" if form.confirmed else form.title
            question = "Utfärda ordern?" if form.confirmed else "Gå vidare?"
            lines = [
                f"{heading}, utkast ({book.manifest.short_title})",
                body,
                *cautions,
                "",
                f"{question} Svara ”ja”.",
            ]
            offered: list[str] = [Short.YES, Short.BACK]
        else:
            asked = form.asked(draft.answers)
            index = asked.index(field)
            lines = [
                f"{form.name if form.confirmed else form.title}, steg {index + 1} av {len(asked)}: {field.prompt}",
                body,
            ]
            offered = list(choices) or await field.choices(self._setting(draft), self._desk)
            if draft.answers.get(field.name) is not None:
                lines.append("Skriv ett nytt värde, eller ”ja” för att behålla det som står.")
                offered.append(Short.YES)
            if _why_needed(draft, field) is None:
                offered.append(Short.SKIP)
            if index > 0:
                offered.append(Short.BACK)
        data = {"form": form.name, "field": draft.field}
        headline, *working = *lead, *(lines if lines[-1] else lines[:-1])
        reply = Reply.of(headline, working, status=status, data=data, choices=map(str, (*offered, Short.CANCEL)))
        return Outcome(reply.but(step=draft.step), draft, asks_step=True)

    async def _finish(self, draft: Draft) -> Outcome:
        if self._desk.is_late:
            return await self._prompt(draft, [f"Inte utfört. {too_old()}"], Status.REFUSED)
        form, book = _form(draft), self._book(draft)
        try:
            async with self._desk.attempt():
                unseen = form.confirmed and _unseen(draft, await form.cautions(self._desk, book, _given(draft)))
                reply = await form.finish(self._desk, book, _given(draft))
                # Only now, since a refusal says more than a new question would.
                if unseen:
                    raise Interrupt(Status.ASK, "Ordern är inte utfärdad: något har tillkommit sedan du såg utkastet.")
        except Interrupt as refusal:
            return await self._prompt(draft, refusal.reply.lines, refusal.reply.status)
        return await self._open(reply, reply.opens) if reply.opens else Outcome(reply, None)
