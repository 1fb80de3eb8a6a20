"""What is left of a train's brakes when some are said to be missing, cut out or worth half."""

from dataclasses import dataclass
from decimal import Decimal

from handlers.facts.brakes import METHODS
from handlers.language.question import Missing, Question
from handlers.language.slots import Slot
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from knowledge.books.book import Book
from knowledge.books.lookups.consist import numbered
from knowledge.core.vehicles import HALF


@dataclass(frozen=True)
class Left:
    numbers: dict[Slot, Decimal]
    remarks: list[str]
    # Set when the brakes are only the most that they can be, and to be asked for unless even that is too little.
    missing: Missing | None = None


def says_lost(question: Question) -> bool:
    return question.no_brakes or bool(question.wagon_numbers or {Slot.UNBRAKED, Slot.CUT_OUT} & set(question.numbers))


def _halved(question: Question, book: Book, brakes: Decimal | None) -> tuple[Decimal, str]:
    rows = [numbered(book, str(number)) for number in question.wagon_numbers]
    if None in rows:
        raise Refused(f"{book.manifest.short_title} säger inget om de vagnarna. Ange tågets broms utan vagnnummer.")
    braked = Decimal(sum(row.braked_axles or 0 for row in rows if row))
    halves = braked if brakes is None else min(braked, brakes)
    remark = f"På de vagnarna är {wording.number(halves)} bromsade axlar halva bromsaxlar, oavsett vikt."
    return (brakes or braked) - halves * HALF, remark


def brakes_left(question: Question, book: Book, numbers: dict[Slot, Decimal]) -> Left:
    """`numbers` are the question's, on top of whatever else is known of the train."""
    method = METHODS.get(book.manifest.brakes.method, METHODS["weight"])
    numbers = dict(numbers)
    unbraked, cut_out = numbers.pop(Slot.UNBRAKED, None), numbers.pop(Slot.CUT_OUT, None)
    brakes, remarks, missing = numbers.get(method.brakes), [], None
    if question.wagon_numbers:
        brakes, remark = _halved(question, book, brakes)
        remarks.append(remark)
    if cut_out is not None:
        brakes = max((brakes or Decimal(0)) - cut_out, Decimal(0))
        remarks.append(f"Avstängd broms räknas inte: {method.of_brakes(brakes)} återstår.")
    if unbraked is not None:
        braked = numbers.setdefault(method.load, unbraked) - unbraked
        if braked < 0:
            raise Refused(f"Det obromsade, {method.of_load(unbraked)}, är mer än hela tåget. Se över talen.")
        remarks.append(f"Med {method.of_load(unbraked)} obromsat räknar jag med högst {method.of_brakes(braked)}.")
        if brakes is None and braked and method.brakes is Slot.FORCE:
            missing = Missing(Slot.FORCE, f"Obromsad vikt säger inte hur stor bromskraften är. {method.ask_brakes}")
        brakes = braked if brakes is None else min(brakes, braked)
    if question.no_brakes:
        brakes = Decimal(0)
        remarks.append("Jag räknar utan verksam broms. Ange annars den broms som är kvar.")
    return Left(numbers if brakes is None else numbers | {method.brakes: brakes}, remarks, missing)
