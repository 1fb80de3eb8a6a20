"""A message's numbers put into a question's slots. A number goes only where nothing else fits."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import permutations
from typing import Final

from handlers.catalogue.entries import Subject
from handlers.language.asides import SPOKEN
from handlers.language.items import Kind
from handlers.language.lexicon import lexicon
from handlers.language.numbers import Figure
from handlers.language.proposals import asks_last, is_round_speed
from handlers.language.question import Given, Part, Question
from handlers.language.reading import Reading
from handlers.language.slots import RANGES, Slot, fits, require_fit
from handlers.language.tokens import tokenize
from handlers.language.trains import which_train
from handlers.replies import wording
from handlers.replies.button import Button
from handlers.replies.interrupts import Choose, Refused
from knowledge.books.lookups.train_names import trains_called

_FEW_WAGONS: Final = 10
_LIKELY: Final = (Slot.SPEED, Slot.WEIGHT, Slot.DESCENT, Slot.AXLE_LOAD, Slot.FORCE, Slot.AXLES, Slot.KM)


def _by_unit(figure: Figure, taken: dict[Slot, Decimal], subject: Subject, wanted: Iterable[Given | None]) -> Slot:
    """Tonnes are a weight, unless the brake force is what is being talked about."""
    for slot in figure.slots:
        if slot in wanted and slot not in taken:
            return slot
    usual = (slot for slot in figure.slots if slot in subject.takes and slot is not Slot.AXLE_LOAD)
    return next(usual, figure.slots[0])


def _doubts_command(figure: Figure, figures: Sequence[Figure]) -> bool:
    """In "bromstal 50 40" the first word may be just the command, and either number the bromstal."""
    others = [other for other in figures if other is not figure]
    return figure.by_command and len(others) == 1 and not others[0].slots and fits(figure.slots[0], others[0].value)


def _as_engine(figure: Figure, reading: Reading) -> str | None:
    match = reading.book.derived(lexicon).engines.at(tokenize(figure.text), 0)
    if match and len(match.names) > 1:
        meanings = {name: reading.text.replace(figure.text, f"lok {name}", 1) for name in match.names}
        raise Choose(f"Menar du {wording.one_of(match.names)} med {wording.quoted(figure.text)}?", meanings)
    return match.names[0] if match else None


def _with_changes(question: Question, figures: Sequence[Figure], subject: Subject) -> Question:
    """What is coupled on adds to the figure that the question has, or else to the remembered train."""
    if less := [figure for figure in figures if figure.change < 0]:
        raise Refused(
            f"Jag drar inte av {less[0].text}, eftersom avkopplade vagnar tar sin broms med sig. "
            "Ange tågets nya vikt och broms.",
            ["vagnlista", f"hjälp {subject.name}"],
        )
    numbers, added = dict(question.numbers), dict[Slot, Decimal]()
    for figure in figures:
        slot = figure.slots[0]
        require_fit(slot, figure.value, figure.text)
        target = numbers if slot in numbers else added
        target[slot] = target.get(slot, Decimal(0)) + figure.value
    return question.but(numbers=numbers, added=added)


def _with_train(question: Question, reading: Reading) -> Question:
    """The train that this message names, by its name in the book."""
    number = question.numbers.get(Slot.TRAIN)
    typed = [f.text for f in reading.figures if f.value == number and f.slots in ((), (Slot.TRAIN,))]
    names = [reading.name(item) for item in reading.of(Kind.TRAIN)]
    if typed:
        meant = trains_called(reading.book, str(number)) or (str(number),)
        if len(meant) > 1:
            items = [item for item in reading.of(Kind.NUMBER) if item.text == typed[0].split()[0]]
            item = max(
                items, key=lambda item: bool((label := reading.beside(item, -1)) and label.word.label is Slot.TRAIN)
            )
            raise which_train(meant, reading.text, item.start, item.start + len(typed[0]))
        names += meant
    if len(set(names)) > 1:
        raise Refused(f"Jag fick flera tåg: {wording.all_of(names)}. Fråga om ett i taget.")
    return question.about_train(names[0]) if names else question


def fill_numbers(question: Question, reading: Reading, subject: Subject, missing: Given | None) -> Question:
    """`question` holds what is carried over from the one before; this message's numbers replace those."""
    changes = [figure for figure in reading.figures if figure.change]
    filled = _with_train(_fill(question, reading, subject, missing), reading)
    return _with_changes(filled, changes, subject) if changes else filled


def _with_one_speed(question: Question, figures: list[Figure], reading: Reading) -> tuple[Question, list[Figure]]:
    """Keep the speed that is proposed. One that is only told stops the answer if it is lower: it may be a limit."""
    engines = reading.book.derived(lexicon).engines
    bare = [each for each in figures if not each.slots and not engines.at(tokenize(each.text), 0)]
    speeds = [
        each
        for each in figures
        if each.slots[:1] == (Slot.SPEED,) or (each in bare and is_round_speed(each.value, each.text, reading.text))
    ]
    if not speeds:
        return question, figures
    proposed = speeds[-1] if asks_last(reading.text, speeds[-1].text) else max(speeds, key=lambda each: each.value)
    question = question.but(
        unread=tuple(f"{each.text} km/h" for each in speeds if each.value < proposed.value),
        passed_over=tuple(f"{each.text} km/h" for each in speeds if each.value > proposed.value),
    )
    return question, [*(each for each in figures if each not in speeds), replace(proposed, slots=(Slot.SPEED,))]


def _without_few_wagons(question: Question, figures: list[Figure], reading: Reading) -> tuple[Question, list[Figure]]:
    """Pass over a count of wagons behind a steam engine that is too small to reach any limit on axles."""
    engines = [reading.book.engines[name].kind for name in question.engines]
    few = [
        each
        for each in figures
        if not each.slots and each.value <= _FEW_WAGONS and re.search(rf"\b{each.value} vagnar\b", reading.text)
    ]
    if len(few) != 1 or engines != ["steam"] or question.conditions:
        return question, figures
    question = question.but(passed_over=(*question.passed_over, f"{few[0].text} vagnar"))
    return question, [each for each in figures if each not in few]


def _fill(question: Question, reading: Reading, subject: Subject, missing: Given | None) -> Question:
    open_slots = subject.loose(question.but(numbers={}))
    figures = [
        replace(figure, slots=())
        if _doubts_command(figure, reading.figures) and figure.slots[0] in open_slots and len(open_slots) > 1
        else figure
        for figure in reading.figures
        if not figure.change
    ]
    if subject.name == "hastighet" and len(reading.items) >= SPOKEN:
        question, figures = _with_one_speed(question, figures, reading)
        question, figures = _without_few_wagons(question, figures, reading)
    numbers: dict[Slot, Decimal] = {}
    for figure in sorted((figure for figure in figures if figure.slots), key=lambda figure: not figure.labelled):
        slot = _by_unit(figure, numbers, subject, {missing, *(question.asked & set(question.numbers))})
        require_fit(slot, figure.value, figure.text)
        if numbers.setdefault(slot, figure.value) != figure.value:
            both = f"{wording.number(numbers[slot])} och {figure.text}"
            hint = " Skriv ”bromskraft” före bromskraften." if slot is Slot.WEIGHT else ""
            raise Refused(f"Jag fick två värden för {RANGES[slot].label}: {both}. Ange ett av dem.{hint}")
    carried = [slot for slot in question.numbers if slot not in numbers]
    question = question.but(numbers=question.numbers | numbers)
    loose = [figure for figure in figures if not figure.slots]
    if len(loose) == 1 and Part.ENGINE in subject.takes and not isinstance(missing, Slot):
        engine = _as_engine(loose[0], reading)
        if engine and not subject.loose(question):
            return question.but(engine=engine)
    if not loose:
        return question
    if counts := [figure for figure in loose if re.search(rf"\b{re.escape(figure.text)} \w*vagnar", reading.text)]:
        return _place_loose(question, counts, [])
    if isinstance(missing, Slot) and missing not in numbers and len(loose) == 1:
        return _place_loose(question, loose, [missing])
    free = [slot for slot in subject.loose(question) if slot not in question.numbers]
    try:
        return _place_loose(question, loose, carried or free)
    except Refused as refusal:
        raise refusal.offering(_with_units(loose, question, reading, subject)) from None


def _with_units(loose: Sequence[Figure], question: Question, reading: Reading, subject: Subject) -> list[Button]:
    """Return a button for each likely unit of a lone figure. It asks the whole message again, so no word is lost."""
    items = [item for item in reading.of(Kind.NUMBER) if item.text == loose[0].text]
    if len(loose) > 1 or len(items) != 1:
        return []
    slots = (slot for slot in _LIKELY if slot in subject.takes and slot not in question.numbers)
    spelled = (question.but(numbers={x: loose[0].value}).spell(x) for x in slots if fits(x, loose[0].value))
    return [Button(each, reading.rewritten(items[0], each)) for each in spelled][:3]


def _place_loose(question: Question, loose: Sequence[Figure], slots: Sequence[Slot]) -> Question:
    readings = [
        dict(zip(chosen, (figure.value for figure in loose), strict=True))
        for chosen in permutations(slots, len(loose))
        if all(fits(slot, figure.value) for slot, figure in zip(chosen, loose, strict=True))
    ]
    meant = {
        (each := question.but(numbers=question.numbers | dict(sorted(r.items())))).spelled(): each for r in readings
    }
    if len(meant) == 1:
        return next(iter(meant.values()))
    written = wording.all_of(figure.text for figure in loose)
    if meant:
        raise Choose(f"Jag är inte säker på vad {written} står för. Vilket menar du?", {text: text for text in meant})
    if len(slots) == len(loose) == 1:
        require_fit(slots[0], loose[0].value, loose[0].text)
    odd = [figure for figure in loose if not any(fits(slot, figure.value) for slot in slots)]
    if slots and odd:
        kinds = wording.one_of(RANGES[slot].label for slot in slots)
        raise Refused(f"{wording.quoted(odd[0].text)} är inte rimligt som {kinds}. Se över talet och fråga igen.")
    raise Refused(
        f"Jag vet inte vad {written} står för. Ta bort talet, eller skriv vad det är: 770 ton, 60 km/h, km 29+380.",
        [f"hjälp {question.subject}"],
    )
