"""The runs of all the tables as trains. One number may stand in several columns."""

import re
from collections.abc import Iterator, Sequence
from itertools import count

from knowledge.books.checks.problems import Problem
from knowledge.books.importing.grid.notes import as_days
from knowledge.books.importing.grid.runs import Run
from knowledge.books.lookups.timetable import difference
from knowledge.books.models.train_names import number_in, train_spelling
from knowledge.books.search import heading_key

_EXCEPTION = re.compile(r"(?i)(?:ej|inte|utom)\b")


def is_exception(days: str) -> bool:
    return bool(_EXCEPTION.match(days))


def has_weekdays(days: str) -> bool:
    return bool(re.search(r"(?i)\b(?:mån|tis|ons|tors?|fre|lör|sön|helg|dagl|alla|m|ti|o|to|f|l|s)(?:\b|d|e|i)", days))


def narrowed(own: list[str], table: str) -> str:
    """A train's days within those of its table."""
    runs, exceptions = ([days for days in own if is_exception(days) == wanted] for wanted in (False, True))
    runs = [days for days in runs if re.match(r"(?i)endast|bara", days) and re.search("[0-9]", days)] or runs
    days = "; ".join(dict.fromkeys(runs))
    if table and (not days or (len(runs) == 1 and not re.search("[0-9]", days) and not has_weekdays(table))):
        days = f"{days} {table}"
    return " ".join([days, *exceptions]).strip()


def _plan(run: Run) -> list[tuple[str, list[int]]]:
    return [(heading_key(halt.place), sorted({time.minute for time in halt.times})) for halt in run.halts]


def _continue(run: Run, rest: Run) -> bool:
    """Joins the two where the second sets out from where the first ends."""
    end, start = run.halts[-1], rest.halts[0]
    if heading_key(end.place) != heading_key(start.place) or run.days != rest.days:
        return False
    if not 0 <= difference(start.times[-1].minute, end.times[0].minute) <= 180:
        return False
    end.departure, end.track = start.departure, end.track or start.track
    end.remarks += start.remarks
    run.halts += rest.halts[1:]
    run.remarks += rest.remarks
    return True


def _absorb(same: list[Run], run: Run) -> bool:
    for index, other in enumerate(same):
        if _plan(other) == _plan(run):
            days = "; ".join(dict.fromkeys((*other.days, *run.days))) if other.days and run.days else ""
            if days and not as_days(days) and re.search(r"(?i)\b(?:ej|inte|utom)\b", days):
                continue
            other.days, other.remarks = [days] if days else [], other.remarks + run.remarks
            return True
        if _continue(other, run):
            return True
        if _continue(run, other):
            same[index] = run
            return True
    return False


def suffixes(days: list[str], sheets: Sequence[str] = ()) -> list[str]:
    """Return what tells trains with one number apart. After a space, it marks a train for other days."""
    for told in (days, sheets, [re.split(r"[ ,;]", each)[0] for each in days]):
        if len(set(told)) == len(days) and all(re.fullmatch(r"[^\W\d]+(?:[ -][^\W\d]+)?", each) for each in told):
            return [f" {each.lower()[:25]}" for each in told]
    gap = " " * (len(set(days)) == len(days))
    return [gap + chr(ord("a") + index % 26) * (index // 26 + 1) for index in range(len(days))]


def number_the_nameless(runs: list[Run], line: list[str], problems: list[Problem]) -> None:
    """Number them by departure: odd the way that the first table lists the stations, and even the other way."""
    taken = {number_in(run.name) for run in runs}
    free = [(number for number in count(first, 2) if number not in taken) for first in (1, 2)]
    nameless = sorted((run for run in runs if not run.name), key=lambda run: run.halts[0].times[0].minute)
    for run in nameless:
        places = [line.index(halt.place) for halt in run.halts if halt.place in line]
        run.name = str(next(free[places[:1] > places[1:2]]))
    if nameless:
        names = ", ".join(f"{run.name} ({run.halts[0].place} {run.halts[0].times[0].text})" for run in nameless[:12])
        cause = f"tågen har inga nummer, så boten har numrerat dem: {names}{' …' * (len(nameless) > 12)}"
        problems.append(nameless[0].spot.problem(cause, warning=True))


def as_trains(runs: list[Run], problems: list[Problem]) -> Iterator[Run]:
    by_name: dict[str, list[Run]] = {}
    for run in runs:
        same = by_name.setdefault(train_spelling(run.name), [])
        if len(same) > 26:
            problems.append(run.spot.problem(f"för många tåg heter {run.name}; ge dem var sitt nummer"))
        elif not _absorb(same, run):
            same.append(run)
    for same in by_name.values():
        if len(same) > 1:
            name = same[0].name
            for run, suffix in zip(
                same, suffixes([" ".join(r.days) for r in same], [r.spot.page.name for r in same]), strict=True
            ):
                run.name = name + suffix
            names = ", ".join(run.name for run in same)
            cause = f"tåg {name} står flera gånger med olika tider, och läses som {names}"
            problems.append(same[1].spot.problem(cause, warning=True))
        yield from same
