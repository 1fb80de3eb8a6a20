"""The limits that a question brings with it, their wording, and the stop for what was not understood."""

from collections.abc import Iterable, Sequence
from typing import Final

from handlers.facts.routes import title
from handlers.facts.whose_rules import HISTORICAL, credit, is_historical
from handlers.language.question import Question
from handlers.language.slots import Slot
from handlers.replies import wording
from handlers.replies.citing import QUALITY_WORDS, source_line
from handlers.replies.interrupts import Choose
from knowledge.books.book import Book
from knowledge.books.lookups import conditions
from knowledge.books.lookups.limits import Cause, Limit, Profile, SpeedOrder, of_conditions, of_group
from knowledge.books.models.loads import AxleLimit, TrainLimit
from knowledge.books.models.row import Quality, Row
from knowledge.books.models.speeds import Condition
from knowledge.core.network import Route

CAUSES: Final = {
    Cause.BRAKES: "bromsarna",
    Cause.ENGINE: "loket",
    Cause.LINE: "linjen",
    Cause.ENGINE_LOAD: "lokets största tågvikt",
    Cause.AXLE_LOAD: "axeltrycket",
    Cause.AXLES: "axelantalet",
    Cause.BRAKE_GROUP: "bromsgruppen",
    Cause.WAGON: "vagnarnas märkning",
    Cause.ORDER: "order",
    Cause.TIMETABLE: "önskad hastighet",
    Cause.CONDITION: "förutsättningen",
    Cause.RESTRICTION: "nedsättningen",
    Cause.STATION: "driftplatsen",
}
_MOST_QUOTED: Final = 5


class Stopped(Choose):
    """No limit is given, because of words that may lower it."""


def require_understood(question: Question, unusable: Sequence[str] = ()) -> None:
    """No limit is given while a word that may lower it is unaccounted for. `unusable` are conditions of that kind."""
    words = [*question.unread, *unusable][:_MOST_QUOTED]
    if not words:
        return
    rest = question.but(unread=(), conditions=tuple(name for name in question.conditions if name not in unusable))
    plain = rest.but(numbers={s: v for s, v in rest.numbers.items() if rest.spell(s) not in words})
    meanings = {"Svara utan det": plain.spelled(), f"sök {words[0]}"[:60]: f"sök {' '.join(words)}"}
    if plain != rest and {Slot.WEIGHT, Slot.LOAD_AXLES} & set(rest.numbers):
        meanings = {"tågkontroll": rest.but(subject="tågkontroll").spelled(), **meanings}
    unread = wording.all_of(map(wording.quoted, words))
    raise Stopped(
        [
            f"Inget besked: jag kan inte räkna med {unread}, som kan sänka gränsen.",
            "Skriv om frågan, sök i bestämmelserna, eller be om svaret utan det.",
        ],
        meanings,
    )


def limiting(question: Question, book: Book) -> list[str]:
    """The stated conditions that may set a speed limit."""
    return [name for name in question.conditions if not conditions.is_premise(name, book)]


def profile_of(question: Question, book: Book, rulebook: Book | None, places: Sequence[str]) -> Profile:
    everywhere = of_conditions(book, rulebook, question.conditions, places, question.engines, question.wagons)
    for group in question.groups:
        everywhere += of_group(book, rulebook, group) or [Limit(Cause.BRAKE_GROUP, None, name=group)]
    return Profile(
        engines=question.engines or (() if book.engines else ("",)),
        axle_load_t=question.numbers.get(Slot.AXLE_LOAD),
        stated=question.conditions,
        everywhere=everywhere,
        orders=question.orders,
    )


def cause_of(limit: Limit) -> str:
    if limit.cause is Cause.BRAKE_GROUP and limit.name:
        return f"bromsgrupp {limit.name}"
    return limit.name or CAUSES[limit.cause]


def order_line(order: SpeedOrder, route: Route | None = None) -> str:
    return f"{order.label}: högst {wording.kmh(order.kmh)} {title(route or order.route)}."


def doubt_of(limit: Limit) -> str:
    """Return the words that keep a headline from being surer than its source."""
    mended = [row.quality for row in limit.rows if row.quality is not Quality.PRINTED]
    return f"{QUALITY_WORDS[mended[0]].lower()} värde" if mended else ""


def _condition_line(limit: Limit, book: Book, rulebook: Book | None) -> str:
    row = limit.rows[0] if limit.rows else None
    remark = getattr(row, "remark", "")
    if limit.kmh == 0 and isinstance(row, Condition):
        said = f"högst {row.max_wagons} vagnar" if row.max_wagons else f"högst {row.max_axles} axlar"
    else:
        said = "boken ger ingen hastighet" if limit.kmh is None else f"högst {wording.kmh(limit.kmh)}"
    if rulebook and borrowed(rulebook, limit.rows):
        said += f", enligt {credit(rulebook, book)}"
    return f"{wording.sentence(f'{cause_of(limit)}: {said}')} {remark}".strip()


def condition_lines(book: Book, rulebook: Book | None, profile: Profile) -> list[str]:
    """What each condition and brake group allows, and what the book remarks on a premise."""
    limits = [limit for limit in profile.everywhere if limit.name]
    premises = [name for name in profile.stated if conditions.is_premise(name, book, rulebook)]
    remarks = [row.remark for name in premises for row in conditions.named(name, book, rulebook) if row.remark]
    return list(dict.fromkeys([*(_condition_line(limit, book, rulebook) for limit in limits), *remarks]))


def borrowed(rulebook: Book | None, rows: Iterable[Row]) -> list[Row]:
    """Return the rows that are the rulebook's."""
    kinds = (Condition, AxleLimit, TrainLimit)
    return [row for row in rows if rulebook and isinstance(row, kinds) and row in rulebook.rows(type(row))]


def sources_of(book: Book, rulebook: Book | None, rows: Sequence[Row]) -> list[str]:
    """Return the source lines for rows of which some may be the rulebook's."""
    foreign = borrowed(rulebook, rows)
    parts = ((book, [row for row in rows if row not in foreign]), (rulebook, foreign))
    return [
        source_line(each, its) + f" ({HISTORICAL})" * is_historical(each, book) for each, its in parts if each and its
    ]


def against_wish(question: Question, headline: str, kmh: int | None, local: Iterable[int | None] | None = None) -> str:
    """Return the headline, after a yes or no to the speed that was proposed.

    A yes needs the `local` limits on the way, where None is an unknown one. It is never bare: brakes are not checked.
    """
    wanted = question.numbers.get(Slot.SPEED)
    if not wanted or kmh is None:
        return headline
    if kmh < wanted:
        return f"Nej. {headline}"
    if local is None or question.passed_over or set(question.conditions) - set(conditions.BUILT_IN):
        return headline
    if any(each is None or each < wanted for each in local):
        return f"Inte överallt. {headline}"
    return f"Ja, om {'bromsen' if question.engine else 'lok och broms'} medger det. {headline}"
