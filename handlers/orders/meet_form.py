"""An order about a meet, which takes the place of an earlier one about the same meet."""

from dataclasses import replace

from handlers.forms.order_form import OrderForm
from handlers.shift.delivering import label
from handlers.shift.meets import awaited, pair_of
from handlers.shift.shift import Shift
from knowledge.operations.orders import Content, Order


def _is_moved_by(old: Order, new: Content) -> bool:
    was, now = old.content.answers, new.answers
    is_alike = old.content.form == new.form and (new.form == "S9" or was["kind"] == now["kind"] == "vso möte")
    if not is_alike or {*pair_of(old)} != {now["train"], now["other"]}:
        return False
    return bool(was["place"] != now["place"])


class MeetForm(OrderForm):
    async def vetted(self, shift: Shift, content: Content) -> Content:
        for old in [] if content.cancels else shift.orders:
            if _is_moved_by(old, content) and await awaited(shift, old):
                text = f"{content.text}\nErsätter: {label(old)}, om möte i {old.content.answers['place']}"
                return replace(content, text=text, cancels=old.number)
        return content
