"""A list with a row for each leg of a train: Tåg, Från, Avg, Till and Ank."""

from dataclasses import replace
from itertools import islice
from typing import Final

from knowledge.books.checks.problems import Problem
from knowledge.books.files.columns import headings
from knowledge.books.files.reader import Source
from knowledge.books.files.textfiles import Records, Sheet, as_sheet
from knowledge.books.importing import call_lists
from knowledge.books.models.timetable import Call, PlannedTrain
from knowledge.books.search import heading_key

_NEEDED: Final = ("train", "start", "departure", "end", "arrival")
_CALL: Final = ("train", "place", "arrival", "departure", "days", "remark")


def _columns() -> dict[str, str]:
    known = {key: name for key, name in (headings(PlannedTrain) | headings(Call)).items() if name in _CALL}
    return known | dict.fromkeys(("fran", "franstation"), "start") | dict.fromkeys(("till", "tillstation"), "end")


def header(records: Records) -> Sheet | None:
    top = as_sheet(list(islice((row for row in records if any(row[1])), 25)), _columns())
    return top if top and "place" not in top.columns and all(top.columns.count(n) == 1 for n in _NEEDED) else None


def add(source: Source, label: str, records: Records) -> bool:
    """As calls, if the sheet is such a list. A leg that sets out from where the last one ended shares its call."""
    if not header(records) or not (sheet := as_sheet(records, _columns())):
        return False
    calls: list[dict[str, str]] = []
    # Each call's row for its arrival, and for its departure.
    rows: list[dict[str, int]] = []
    for number, cells in sheet.rows:
        leg = {name: cell for name, cell in zip(sheet.columns, cells, strict=False) if name and cell}
        train, start = leg.get("train") or (calls[-1]["train"] if calls else ""), leg.get("start", "")
        if not calls or (calls[-1]["train"], heading_key(calls[-1]["place"])) != (train, heading_key(start)):
            calls.append({"train": train, "place": start})
            rows.append({})
        calls[-1] |= {name: leg[name] for name in ("departure", "days", "remark") if name in leg}
        rows[-1]["departure"] = number
        calls.append({"train": train, "place": leg.get("end", ""), "arrival": leg.get("arrival", "")})
        rows.append({"arrival": number})

    def locate(problem: Problem) -> Problem:
        if not problem.row:
            return replace(problem, file=label)
        at, name = rows[problem.row - 1], problem.column or ""
        if name not in sheet.columns:
            name = "end" if "arrival" in at else "start"
        number = at.get("arrival" if name in ("arrival", "end") else "departure", min(at.values()))
        return replace(problem, file=label, row=number, column=None).in_column(sheet.columns.index(name))

    columns: list[str] = [name for name in _CALL if name == "place" or name in sheet.columns]
    made = [(number, [call.get(name, "") for name in columns]) for number, call in enumerate(calls, 1)]
    source.tables[Call], source.origins[label] = (label, [(0, columns), *made]), locate
    for heading in (h for h, name in zip(sheet.headings, sheet.columns, strict=True) if h and not name):
        source.problems.append(Problem(label, "är okänd och läses inte", column=heading[:40], warning=True))
    call_lists.complete(source)
    return True
