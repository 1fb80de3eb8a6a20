"""The brake table's three procedures with their working, in tonnes or in axles."""

from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Final

from handlers.language.question import Question
from handlers.language.slots import Slot
from handlers.replies import wording
from handlers.replies.citing import cited
from handlers.replies.interrupts import Interrupt
from handlers.replies.reply import Status
from knowledge.books.book import Book
from knowledge.books.lookups.braking import load_table
from knowledge.books.models.row import Row
from knowledge.core.load_table import Lookup, UnreadableCellError


@dataclass(frozen=True)
class Method:
    """The words and keys of one way to count."""

    load: Slot
    brakes: Slot
    load_unit: str
    brakes_unit: str
    needed: str
    allowed: str
    allowed_key: str
    spare_key: str
    ask_load: str
    ask_brakes: str

    def of_load(self, value: Decimal | int) -> str:
        return f"{wording.number(value)} {self.load_unit}"

    def of_brakes(self, value: Decimal | int) -> str:
        return f"{wording.number(value)} {self.brakes_unit}"


METHODS: Final = {
    "weight": Method(
        *(Slot.WEIGHT, Slot.FORCE, "ton", "ton bromskraft", "Bromskraft: {} ton", "Största vagnvikt: {} ton"),
        *("max_weight_t", "spare_weight_t", "Vilken vagnvikt, i ton?", "Vilken bromskraft har tåget, i ton?"),
    ),
    "axles": Method(
        *(
            Slot.LOAD_AXLES,
            Slot.BRAKE_AXLES,
            "lastaxlar",
            "bromsaxlar",
            "Bromsaxlar: {}",
            "Lastaxlar: högst {}",
        ),
        *("load_axles", "spare_axles", "Hur många lastaxlar har tåget?", "Hur många bromsaxlar har tåget?"),
    ),
}


@dataclass(frozen=True)
class Worked:
    value: int
    headline: str
    working: list[str]
    data: dict[str, Any]
    rows: list[Row] = field(default_factory=list)
    is_too_long: bool = False
    # The train lies outside the table.
    is_calculated: bool = False


def method_of(question: Question, book: Book) -> Method:
    """The book's way to count, which the question must follow."""
    method = METHODS.get(book.manifest.brakes.method)
    foreign = [m for m in METHODS.values() if m is not method and question.given & {m.load, m.brakes}]
    if method is None or not book.derived(load_table).rows:
        raise Interrupt(Status.UNKNOWN, f"{book.manifest.short_title} har ingen sådan bromstabell. Byt bok.", ["bok"])
    if foreign:
        raise Interrupt(
            Status.UNKNOWN,
            f"{book.manifest.short_title} räknar i {method.load_unit} och {method.brakes_unit}, "
            f"inte i {foreign[0].load_unit}. Fråga så, eller byt bok.",
            ["hjälp bromstal", "bok"],
        )
    return method


class Calculator:
    def __init__(self, book: Book, method: Method) -> None:
        self._book = book
        self._method = method
        self._printed = book.derived(load_table)
        self._table = self._printed.table

    def _look(self, procedure: Callable[[], Lookup]) -> tuple[Lookup, list[Row], dict[str, Any]]:
        try:
            found = procedure()
        except UnreadableCellError as error:
            where = f"bromstal {error.cell.ratio} och {self._method.of_brakes(error.cell.brakes)}"
            lines = [f"Okänt: tabellens ruta för {where} går inte att läsa.", "Prova närmast högre bromstal."]
            unknown = cited(self._book, lines, [self._printed.rows[error.cell]], status=Status.UNKNOWN)
            raise Interrupt.of(unknown) from error
        rows = [self._printed.rows[found.cell]] if found.cell else []
        return found, rows, {"basis": "table" if found.cell else "calculated"}

    @staticmethod
    def _row_used(found: Lookup, ratio: int) -> list[str]:
        if found.cell and found.cell.ratio != ratio:
            return [f"Bromstal {ratio} har ingen rad; närmast högre är {found.cell.ratio}."]
        return []

    def needed(self, load: Decimal, ratio: int) -> Worked:
        if (cap := self._table.cap(ratio)) and cap.load and load > cap.load:
            most = self._method.of_load(cap.load)
            lines = [
                f"Tåget får inte gå: högst {most} vid bromstal {ratio}",
                "Där slutar tabellens rad, och fler bromsaxlar hjälper inte.",
            ]
            data = {self._method.allowed_key: cap.load, "brake_ratio": ratio, "may_run": False}
            raise Interrupt.of(cited(self._book, lines, [self._printed.rows[cap]], data=data))
        found, rows, data = self._look(lambda: self._table.brakes_needed(load, ratio))
        given = f"{self._method.of_load(load)} vid bromstal {ratio}"
        if found.cell is None:
            working = [f"Beräknat, eftersom {given} ligger utanför tabellen:"]
            working.append(f"{wording.number(load)} × {ratio} ÷ 100, avrundat uppåt.")
            if found.value - load * ratio / 100 >= 1:
                working.append("Höjt till det som radens sista ruta kräver.")
        elif found.cell.load == load:
            working = [f"{given} står i tabellen."]
        else:
            working = [f"{given} → närmast högre tabellvärde {self._method.of_load(found.cell.load or 0)}."]
        data |= {self._method.brakes.value: found.value, "brake_ratio": ratio}
        headline = self._method.needed.format(wording.number(found.value))
        return Worked(
            found.value, headline, working + self._row_used(found, ratio), data, rows, is_calculated=not found.cell
        )

    def _column_used(self, found: Lookup, brakes: Decimal) -> str:
        given = self._method.of_brakes(brakes)
        if found.cell and found.cell.brakes != brakes:
            return f"{given} → närmast lägre kolumn {found.cell.brakes}"
        return given

    def allowed(self, brakes: Decimal, ratio: int, load: Decimal | None = None) -> Worked:
        method = self._method
        found, rows, data = self._look(lambda: self._table.load_allowed(brakes, ratio))
        if found.cell is None:
            working = [f"Beräknat, eftersom {method.of_brakes(brakes)} vid bromstal {ratio} ligger utanför tabellen:"]
            working.append(f"100 × {wording.number(brakes)} ÷ {ratio}, avrundat nedåt.")
        else:
            working = [
                f"{self._column_used(found, brakes)}, vid bromstal {ratio}.",
                *self._row_used(found, ratio),
            ]
        data |= {method.allowed_key: found.value, "brake_ratio": ratio}
        if load is not None:
            spare = found.value - load
            data[method.spare_key] = wording.plain(spare)
            has = f"Tåget har {method.of_load(load)}"
            verdict = (
                f"{has}: {method.of_load(spare)} till får kopplas." if spare > 0 else f"{has}: inget mer får kopplas."
            )
            working.insert(0, verdict if spare >= 0 else f"{has}: {method.of_load(-spare)} för mycket.")
        headline = method.allowed.format(wording.number(found.value))
        return Worked(found.value, headline, working, data, rows, is_calculated=not found.cell)

    def held(self, load: Decimal, brakes: Decimal) -> Worked:
        found, rows, data = self._look(lambda: self._table.ratio_held(load, brakes))
        weight = self._method.of_load(load)
        longest = self._table.cap(1)
        if longest and longest.load and load > longest.load:
            headline = f"Tåget får inte gå: tabellen slutar vid {self._method.of_load(longest.load)}"
            working = [f"Tabellen medger högst {self._method.of_load(longest.load)}, vad bromsarna än är."]
            data["brake_ratio"], rows = 0, [self._printed.rows[longest]]
            return Worked(0, headline, working, data, rows, is_too_long=True, is_calculated=not found.cell)
        if found.cell and found.cell.brakes < brakes - 1 and found.cell == self._table.cap(found.value):
            working = [f"Raderna för högre bromstal slutar före {weight}."]
        elif not self._table.ratios:
            working = [f"100 × {self._method.of_brakes(brakes)} ÷ {weight}, avrundat nedåt."]
        elif found.cell is None:
            first, last = self._table.ratios[0], self._table.ratios[-1]
            working = [f"Beräknat, eftersom tåget ligger utanför tabellen (bromstal {first}–{last}):"]
            working.append(f"100 × {self._method.of_brakes(brakes)} ÷ {weight}, avrundat nedåt.")
        else:
            if found.cell.load != load:
                weight += f" → närmast högre tabellvärde {wording.number(found.cell.load or 0)}"
            working = [f"{self._column_used(found, brakes)}; {weight}."]
        data["brake_ratio"] = found.value
        return Worked(found.value, f"Bromstal: {found.value}", working, data, rows, is_calculated=not found.cell)
