"""The statistics of a day, a month or a year, in the chat and as a workbook."""

from datetime import date
from typing import Any, Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.language.actions.logbook import ShowStatistics
from handlers.replies import wording
from handlers.replies.document import Document, Table
from handlers.replies.reply import Reply
from handlers.shift.shift import Shift
from handlers.shift.statistics import ON_TIME_MINUTES, Figures, figures_by_date, figures_from_file
from knowledge.operations import register
from knowledge.workers import Worker

# More entries than this are counted in a child process.
_FEW_ENTRIES: Final = 500
_COUNTER: Final = Worker(seconds=300)
_COLUMNS: Final = {
    "trains": "Tåg",
    "train_km": "Tågkilometer",
    "unmeasured": "Körningar utan känd längd",
    "timed": "Tåg med tidtabellstid",
    "on_time": f"Högst {ON_TIME_MINUTES} min sena",
    "punctuality": "Punktlighet, %",
    "orders": "Order",
    "alarms": "Larm",
    "false_alarms": "Därav falska",
    "incidents": "Tillbud",
    "faults": "Felanmälningar",
}


def _data(figures: Figures) -> dict[str, Any]:
    worked_out = {"train_km": wording.plain(round(figures.km, 1)), "timed": len(figures.delays)}
    return {key: worked_out[key] if key in worked_out else getattr(figures, key) for key in _COLUMNS}


def _table(heading: str, unit: str, parts: dict[str, Figures]) -> Table:
    rows: list[list[str | int | float]] = [
        [name, *("" if value is None else value for value in _data(figures).values())]
        for name, figures in (*parts.items(), ("Summa", sum(parts.values(), Figures())))
    ]
    return Table(heading=heading, columns=[unit, *_COLUMNS.values()], rows=rows, bold=[len(parts)])


def _workbook(name: str, by_date: dict[date, Figures]) -> Document:
    by_month: dict[str, Figures] = {}
    for on, figures in by_date.items():
        by_month[f"{on:%Y-%m}"] = by_month.get(f"{on:%Y-%m}", Figures()) + figures
    months = [_table("Per månad", "Månad", by_month)] if len(by_month) > 1 else []
    days = _table("Per dag", "Trafikdag", {on.isoformat(): figures for on, figures in by_date.items()})
    return Document(name=name, format="xlsx", blocks=[*months, days])


def _punctuality(total: Figures) -> str:
    if total.punctuality is None:
        return "Punktlighet: okänd, eftersom ingen ankomst har en tid i tidtabellen"
    share = f"{total.on_time} av {len(total.delays)} tåg högst {ON_TIME_MINUTES} min sena"
    return f"Punktlighet: {total.punctuality} % ({share})"


async def _show(asked: ShowStatistics, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    book, railway, (first, last) = shift.book, shift.railway, asked.period.dates(shift.day.date)
    if desk.errands and (desk.is_heavy(book) or await register.count(desk.db, railway, first, last) > _FEW_ENTRIES):
        by_date = await desk.outside(_COUNTER.run, figures_from_file, desk.db.path, book, railway, first, last)
    else:
        by_date = await figures_by_date(desk.db, book, railway, first, last)
    total, name = sum(by_date.values(), Figures()), f"Statistik {asked.period.name(shift.day.date)}"
    unmeasured = f"Körningar som saknar längd och inte ingår i tågkilometer: {total.unmeasured}."
    return Reply.of(
        f"{name}, {book.manifest.short_title}",
        [
            f"Tåg: {wording.number(total.trains)}",
            f"Tågkilometer: {wording.number(round(total.km, 1))}",
            _punctuality(total),
            f"Order: {total.orders}",
            f"Larm: {total.alarms}" + (f", därav falska: {total.false_alarms}" if total.false_alarms else ""),
            f"Tillbud: {total.incidents}",
            f"Felanmälningar: {total.faults}",
        ],
        warnings=[unmeasured if total.unmeasured else None],
        details=[
            "Ett tåg räknas en gång per trafikdag eller session, och en sträcka när tåget är anmält in. "
            "Punktligheten gäller tågets sista anmälda ankomst, mot tidtabellen som den ser ut nu. "
            "Rättade tider gäller, men inget återkallat."
        ],
        data={"from": first.isoformat(), "to": last.isoformat(), "days": len(by_date), **_data(total)},
    ).but(documents=(_workbook(name, by_date),))


ENTRIES = (
    Verb(
        name="statistik",
        summary="tåg, tågkilometer, punktlighet, order, larm och tillbud för en dag, en månad eller ett år, med xlsx",
        examples=("statistik", "statistik i går", "statistik juli", "statistik i år"),
        does={ShowStatistics: _show},
    ),
)
