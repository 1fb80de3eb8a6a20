"""Brakes against load: the brakes needed, the load allowed and the bromstal held, in tonnes or in axles."""

from dataclasses import replace
from decimal import Decimal

from handlers.facts.brakes import Calculator, Method, Worked, method_of
from handlers.language.question import Missing, Question
from handlers.language.slots import Slot
from handlers.replies import wording
from handlers.replies.citing import cited
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply
from knowledge.books.book import Book
from knowledge.books.models.loads import NumberedWagon


def _reply(book: Book, worked: Worked, choices: tuple[str, ...] = ()) -> Reply:
    return cited(book, [worked.headline, *worked.working], worked.rows, data=worked.data, choices=choices)


def brakes_alone(book: Book, method: Method, brakes: Decimal) -> Reply:
    data = {method.brakes.value: wording.plain(brakes)}
    return cited(
        book,
        [method.needed.format(wording.number(brakes))],
        [row for row in book.rows(NumberedWagon) if row.half_brake_axles],
        data=data,
    )


def _either_way(book: Book, calculator: Calculator, tonnes: Decimal, ratio: int) -> Reply:
    """ "bromskraft 200 ton bromstal 16" may give the brake force, or ask for it."""
    as_weight, as_force = calculator.needed(tonnes, ratio), calculator.allowed(tonnes, ratio)
    readings = [(as_force, "bromskraften"), (as_weight, "vagnvikten")]
    if as_force.is_calculated:
        readings.reverse()
    (first, first_is), (second, second_is) = readings
    lines = [f"{first.headline}, om {wording.tonnes(tonnes)} är {first_is}", *first.working, ""]
    lines += [f"{second.headline}, om {wording.tonnes(tonnes)} är {second_is}", *second.working]
    return cited(book, lines, first.rows + second.rows, data=second.data | first.data)


def answer(question: Question, book: Book) -> Reply:
    method = method_of(question, book)
    calculator = Calculator(book, method)
    load, brakes = question.numbers.get(method.load), question.numbers.get(method.brakes)
    ratio = int(question.numbers[Slot.RATIO]) if Slot.RATIO in question.numbers else None
    if brakes is not None and ratio is not None:
        if load is None and Slot.FORCE in question.asked and Slot.WEIGHT not in question.asked:
            return _either_way(book, calculator, brakes, ratio)
        allowed = calculator.allowed(brakes, ratio, load)
        if load is not None and allowed.value < load:
            needed = calculator.needed(load, ratio)
            allowed.working.insert(1, f"För hela tåget krävs {method.of_brakes(needed.value)}.")
            allowed.rows.extend(needed.rows)
            allowed.data.setdefault(method.brakes.value, needed.value)
        return _reply(book, allowed)
    if load is not None and ratio is not None:
        return _reply(book, calculator.needed(load, ratio))
    if load is None and brakes == 0:
        return cited(book, ["Tåget får inte gå utan verksam broms."], [], data={"brake_ratio": 0})
    if load is not None and brakes is not None:
        if brakes > 3 * load:
            raise Refused(f"{method.of_brakes(brakes)} är inte rimligt för {method.of_load(load)}. Är talen omkastade?")
        held = calculator.held(load, brakes)
        if not brakes:
            held = replace(held, headline="Bromstal: 0. Tåget får inte gå utan verksam broms.")
        return _reply(book, held, (f"hastighet bromstal {held.value}",) if 0 < held.value <= 150 else ())
    if ratio is not None or (load is None and brakes is None):
        if method.load in question.asked:
            raise Missing(method.brakes, method.ask_brakes)
        raise Missing(method.load, method.ask_load)
    given = method.of_load(load) if load is not None else method.of_brakes(brakes or 0)
    raise Missing(Slot.RATIO, f"Vilket bromstal gäller? Jag har {given}.")
