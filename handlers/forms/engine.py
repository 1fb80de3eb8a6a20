"""The form engine: one step at a time through any form, to its preview and its finish."""

import re
import secrets
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Final

from handlers.catalogue import catalogue, has_answers
from handlers.catalogue.desk import Desk
from handlers.dialogue.answering import bare
from handlers.forms.form import Field, Form, Setting
from handlers.forms.prefill import split_line
from handlers.language.tokens import keys, pattern
from handlers.replies import wording
from handlers.replies.interrupts import Choose, Interrupt
from handlers.replies.reply import Opening, Reply, Status
from knowledge.books.book import Book
from knowledge.operations.sessions import Draft

CONFIRM: Final = "confirm"
YES, NO, BACK, SKIP, CANCEL, RESUME = "ja", "nej", "tillbaka", "hoppa över", "avbryt", "fortsätt"
_WORDS: Final = {
    keys(spelling): word
    for word, spellings in {
        YES: ("bekräfta", "utfärda"),
        NO: (),
        BACK: ("tillbaks", "backa", "bakåt"),
        SKIP: ("hoppa", "hoppaöver", "skippa"),
        CANCEL: ("avbryta",),
        RESUME: (),
    }.items()
    for spelling in (word, *spellings)
}


@dataclass(frozen=True)
class Outcome:
    reply: Reply
    draft: Draft | None


@cache
def _forms() -> dict[str, Form]:
    """Longest name first, so that "S5 mt" is not taken for S5."""
    forms = [entry for entry in catalogue().entries if isinstance(entry, Form)]
    return {form.name: form for form in sorted(forms, key=lambda form: -len(form.name))}


@cache
def _opening(name: str) -> re.Pattern[str]:
    form = _forms()[name]
    spelt = r"[ -]?".join(re.findall(r"[0-9]+|[^\W\d]+", name)) + r"(?:-order)?" + "$" * form.bare_only
    return pattern(rf"(?:(?:ny|skriv|order|blankett|en) )*(?:{'|'.join(filter(None, (spelt, form.also)))})(?!\w)")


def form_named(text: str) -> Form | None:
    text = bare(text)
    return next((form for form in _forms().values() if _opening(form.name).match(text)), None)


def is_form_word(text: str, *, in_form: bool) -> bool:
    """Outside a form "tillbaka" turns a stretch round, so it is no form word there."""
    word = _WORDS.get(keys(bare(text))) if len(text) < 40 else None
    return word is not None and (in_form or word != BACK)


def _at_first_open(draft: Draft) -> Draft:
    names = (field.name for field in _forms()[draft.form].asked(draft.answers))
    return replace(draft, field=next((name for name in names if name not in draft.answers), CONFIRM))


def _field(draft: Draft) -> Field | None:
    return next((field for field in _forms()[draft.form].fields if field.name == draft.field), None)


def _why_needed(draft: Draft, field: Field) -> str | None:
    form = _forms()[draft.form]
    if not field.optional:
        return f"{field.label} måste fyllas i."
    others = [name for name in form.one_of if name != field.name]
    if field.name in form.one_of and all(draft.answers.get(name, "open") is None for name in others):
        labels = wording.one_of(each.label.lower() for each in form.fields if each.name in form.one_of)
        return f"Ordern måste innehålla {labels}. Fyll i här, eller gå ”tillbaka”."
    return None


class FormRun:
    """One message's dealings with the speaker's draft. Each method gives the reply and the draft to keep."""

    def __init__(self, desk: Desk, draft: Draft | None) -> None:
        self._desk = desk
        self._draft = draft

    def _book(self, draft: Draft) -> Book:
        return self._desk.shelf.books.get(draft.book_id, self._desk.book)

    def _setting(self, draft: Draft) -> Setting:
        return Setting(self._book(draft), list(self._desk.shelf.books.values()), draft.answers, self._desk.now)

    @property
    def wants_text(self) -> bool:
        field = _field(self._draft) if self._draft else None
        return bool(field and field.free_text)

    async def is_meant(self, text: str) -> bool:
        """Whether the text is an attempt at the current field, valid or not."""
        if not self._draft or not (field := _field(self._draft)):
            return False
        setting = self._setting(self._draft)
        if keys(text) in map(keys, await field.choices(setting, self._desk)):
            return True
        if not field.free_text and not text.endswith("?"):
            with suppress(Interrupt):
                field.parse(bare(text), setting)
                return True
        found = None if field.free_text else field.find(bare(text), replace(setting, answers={}))
        return bool(found and not found.rest.strip() and not text.endswith("?"))

    def no_draft(self) -> Outcome:
        text = "Du har inget påbörjat här, så inget har hänt. Skriv en blanketts namn för att börja på en order."
        return Outcome(Reply(Status.REFUSED, text, choices=("S10", "order")), None)

    async def stale_button(self) -> Outcome:
        lead = "Knappen hör till ett annat steg eller någon annans order, så inget har ändrats."
        return await self._prompt(self._draft, [lead], Status.REFUSED) if self._draft else self.no_draft()

    async def after_question(self, reply: Reply, text: str = "") -> Outcome:
        """A question in between leaves the draft as it is, and the reply says where it stands."""
        draft = self._draft
        if reply.opens:
            return await self._busy(Status.REFUSED) or await self._open(reply, reply.opens)
        if draft is None or reply.status is Status.ASK:
            return Outcome(reply, draft)
        field = _field(draft)
        lines = [reply.text, "", f"{draft.form} väntar: {field.prompt if field else 'Svara ”ja” för att utfärda.'}"]
        choices = [*reply.choices, RESUME]
        if self.wants_text and text:
            lines.append("Var det orderns text? Skriv då ”besked:” framför den.")
        data = {**reply.data, "form": draft.form, "field": draft.field}
        return Outcome(replace(reply, text="\n".join(lines), data=data, choices=tuple(choices)), draft)

    async def _busy(self, status: Status) -> Outcome | None:
        """A draft with anything in it is never dropped for another."""
        if self._draft is None or all(value is None for value in self._draft.answers.values()):
            return None
        lead = f"Du har redan påbörjat {self._draft.form}. Gör klart det, eller skriv ”avbryt” och börja om."
        return await self._prompt(self._draft, [lead], status)

    async def start(self, form: Form, text: str) -> Outcome:
        try:
            home = await form.permit(self._desk)
        except Interrupt as refusal:
            return Outcome(refusal.reply, self._draft)
        opening = _opening(form.name).search(text)
        line = text[opening.end() :].strip() if opening else ""
        line = line if bare(line) else ""
        if busy := await self._busy(Status.REFUSED if line else Status.ASK):
            return busy
        book = next((book for book in (home, *self._desk.shelf.books.values()) if has_answers(form, book)), home)
        draft = Draft(form.name, book.id, {}, form.fields[0].name, "")
        parts, left = split_line(form, line, self._setting(draft))
        return await self._fill(draft, parts, [f"Jag förstod inte {wording.quoted(left)}."] * bool(left))

    async def _open(self, before: Reply, opening: Opening) -> Outcome:
        """The next form of a procedure follows on the reply that leads to it."""
        draft = _at_first_open(Draft(opening.form, opening.book_id, dict(opening.answers), "", ""))
        outcome = await self._prompt(draft, [before.text, ""])
        reply = replace(outcome.reply, data={**before.data, **outcome.reply.data}, documents=before.documents)
        return Outcome(reply, outcome.draft)

    async def take(self, text: str) -> Outcome:
        draft = self._draft
        if draft is None:
            return self.no_draft()
        field, word = _field(draft), _WORDS.get(keys(bare(text)))
        if word == CANCEL:
            nothing = "Ingen order har utfärdats." if _forms()[draft.form].confirmed else "Inget har ändrats."
            return Outcome(Reply(Status.ANSWER, f"Avbrutet: {draft.form}. {nothing}"), None)
        if word == RESUME:
            return await self._prompt(draft)
        if word == BACK:
            return await self._back(draft)
        if field is None:
            if word == YES:
                return await self._finish(draft)
            lead = "Ordern är inte utfärdad. Svara ”ja”, gå ”tillbaka” för att ändra, eller ”avbryt”."
            return await self._prompt(draft, [lead], Status.ASK if word == NO else Status.REFUSED)
        if word == SKIP or (word == NO and field.optional):
            if reason := _why_needed(draft, field):
                return await self._prompt(draft, [reason], Status.REFUSED)
            return await self._fill(replace(draft, answers={**draft.answers, field.name: None}), {})
        if word == YES and draft.answers.get(field.name) is not None:
            return await self._fill(draft, {})
        if word == YES and field.yes:
            return await self._fill(draft, {field.name: field.yes})
        if word is not None:
            return await self._prompt(draft, ["Det är inte färdigt än."], Status.REFUSED)
        return await self._fill(draft, {field.name: text if field.free_text else bare(text)})

    async def _fill(self, draft: Draft, parts: dict[str, str], remarks: Iterable[str] = ()) -> Outcome:
        """Keeps every part that is valid, and stops at the first field that is not."""
        faults: list[Interrupt] = []
        for field in _forms()[draft.form].fields:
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
        lead = [*remarks, *(fault.reply.text for fault in faults)]
        if faults:
            # A refused correction leaves the old answer, and the step, as they were.
            draft = draft if draft == self._draft else _at_first_open(draft)
            choices = faults[0].meanings.values() if isinstance(faults[0], Choose) else ()
            return await self._prompt(draft, lead, faults[0].reply.status, choices)
        draft = _at_first_open(draft)
        if draft.field == CONFIRM and not _forms()[draft.form].confirmed and not lead:
            return await self._finish(draft)
        return await self._prompt(draft, lead)

    async def _back(self, draft: Draft) -> Outcome:
        names = [*(field.name for field in _forms()[draft.form].asked(draft.answers)), CONFIRM]
        index = names.index(draft.field)
        if index == 0:
            return await self._prompt(draft, ["Det här är första steget."])
        return await self._prompt(replace(draft, field=names[index - 1]))

    async def _prompt(
        self, draft: Draft, lead: Iterable[str] = (), status: Status = Status.ASK, choices: Iterable[str] = ()
    ) -> Outcome:
        if draft != self._draft:
            draft = replace(draft, step=secrets.token_hex(4))
        form, field, book = _forms()[draft.form], _field(draft), self._book(draft)
        body = form.body(book, draft.answers)
        if field is None:
            heading = f"{form.name} {form.title}" if form.confirmed else form.title
            question = "Utfärda ordern?" if form.confirmed else "Gå vidare?"
            lines = [f"{heading}, utkast ({book.manifest.short_title})", body, "", f"{question} Svara ”ja”."]
            offered = [YES, BACK]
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
                offered.append(YES)
            offered += [SKIP] * (_why_needed(draft, field) is None) + [BACK] * (index > 0)
        data = {"form": form.name, "field": draft.field}
        text = "\n".join([*lead, *lines]).strip()
        return Outcome(Reply(status, text, data, choices=(*offered, CANCEL), step=draft.step), draft)

    async def _finish(self, draft: Draft) -> Outcome:
        try:
            async with self._desk.attempt():
                reply = await _forms()[draft.form].finish(self._desk, self._book(draft), draft.answers)
        except Interrupt as refusal:
            return await self._prompt(draft, [refusal.reply.text], refusal.reply.status)
        return await self._open(reply, reply.opens) if reply.opens else Outcome(reply, None)
