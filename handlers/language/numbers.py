"""Which number is which: each is tied to a label beside it, or goes by its unit, or stays loose."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import product
from typing import Final

from handlers.language.items import Item, Kind
from handlers.language.proposals import is_speed
from handlers.language.slots import Slot, fits
from handlers.language.tokens import pattern
from handlers.language.vocabulary import Role
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from knowledge.books.models.cells import DASHES

_MOST_NUMBERS: Final = 6
_MORE: Final = pattern(
    r"\b(?:(?:koppla|häng|lägg|sätt|plocka|lasta)\w*(?: vi| jag| man)? (?:på|till)|tar med|tar? på|tar? upp"
    r"|fått på|kommer på|får med|får på|ytterligare|tillkom\w+|tillkoppla\w*|påkoppla\w*|öka\w*(?: \w+)? med|extra)\b"
)
_LESS: Final = pattern(r"\b(?:(?:koppla|ställ|sätt)\w*(?: vi| jag| man)? (?:av|bort|ifrån)|minska\w*(?: \w+)? med)\b")
# After one of these a figure is the whole train's again.
_TOTAL: Final = pattern(r"\b(?:har|väger|totalt|sammanlagt|blir|nu|redan|är|när|bromstal\w*)\b")
_CHANGES: Final = {Slot.WEIGHT, Slot.FORCE, Slot.LOAD_AXLES, Slot.BRAKE_AXLES, Slot.AXLES, Slot.UNBRAKED}


@dataclass(frozen=True)
class Figure:
    text: str
    value: Decimal
    # The slots that its unit allows, or the one that its label names. None means anything.
    slots: tuple[Slot, ...]
    labelled: bool = False
    # Tied only to the message's first word, which may be the command and no label at all.
    by_command: bool = False
    has_unit: bool = False
    # 1 for what is coupled on, and -1 for what is left behind: "80 ton till", "kopplar av 40 ton".
    change: int = 0


@dataclass(frozen=True)
class _Spot:
    text: str
    value: Decimal
    unit: tuple[Slot, ...]
    first: int
    last: int


def _value(text: str) -> Decimal:
    plain = re.sub(f"[{DASHES}]", "-", text).replace(" ", "").replace(",", ".").replace("+", ".")
    if plain.count(".") > 1 or len(plain) > 15:
        raise Refused(f"Jag kan inte läsa talet {wording.quoted(text)}. Skriv till exempel 1250 eller 12,5.")
    return Decimal(f"{Decimal(plain).normalize():f}")


def _is_thousands(items: Sequence[Item], index: int) -> bool:
    """ "1 250" is one number, but "bromstal 8 250 ton" and "tåg 5 400 ton" are two."""
    pair = items[index : index + 2]
    if len(pair) < 2 or pair[1].kind is not Kind.NUMBER or pair[1].start != pair[0].end + 1:
        return False
    if not (re.fullmatch(r"-?[1-9][0-9]{0,2}", pair[0].text) and re.fullmatch(r"[0-9]{3}([.,][0-9]+)?", pair[1].text)):
        return False
    if pair[1].text.startswith("0"):
        return True
    label = items[index - 1].word.label if index else None
    if label is Slot.TRAIN or (len(pair[0].text) > 1 and label is not Slot.WEIGHT):
        return False
    if label is not Slot.RATIO:
        return len(pair[0].text) == 1
    others = [i for i, item in enumerate(items) if item.kind is Kind.NUMBER and i not in (index, index + 1)]
    ratio_elsewhere = any(items[i - 1].word.label in (None, Slot.RATIO) and not _unit(items, i) for i in others)
    return index == 1 and (ratio_elsewhere or int(pair[0].text) < 4)


def _unit(items: Sequence[Item], index: int) -> tuple[Slot, ...]:
    after = items[index + 1 : index + 4]
    if not after:
        return ()
    # In "bromstal 54 km 34" the km belongs to the number after it.
    if (
        after[0].word.label
        and len(after) > 1
        and after[1].kind is Kind.NUMBER
        and not (after[2:] and after[2].word.unit)
    ):
        return ()
    return after[0].word.unit


def _spots(items: Sequence[Item]) -> Iterator[_Spot]:
    index = 0
    while index < len(items):
        first = index
        if items[index].kind is Kind.NUMBER:
            text = items[index].text
            if _is_thousands(items, index):
                index += 1
                text += " " + items[index].text
                while re.fullmatch(r"[0-9]{3}", items[index + 1].text if index + 1 < len(items) else "") and (
                    items[index + 1].text.startswith("0")
                ):
                    index += 1
                    text += " " + items[index].text
            unit = _unit(items, index)
            if "+" in text and unit and Slot.KM not in unit:
                raise Refused(f"Jag räknar inte ut {wording.quoted(text)}. Skriv summan som ett tal.")
            index += bool(unit)
            yield _Spot(text, _value(text), (Slot.KM,) if "+" in text else unit, first, index)
        index += 1


def _label_beside(items: Sequence[Item], spot: _Spot, direction: int) -> int | None:
    index = spot.first - 1 if direction < 0 else spot.last + 1
    while 0 <= index < len(items) and (
        items[index].word.role is Role.LINK if direction < 0 else items[index].text.lower() == "i"
    ):
        index += direction
    if not 0 <= index < len(items) or (label := items[index].word.label) is None:
        return None
    if (index and items[index - 1].word.role is Role.ASKING) or (spot.unit and label not in spot.unit):
        return None
    if direction > 0 and label in (Slot.TRAIN, Slot.KM):
        return None
    # "420 ton bromskraft 90 utan broms" does not say that 90 is unbraked.
    if (
        direction > 0
        and label in (Slot.UNBRAKED, Slot.CUT_OUT)
        and spot.first
        and items[spot.first - 1].word.label is Slot.FORCE
    ):
        return None
    # In "bromstal 770 16" the first word is the command, since 770 is no bromstal.
    return None if index == _command(items) and spot.value > 0 and not _could_be(label, spot.value) else index


def _could_be(label: Slot, value: Decimal) -> bool:
    return label is not Slot.RATIO or fits(label, value.to_integral_value())


def _command(items: Sequence[Item]) -> int | None:
    return next((i for i, item in enumerate(items) if item.kind is not Kind.PAUSE and not item.word.role), None)


def _merit(items: Sequence[Item], spots: Sequence[_Spot], ties: Sequence[int | None]) -> tuple[int, ...]:
    slots = [
        items[tie].word.label if tie is not None else spot.unit[0] if spot.unit else None
        for spot, tie in zip(spots, ties, strict=True)
    ]
    by_size = sorted(zip(slots, spots, strict=True), key=lambda pair: pair[1].value)
    values = {slot: spot.value for slot, spot in by_size if slot}
    return (
        len(values),
        sum(tie is not None for tie in ties),
        _command(items) not in ties,
        values.get(Slot.FORCE, 0) <= values.get(Slot.WEIGHT, 10**6),
        sum(tie is not None and tie < spot.first for spot, tie in zip(spots, ties, strict=True)),
    )


def _change_after(items: Sequence[Item], last: int) -> int:
    word = items[last + 1].text.lower() if last + 1 < len(items) else ""
    if word == "till":
        # Not "150 ton till Särna", nor "vad räcker 90 ton till".
        ends = all(
            i.kind is Kind.PAUSE or i.word.role in (Role.AT, Role.LINK, Role.AND) or i.text == "med"
            for i in items[last + 2 : last + 3]
        )
        return int(ends and not any(item.text.lower().startswith("räck") for item in items))
    return (
        1 if word in ("extra", "mer", "ytterligare", "tyngre") else -1 if word in ("mindre", "lättare", "färre") else 0
    )


def _change(items: Sequence[Item], spot: _Spot, tie: int | None, slot: Slot) -> int:
    if change := _change_after(items, max(spot.last, tie or 0)):
        return change
    before = " ".join(item.text for item in items[: spot.first])
    cues = [(found.end(), change) for cue, change in ((_MORE, 1), (_LESS, -1)) for found in cue.finditer(before)]
    end, change = max(cues, default=(0, 0))
    # In "hur mycket kan vi koppla på" the cue is what is asked.
    asks = any(item.word.role is Role.ASKING for item in items[: spot.first]) and len(before) > end
    # Brakes are added only when they come "med" the wagons. To take them as the whole train's is the safer reading.
    apart = slot in (Slot.FORCE, Slot.BRAKE_AXLES) and change > 0 and " med" not in before[end:]
    return 0 if asks or apart or _TOTAL.search(before, end) else change


def read_figures(items: Sequence[Item]) -> tuple[list[Figure], set[int]]:
    """The message's numbers, and the indexes of the labels and units that they use up."""
    spots = list(_spots(items))
    if len(spots) > _MOST_NUMBERS:
        raise Refused("Meddelandet har fler tal än någon fråga behöver. Ställ en fråga i taget.")
    options = [dict.fromkeys((_label_beside(items, spot, -1), _label_beside(items, spot, 1), None)) for spot in spots]
    possible = (ties for ties in product(*options) if len(set(ties) - {None}) == sum(t is not None for t in ties))
    ties = max(possible, key=lambda ties: _merit(items, spots, ties))
    figures = []
    for spot, tie in zip(spots, ties, strict=True):
        label = None if tie is None else items[tie].word.label
        slots = (label,) if label else spot.unit
        slots = slots or ((Slot.SPEED,) if is_speed(items, spot.first, spot.last, spot.value) else ())
        if Slot.KM not in slots and re.fullmatch(r"[1-9][0-9]{0,2}[.,][0-9]{3}", spot.text):
            whole, part = re.sub(r"[.,]", "", spot.text), wording.number(spot.value)
            raise Refused(
                f"{wording.quoted(spot.text)} kan betyda både {whole} och {part}. Skriv talet utan tusentalstecken."
            )
        change = _change(items, spot, tie, slots[0]) if _CHANGES & set(slots[:1]) else 0
        if change and label is Slot.UNBRAKED:
            # What is coupled on counts as unbraked anyway.
            slots = (Slot.WEIGHT,) if spot.unit else (Slot.LOAD_AXLES,)
        figures.append(
            Figure(
                spot.text,
                spot.value,
                slots,
                bool(label),
                bool(label) and tie == _command(items),
                bool(spot.unit),
                change,
            )
        )
    used = {index for spot in spots for index in range(spot.first, spot.last + 1)}
    return figures, used | {tie for tie in ties if tie is not None}
