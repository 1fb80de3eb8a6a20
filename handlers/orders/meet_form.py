"""An order about a meet, which takes the place of an earlier one about the same meet."""

from dataclasses import replace

from handlers.catalogue.desk import Desk
from handlers.forms.form import Answers
from handlers.forms.order_form import OrderForm, shift_on
from handlers.shift.delivering import label
from handlers.shift.line_state import phrase
from handlers.shift.meets import awaited, pair_of
from handlers.shift.shift import Shift
from knowledge.books.book import Book
from knowledge.books.lookups.stations import can_meet
from knowledge.operations.orders import Content, Order


def _is_moved_by(old: Order, new: Content) -> bool:
    was, now = old.content.answers, new.answers
    is_alike = old.content.form == new.form and (new.form == "S9" or was["kind"] == now["kind"] == "vso möte")
    if not is_alike or {*pair_of(old)} != {now["train"], now["other"]}:
        return False
    return bool(was["place"] != now["place"])


def _against(shift: Shift, place: str, trains: tuple[str, str]) -> list[str]:
    """What the book and the line have against a meet there."""
    lines = []
    if can_meet(shift.book, place) is False:
        lines.append(f"Obs: boken visar inte att tåg kan mötas i {place}.")
    elif shift.bounds and place not in shift.bounds:
        lines.append(f"Obs: {place} är obevakad, så där anmäls inget tåg in.")
    for train in trains:
        past = [claim for claim in shift.line.chain(train) if place in claim.places[:-1]]
        lines += [f"Obs: {phrase(claim)}, förbi {place}." for claim in past]
    return lines


class MeetForm(OrderForm):
    async def cautions(self, desk: Desk, book: Book, answers: Answers) -> list[str]:
        trains, is_meet = (answers["train"], answers["other"]), "until" not in answers
        against = _against(await shift_on(desk, book), answers["place"], trains) if is_meet else []
        return [*await super().cautions(desk, book, answers), *against]

    async def vetted(self, shift: Shift, content: Content) -> Content:
        for old in [] if content.cancels else shift.orders:
            if _is_moved_by(old, content) and await awaited(shift, old):
                text = f"{content.text}\nErsätter: {label(old)}, om möte i {old.content.answers['place']}"
                return replace(content, text=text, cancels=old.number)
        return content
