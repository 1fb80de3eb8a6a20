"""The form engine: one step at a time through any form, to a preview and a numbered order."""

import re
import secrets
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Final

from handlers import wording
from handlers.answering import bare
from handlers.catalogue import catalogue, has_answers
from handlers.forms.form import Field, Form, Setting
from handlers.forms.prefill import split_line
from handlers.language.tokens import keys
from handlers.questions.orders import order_text
from handlers.reply import Choose, Interrupt, Refused, Reply, Status
from handlers.subject import Desk
from knowledge.books.book import Book
from knowledge.operations.orders import issue_order
from knowledge.operations.sessions import Draft

CONFIRM: Final = "confirm"
YES, NO, BACK, SKIP, CANCEL, RESUME = "ja", "nej", "tillbaka", "hoppa över", "avbryt", "fortsätt"
_WORDS: Final = {
    keys(spelling): word
    for word, spellings in {
        YES: ("bekräfta", "utfärda", "ja tack"),
        NO: (),
        BACK: ("tillbaks", "backa", "bakåt"),
        SKIP: ("hoppa", "hoppaöver", "skippa"),
        CANCEL: ("avbryta",),
        RESUME: (),
    }.items()
    for spelling in (word, *spellings)
}
_NOT_ALLOWED: Final = "Bara administratörer får utfärda order. Be den som sköter boten att lägga till ditt id: {}."


@dataclass(frozen=True)
class Outcome:
    reply: Reply
    draft: Draft | None


def _forms() -> dict[str, Form]:
    return {entry.name: entry for entry in catalogue().entries if isinstance(entry, Form)}


def form_named(text: str) -> Form | None:
    return next((form for form in _forms().values() if _opening(form).match(bare(text))), None)


def _opening(form: Form) -> re.Pattern[str]:
    name = r"[ -]?".join(re.findall(r"[0-9]+|[^\W\d]+", form.name))
    return re.compile(rf"(?:(?:ny|skriv|order|blankett|en) )*{name}(?![\w])(?:-order)?", re.IGNORECASE)


def is_form_word(text: str, *, in_form: bool) -> bool:
    """Outside a form "tillbaka" turns a stretch round, so it is no form word there."""
    word = _WORDS.get(keys(bare(text)))
    return word is not None and (in_form or word != BACK)


class FormRun:
    """One message's dealings with the speaker's draft. Each method gives the reply and the draft to keep."""

    def __init__(self, desk: Desk, draft: Draft | None, clock: Callable[[], datetime]) -> None:
        self._desk = desk
        self._draft = draft
        self._clock = clock

    def _book(self, draft: Draft) -> Book:
        return self._desk.shelf.books.get(draft.book_id, self._desk.book)

    def _setting(self, draft: Draft) -> Setting:
        return Setting(self._book(draft), list(self._desk.shelf.books.values()), draft.answers)

    @staticmethod
    def _field(draft: Draft) -> Field | None:
        return next((field for field in _forms()[draft.form].fields if field.name == draft.field), None)

    @property
    def wants_text(self) -> bool:
        field = self._field(self._draft) if self._draft else None
        return bool(field and field.free_text)

    def is_meant(self, text: str) -> bool:
        """Whether the text is an attempt at the current field, valid or not."""
        if not self._draft or not (field := self._field(self._draft)):
            return False
        found = field.find(bare(text), replace(self._setting(self._draft), answers={}))
        return bool(found and not found.rest.strip() and not text.endswith("?"))

    def no_draft(self) -> Outcome:
        text = "Du har ingen påbörjad order här, så inget har hänt. Skriv blankettens namn för att börja på en ny."
        return Outcome(Reply(Status.REFUSED, text, choices=(*_forms(), "order")), None)

    def stale_button(self) -> Outcome:
        lead = "Knappen hör till ett annat steg eller någon annans order, så inget har ändrats."
        return self._prompt(self._draft, [lead], Status.REFUSED) if self._draft else self.no_draft()

    def after_question(self, reply: Reply, text: str = "") -> Outcome:
        """A question in between leaves the draft as it is, and the reply says where it stands."""
        draft = self._draft
        if draft is None or reply.status is Status.ASK:
            return Outcome(reply, draft)
        field = self._field(draft)
        lines = [
            reply.text,
            "",
            f"{draft.form} väntar: {field.prompt if field else 'Svara ”ja” för att utfärda.'}",
        ]
        if self.wants_text and text:
            lines.append("Var det orderns text? Skriv då ”besked:” framför den.")
            reply = replace(reply, choices=(f"besked: {text}",) * (len(text) <= 100), step=draft.step)
        data = {**reply.data, "form": draft.form, "field": draft.field}
        return Outcome(replace(reply, text="\n".join(lines), data=data, choices=(*reply.choices, RESUME)), draft)

    async def start(self, form: Form, text: str) -> Outcome:
        if not self._desk.speaker.may_issue:
            return Outcome(Reply(Status.REFUSED, _NOT_ALLOWED.format(self._desk.speaker.user_id)), self._draft)
        opening = _opening(form).search(text)
        line = text[opening.end() :].strip() if opening else ""
        line = line if bare(line) else ""
        if self._draft and any(value is not None for value in self._draft.answers.values()):
            lead = f"Du har redan en påbörjad {self._draft.form}. Gör klart den, eller skriv ”avbryt” och börja om."
            return self._prompt(self._draft, [lead], Status.REFUSED if line else Status.ASK)
        books = [self._desk.book, *self._desk.shelf.books.values()]
        book = next((book for book in books if has_answers(form, book)), self._desk.book)
        draft = Draft(form.name, book.id, {}, form.fields[0].name, "")
        return self._fill(draft, split_line(form, line, self._setting(draft)))

    async def take(self, text: str) -> Outcome:
        draft = self._draft
        if draft is None:
            return self.no_draft()
        field, word = self._field(draft), _WORDS.get(keys(bare(text)))
        if word == CANCEL:
            return Outcome(Reply(Status.ANSWER, f"{draft.form} är avbruten. Ingen order har utfärdats."), None)
        if word == RESUME:
            return self._prompt(draft)
        if word == BACK:
            return self._back(draft)
        if field is None:
            if word == YES:
                return await self._issue(draft)
            lead = "Ordern är inte utfärdad. Svara ”ja”, gå ”tillbaka” för att ändra, eller ”avbryt”."
            return self._prompt(draft, [lead], Status.ASK if word == NO else Status.REFUSED)
        if word == SKIP or (word == NO and field.optional):
            return self._skip(draft, field)
        if word == YES and draft.answers.get(field.name) is not None:
            return self._advance(draft)
        if word is not None:
            return self._prompt(draft, ["Ordern är inte färdig än."], Status.REFUSED)
        return self._fill(draft, {field.name: text if field.free_text else bare(text)})

    def _fill(self, draft: Draft, parts: dict[str, str]) -> Outcome:
        """Keeps every part that is valid, and stops at the first field that is not."""
        faults: list[Interrupt] = []
        for field in _forms()[draft.form].fields:
            try:
                if field.name in parts:
                    book = field.book_of(parts[field.name], self._setting(draft))
                    value = field.parse(parts[field.name], self._setting(draft))
                    field.check(value, self._setting(draft))
                    draft = replace(draft, book_id=book.id, answers={**draft.answers, field.name: value})
                elif draft.answers.get(field.name) is not None:
                    field.check(draft.answers[field.name], self._setting(draft))
            except Interrupt as fault:
                faults.append(fault)
                if field.name not in parts:
                    draft = replace(draft, answers={k: v for k, v in draft.answers.items() if k != field.name})
        if not faults:
            return self._advance(draft)
        # A refused correction leaves the old answer, and the step, as they were.
        draft = draft if draft == self._draft else self._at_first_open(draft)
        choices = list(faults[0].meanings.values()) if isinstance(faults[0], Choose) else []
        return self._prompt(draft, [fault.reply.text for fault in faults], faults[0].reply.status, choices)

    @staticmethod
    def _at_first_open(draft: Draft) -> Draft:
        names = (field.name for field in _forms()[draft.form].fields)
        return replace(draft, field=next((name for name in names if name not in draft.answers), CONFIRM))

    def _advance(self, draft: Draft) -> Outcome:
        return self._prompt(self._at_first_open(draft))

    def _back(self, draft: Draft) -> Outcome:
        names = [*(field.name for field in _forms()[draft.form].fields), CONFIRM]
        index = names.index(draft.field)
        if index == 0:
            return self._prompt(draft, ["Det här är första steget."])
        return self._prompt(replace(draft, field=names[index - 1]))

    def _why_needed(self, draft: Draft, field: Field) -> str | None:
        form = _forms()[draft.form]
        if not field.optional:
            return f"{field.label} måste fyllas i."
        others = [name for name in form.one_of if name != field.name]
        if field.name in form.one_of and all(draft.answers.get(name, "open") is None for name in others):
            labels = wording.one_of(each.label.lower() for each in form.fields if each.name in form.one_of)
            return f"Ordern måste innehålla {labels}. Fyll i här, eller gå ”tillbaka”."
        return None

    def _skip(self, draft: Draft, field: Field) -> Outcome:
        if reason := self._why_needed(draft, field):
            return self._prompt(draft, [reason], Status.REFUSED)
        return self._advance(replace(draft, answers={**draft.answers, field.name: None}))

    def _body(self, draft: Draft) -> str:
        return "\n".join(
            f"{field.label}: {field.show(draft.answers[field.name], self._book(draft))}"
            for field in _forms()[draft.form].fields
            if draft.answers.get(field.name) is not None
        )

    def _prompt(
        self, draft: Draft, lead: Iterable[str] = (), status: Status = Status.ASK, choices: Iterable[str] = ()
    ) -> Outcome:
        if draft != self._draft:
            draft = replace(draft, step=secrets.token_hex(4))
        form, field = _forms()[draft.form], self._field(draft)
        if field is None:
            book = self._book(draft).manifest.short_title
            lines = [
                f"{form.name} {form.title}, utkast ({book})",
                self._body(draft),
                "",
                "Utfärda ordern? Svara ”ja”.",
            ]
            offered = [YES, BACK]
        else:
            index = form.fields.index(field)
            lines = [
                f"{form.name}, steg {index + 1} av {len(form.fields)}: {field.prompt}",
                self._body(draft),
            ]
            offered = list(choices) or field.choices(self._setting(draft))
            if draft.answers.get(field.name) is not None:
                lines.append("Skriv ett nytt värde, eller ”ja” för att behålla det som står.")
                offered.append(YES)
            offered += [SKIP] * (self._why_needed(draft, field) is None) + [BACK] * (index > 0)
        text = "\n".join([*lead, *lines]).strip().replace("\n\n\n", "\n\n")
        data = {"form": form.name, "field": draft.field}
        return Outcome(Reply(status, text, data, choices=(*offered, CANCEL), step=draft.step), draft)

    async def _issue(self, draft: Draft) -> Outcome:
        speaker, form = self._desk.speaker, _forms()[draft.form]
        if not speaker.may_issue:
            return Outcome(Refused(_NOT_ALLOWED.format(speaker.user_id)).reply, draft)
        order = await issue_order(
            self._desk.db,
            book_id=draft.book_id,
            form=form.name,
            answers=draft.answers,
            text=f"{form.title}\n{self._body(draft)}",
            issuer_id=speaker.user_id,
            issuer_name=speaker.name,
            now=self._clock(),
        )
        data = {"form": form.name, "order_number": order.number, "book": order.book_id}
        return Outcome(Reply(Status.ANSWER, order_text(order, self._desk.shelf), data), None)
