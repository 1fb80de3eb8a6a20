"""What vehicles weigh together, as the book counts it."""

import re
from decimal import Decimal
from typing import Final

from handlers.catalogue.entries import Lookup
from handlers.language.library import Library
from handlers.language.tokens import pattern
from handlers.replies import wording
from handlers.replies.citing import cited
from handlers.replies.interrupts import Interrupt, Refused
from handlers.replies.reply import Reply, Status
from handlers.trains.caveats import caveat_lines
from handlers.trains.describing import LACKS, read_vehicles
from knowledge.books.book import Book
from knowledge.books.lookups.consist import Counted, Lack, UncountableError, weigh
from knowledge.books.models.loads import WeightRule
from knowledge.core.vehicles import Vehicle, rounded

# A question on the brakes, or on a km post and a stretch.
_OTHER: Final = pattern(r"broms(?:tal|kraft)|[0-9]\+[0-9]{3}\b.*[a-z]{2}[-–—]")
_SUM: Final = pattern(
    r"(?:väg ihop|(?:(?:vilken |vad är )?(?:vagn|tåg)?vikt(?:en)?|vad väger)"
    r"(?=.*(?:\+|överksam|[0-9].*(?:djur|styckegods|manskap)|vagn\b.*[0-9])))"
    r"(?: räknas)?[\s:]+(?P<terms>.+)"
)


def _weighed(book: Book, text: str) -> list[Counted]:
    if re.fullmatch(r"[0-9]{1,3}([.,][0-9]{1,2})?", text) and (weight := Decimal(text.replace(",", "."))):
        return [Counted(Vehicle(), weight)]
    try:
        counted = [weigh(book, vehicle) for vehicle in read_vehicles(text)]
        if counted[0].exact_t is None:
            raise UncountableError(Lack.WEIGHT)
    except UncountableError as error:
        lost = [row for row in book.rows(WeightRule) if row.amount is None and error.lack is Lack.STANDARD_LOAD]
        cause = f"{wording.quoted(text)}: {LACKS[error.lack]}."
        status = Status.UNKNOWN if error.lack in (Lack.STANDARD_LOAD, Lack.ENGINE_RULE) else Status.REFUSED
        raise Interrupt.of(cited(book, [cause], lost, status=status)) from None
    except Refused as fault:
        raise Refused(
            f"{wording.quoted(text)}: {fault.reply.text}. Skriv till exempel ”vagnvikt 12,5 + 12,4”."
        ) from None
    return counted


def _read(text: str, _: Library) -> list[str] | None:
    match = _SUM.fullmatch(text)
    return [term.strip() for term in match["terms"].split("+")] if match and not _OTHER.search(match["terms"]) else None


def _weight(terms: list[str], library: Library) -> Reply:
    book = library.book
    counted = [each for term in terms for each in _weighed(book, term)]
    weights = [each.exact_t or Decimal(0) for each in counted]
    total = sum(map(rounded, weights))
    working = f"{' + '.join(map(wording.number, weights))} → {' + '.join(str(rounded(weight)) for weight in weights)}"
    lines = [f"Vagnvikt: {wording.tonnes(total)}"]
    if len(weights) > 1 or weights != [total]:
        lines.append(f"{working}: varje fordon avrundas för sig, ett halvt ton uppåt.")
    rows = [row for each in counted for row in each.rows]
    for rule in dict.fromkeys(row for row in rows if isinstance(row, WeightRule)):
        per = {"tare": "gånger taran", "vehicle": "ton last per vagn", "axle": "ton last per axel"}[rule.per]
        lines.append(f"Boken räknar {wording.number(rule.amount or 0)} {per}.")
    source = [row for row in book.rows(WeightRule) if row.quality == "printed"][:1]
    return cited(book, lines, rows or source, warnings=caveat_lines(counted), data={"weight_t": total})


ENTRIES = (
    Lookup(
        name="väg ihop",
        summary="fordonens sammanlagda vikt, som boken räknar den",
        examples=("vagnvikt 12,5 + 12,4 + 30,5", "vagnvikt overksamt ellok 80 ton"),
        tables=(WeightRule,),
        read=_read,
        answer=_weight,
    ),
)
