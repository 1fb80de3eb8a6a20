"""A made-up train's weight, axles, bromstal and top speed, as its paper gives them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from handlers.facts.limits import borrowed, cause_of, sources_of
from handlers.facts.routes import route_between, title
from handlers.replies import wording
from handlers.replies.citing import source_line
from handlers.shift.shift import Shift
from handlers.trains.assessment import Assessment, assess
from handlers.trains.report import short_of_plan, verdict
from handlers.trains.train import Train, sums
from knowledge.books.lookups.consist import Counted
from knowledge.books.lookups.fleet import vehicles_called
from knowledge.books.lookups.limits import Cause
from knowledge.core.network import Route


@dataclass
class Figures:
    counted: list[Counted]
    # Each a label and its value.
    rows: list[tuple[str, str]] = field(default_factory=list)
    # Why the train may not run, and what could not be checked.
    stops: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    working: list[str] = field(default_factory=list)
    data: dict[str, Any] = field(default_factory=dict)


def _routes(shift: Shift, train: Train) -> Iterator[Route]:
    """Yield its run from turn to turn or, with no timetable, its own stretch or else every line both ways."""
    if run := shift.plan.run(train.name):
        turns = [at for at in range(1, len(run.way) - 1) if run.way[at - 1] == run.way[at + 1]]
        ends = [(run.way[a], run.way[b]) for a, b in zip([0, *turns], [*turns, -1], strict=True)]
    elif train.places:
        ends = [(train.places[0], train.places[-1])]
    else:
        lines = [(stops[0].place, stops[-1].place) for stops in shift.book.network.lines.values()]
        ends = [*lines, *(line[::-1] for line in lines)]
    yield from (route_between(each, shift.book) for each in dict.fromkeys(ends) if each[0] != each[1])


def _add_size(figures: Figures, found: Assessment) -> None:
    train, totals = found.train, found.sums
    every = (*train.traction, *train.vehicles)
    engines_t = sum((each.tare_t or 0 for each in train.traction), Decimal(0))
    if totals.weight_t is not None:
        whole = f"{wording.tonnes(totals.weight_t + engines_t)} med lok" if engines_t else None
        figures.rows.append(("Vagnvikt", wording.tonnes(totals.weight_t) + wording.bracketed(whole)))
    elif not train.vehicles:
        figures.rows.append(("Vikt", f"{wording.tonnes(engines_t)}, ensamt lok"))
    if train.vehicles:
        with_engines = sum(each.axles or 0 for each in every) if all(each.axles for each in every) else None
        whole = f"{with_engines} med lok" if with_engines and train.traction else None
        figures.rows.append(("Axlar", f"{totals.axles or 'okänt antal'}{wording.bracketed(whole)}"))
    rows = [row for each in every for row in vehicles_called(found.book, each.label)[:1] if each.is_listed]
    if len(rows) == len(every) and all(row.length_m for row in rows):
        figures.rows.append(("Längd", f"{wording.number(length := sum(row.length_m or 0 for row in rows))} m"))
        figures.data["length_m"] = wording.plain(length)
    if seats := sum(row.seats or 0 for row in rows):
        figures.rows.append(("Sittplatser", str(seats)))
    figures.data |= {
        "weight_t": totals.weight_t and wording.plain(totals.weight_t),
        "axles": totals.axles,
        "seats": seats,
    }


def _add_brakes(figures: Figures, found: Assessment) -> None:
    totals, train, required = found.sums, found.train, found.planned.brake_ratio if found.planned else None
    figures.data |= {"brake_ratio": found.held.value if found.held else None, "required_brake_ratio": required}
    if not (found.held and found.method and totals.load and totals.brakes is not None):
        figures.doubts.append("Bromstalet är inte räknat" + ("." if train.vehicles else ": det räknas på vagnarna."))
        return
    figures.data[found.method.brakes.value] = wording.plain(totals.brakes)
    by_weight = found.book.manifest.brakes.method != "axles"
    figures.rows += [
        ("Bromsvikt", wording.tonnes(totals.brakes)) if by_weight else ("Bromsaxlar", wording.number(totals.brakes)),
        ("Bromstal", f"{found.held.value}{wording.bracketed((required and f'tidtabellen kräver {required}') or None)}"),
    ]
    if groups := train.groups or ([found.planned.group] if found.planned and found.planned.group else []):
        figures.rows.append(("Bromsgrupp", ", ".join(groups)))
    figures.working += found.held.working
    if train.traction:
        figures.working.append("Bromstalet är bromskraften per 100 ton vagnvikt, så loket är inte inräknat.")
    if required and by_weight and train.traction and all(each.plate_t for each in train.traction):
        brakes = totals.brakes + sum(each.plate_t or 0 for each in train.traction if not each.cut_out)
        ratio = math.floor(100 * brakes / (totals.load + sum(each.tare_t or 0 for each in train.traction)))
        if ratio < required <= found.held.value:
            figures.doubts.append(f"Räknas loket in blir bromstalet {ratio}, under tidtabellens {required}.")


def _add_speed(figures: Figures, legs: list[Assessment]) -> None:
    """Give the train's highest speed as its top speed, and name the sections where it is lower."""
    checked = [each for found in legs for each in found.checked]
    limits = [(each.route, each.binding) for each in checked if each.binding and each.binding.kmh]
    top = max((limit for _, limit in limits), key=lambda limit: limit.kmh or 0, default=None)
    figures.data["max_kmh"] = top.kmh if top and not figures.stops else None
    if figures.stops:
        figures.rows.append(("Sth", "ingen, tåget får inte gå"))
        return
    figures.rows.append(("Sth", f"{wording.kmh(top.kmh or 0)} ({cause_of(top)})" if top else "inte angiven"))
    lower = [
        f"{wording.kmh(x.kmh or 0)} {title(route)} ({cause_of(x)})" for route, x in limits if top and x.kmh != top.kmh
    ]
    if lower:
        figures.rows.append(("Lägre", "; ".join(dict.fromkeys(lower))))
    if lost := {limit.cause for each in checked for limit in each.lost}:
        what = "Boken anger inte vilket bromstal tåget behöver" if Cause.BRAKES in lost else "Boken saknar ett värde"
        figures.doubts.append(f"{what}, så hastigheten kan vara lägre.")
    every = (*legs[0].train.traction, *legs[0].train.vehicles)
    if unmarked := [each.label for each in every if each.is_listed and not each.marked_kmh]:
        figures.working.append(f"Listan anger ingen sth för {wording.all_of(unmarked)}.")
    figures.working.append("Nedsättningar och order gäller dessutom.")


async def figures_of(shift: Shift, train: Train) -> Figures:
    desk, book = shift.desk, shift.book
    totals = sums(train, book)
    legs = [
        await desk.worked_out(book, assess, train, totals, book, desk.shelf.rulebook_of(book), route)
        for route in _routes(shift, train)
    ]
    figures = Figures(totals.counted, data={"train": train.name, "vehicles": train.listed})
    if not legs:
        return figures
    stopped = [found for found in legs if found.is_stopped]
    figures.stops = [" ".join(map(wording.sentence, verdict(found)[0])) for found in stopped[:1]]
    (figures.stops if stopped else figures.doubts).extend(short_of_plan(legs[0]))
    _add_size(figures, legs[0])
    _add_brakes(figures, legs[0])
    _add_speed(figures, legs)
    rulebook, held = desk.shelf.rulebook_of(book), legs[0].held
    foreign = borrowed(rulebook, (row for found in legs for each in found.checked for row in each.rows))
    sources = [source_line(book, held.rows)] if held and held.rows else []
    if sources := [*sources, *(sources_of(book, rulebook, foreign) if rulebook and foreign else ())]:
        figures.rows.append(("Enligt", "; ".join(sources)))
    figures.data["may_run"] = False if stopped else None if figures.doubts else True
    return figures
