"""A train check in words: the verdict, the cure, the sections, and what was not checked."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, Final

from handlers.facts.brakes import Calculator
from handlers.facts.routes import short, title
from handlers.facts.speeds import restriction_data, restriction_line, station_phrase, station_values
from handlers.language.slots import Slot
from handlers.replies import wording
from handlers.replies.citing import cited, quality_lines, source_line
from handlers.replies.interrupts import Interrupt
from handlers.replies.reply import Reply, Status
from handlers.trains.assessment import Assessment
from knowledge.books.book import Book
from knowledge.books.lookups.consist import Caveat, Counted
from knowledge.books.lookups.positions import Positions, positions
from knowledge.books.lookups.running import Cause, Checked
from knowledge.books.lookups.spans import Passed, passed, span, touching
from knowledge.books.lookups.speeds import station_speeds
from knowledge.books.models.row import Row
from knowledge.books.models.speeds import Restriction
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
}
_CAVEATS: Final = {
    Caveat.COUNTED_EMPTY: "räknas som tom, enligt boken",
    Caveat.BRAKE_NOT_GIVEN: "ingen broms är angiven, så den räknas som obromsad",
    Caveat.BRAKE_NOT_IN_TABLE: "boken har inget värde för den bromsen och det antalet axlar, så den räknas som 0",
    Caveat.BRAKED_AXLES_NOT_GIVEN: "antalet bromsade axlar är inte angivet, så bromsen räknas som 0",
    Caveat.ALL_AXLES_BRAKED: "alla axlar räknas som bromsade; ange annars ”2 bromsade axlar”",
    Caveat.SETTING_NOT_GIVEN: "bromsen räknas med sitt lägre värde, eftersom den inte är angiven i det högre läget",
    Caveat.PLATE_NOT_COUNTED: "boken räknar inte skylten för den bromsen, så det lägre av skylt och tabell gäller",
    Caveat.LOAD_SHARE_UNKNOWN: "lastens del av bärigheten är okänd, så lastaxlarna räknas som hela",
}


def caveat_lines(counted: Sequence[Counted]) -> list[str]:
    lines = []
    for caveat, text in _CAVEATS.items():
        if numbers := [str(position) for position, each in enumerate(counted, start=1) if caveat in each.caveats]:
            listed = wording.all_of(numbers if len(numbers) <= 8 else [*numbers[:7], f"{len(numbers) - 7} till"])
            lines.append(f"Fordon {listed}: {text}.")
    return lines


def _stretches(found: Assessment, chosen: Iterable[Checked]) -> str:
    """Neighbouring sections are named as one."""
    wanted = {id(each) for each in chosen}
    runs = [list(run) for is_in, run in groupby(found.checked, key=lambda each: id(each) in wanted) if is_in]
    return wording.all_of(short(found.book, run[0].route.start, run[-1].route.end) for run in runs)


def verdict(found: Assessment) -> tuple[list[str], Status]:
    causes = [cause for cause in Cause if any((cause, 0) == (x.cause, x.kmh) for c in found.checked for x in c.limits)]
    if causes:
        lines = ["Tåget får inte gå"]
        for cause in causes:
            where = _stretches(
                found, (c for c in found.checked if any((x.cause, x.kmh) == (cause, 0) for x in c.limits))
            )
            lines.append(f"{CAUSES[cause].capitalize()} medger ingen gång {where}.")
        return lines, Status.ANSWER
    if unknown := [each for each in found.checked if each.max_kmh is None]:
        return [f"Okänt om tåget får gå: boken saknar värden för {_stretches(found, unknown)}"], Status.UNKNOWN
    if found.held is None:
        return ["Okänt om tåget får gå: bromstabeller finns inte i den här boken"], Status.UNKNOWN
    speeds = sorted({each.max_kmh or 0 for each in found.checked})
    most = wording.kmh(speeds[0]) if len(speeds) == 1 else f"{speeds[0]}–{wording.kmh(speeds[-1])} efter sträcka"
    wanted = found.train.numbers.get(Slot.SPEED)
    but = f", men inte i {wording.kmh(wanted)} överallt" if wanted and speeds[0] < wanted else ""
    no_engine = ["Lok är inte angivet, och lokets hastighet kan vara lägre."] * bool(
        found.book.engines and not found.train.engines
    )
    return [f"Tåget får gå{but}: högst {most}", *no_engine], Status.ANSWER


def _cure(found: Assessment, ratio: int, goal: str) -> tuple[str, dict[str, Any]] | None:
    method, load, brakes = found.method, found.sums.load, found.sums.brakes
    if method is None or load is None or brakes is None:
        return None
    calculator = Calculator(found.book, method)
    try:
        more = calculator.needed(load, ratio).value - brakes
        less = load - calculator.allowed(brakes, ratio).value
    except Interrupt:
        return f"{goal} krävs bromstal {ratio}.", {"required_brake_ratio": ratio}
    ways = [f"{method.of_brakes(more)} till"] * (more > 0) + [f"{method.of_load(less)} mindre"] * (0 < less < load)
    data = {
        "required_brake_ratio": ratio,
        f"more_{method.brakes}": wording.plain(more),
        f"less_{method.load}": wording.plain(less),
    }
    return f"{goal} krävs bromstal {ratio}: {wording.one_of(ways)}.", data


def _cures(found: Assessment) -> tuple[list[str], dict[str, Any]]:
    held = found.held.value if found.held else 0
    slowest = [cell.ratio or 0 for each in found.checked if each.section.scale and (cell := each.section.scale.at(0))]
    short_of = [each for each in found.checked if each.required and (each.required[1].ratio or 0) > held]
    cures = [_cure(found, max(slowest), "För att alls få gå")] if max(slowest, default=0) > held else []
    if short_of:
        ratio = max(each.required[1].ratio or 0 for each in short_of if each.required)
        speeds = sorted({each.required[0] for each in short_of if each.required})
        goal = f"För {wording.kmh(speeds[0])}" if len(speeds) == 1 else "För full hastighet"
        cures.append(_cure(found, ratio, goal))
    lines = [cure[0] for cure in cures if cure]
    if lines and not any(each.stopped for each in found.checked):
        lines.append(f"Annars gäller lägre hastighet {_stretches(found, short_of)}, enligt nedan.")
    return lines, next((cure[1] for cure in reversed(cures) if cure), {})


def _haul_lines(found: Assessment) -> list[str]:
    weight = found.sums.weight_t
    known = [(haul.low, haul.high, haul) for haul in found.hauls if haul.low and haul.high]
    if weight is None or not known:
        return []
    low, high, haul = min(known, key=lambda each: each[0])
    where = short(found.book, haul.route.start, haul.route.end)
    conditions = wording.bracketed(*dict.fromkeys(getattr(row, "condition", "") for row in haul.rows))
    amount = wording.tonnes(low) if low == high else f"{wording.number(low)}–{wording.tonnes(high)}"
    if haul.is_maximum:
        lines = [f"Största tågvikt {where}: {amount}{conditions}."]
        if weight > high:
            return [*lines, f"Koppla av minst {wording.tonnes(weight - high)}."]
        return lines + ["Tåget får gå bara under en förutsättning som medger dess vikt."] * (weight > low)
    lines = [f"Dragkraften ska ta minst {amount} {where}{conditions}."]
    return lines + [f"Tåget väger {wording.tonnes(weight - low)} mer; föraren avgör om det går."] * (weight > low)


def section_phrase(each: Checked) -> str:
    binding = each.binding
    if each.stopped and binding:
        return f"får inte gå ({CAUSES[binding.cause]})"
    if each.max_kmh is None or binding is None:
        lost = wording.all_of(dict.fromkeys(CAUSES[limit.cause] for limit in each.lost)) or "allt"
        return (
            f"okänt (värde saknas för {lost}{f'; i övrigt högst {wording.kmh(binding.kmh or 0)}' if binding else ''})"
        )
    return f"{wording.kmh(each.max_kmh)} ({CAUSES[binding.cause]})"


def _parts_with(hit: Passed[Restriction], parts: Sequence[Route], where: Positions) -> list[Route]:
    """By its km posts where they can be placed, since the book may name a longer stretch for it."""
    extent, at = where.extent(hit), where.at
    if extent and extent[1] > 0 and extent[0] < where.length:
        # A part whose end has no position may reach anywhere in that direction.
        found = [p for p in parts if extent[0] < at.get(p.end, where.length) and extent[1] >= at.get(p.start, 0)]
        if all(part.start in at and part.end in at for part in found):
            return found
    named = span(where.book, hit.row.start, hit.row.end or hit.row.start)
    return [part for part in parts if hit.step in part.steps or part.shared(named, directed=False)]


def _section_lines(found: Assessment) -> tuple[list[str], list[Restriction], list[Row]]:
    book = found.book
    hits = passed(book, found.route, touching(book, Restriction, found.route.places))
    stations = station_speeds(book, found.route)
    where, lines, shown = positions(book, found.route), [], []
    parts = [each.route for each in found.checked]
    homes = [(hit, {part.start for part in _parts_with(hit, parts, where)}) for hit in hits]
    for each in found.checked:
        needs = (
            f"; {wording.kmh(each.required[0])} kräver {each.required[1].ratio}" if each.required and found.held else ""
        )
        bound = each.binding and each.binding.cause is Cause.BRAKES
        brakes = f"; bromsarna medger {each.brake_kmh}" if each.brake_kmh and not bound else ""
        lines.append(f"• {short(book, each.route.start, each.route.end)}: {section_phrase(each)}{needs}{brakes}")
        for hit in (hit for hit, starts in homes if each.route.start in starts):
            doubt = "" if hit.certain else "kan ligga utanför sträckan"
            lines.append(
                "   " + restriction_line(book, hit.row, rising=book.network.km_rises(hit.step), doubt=doubt)[2:]
            )
        for row in (row for row in stations if row.place in each.route.places and row not in shown):
            lost = row.quality == "unreadable"
            if lost or any(value < (each.max_kmh or 999) for value in station_values(row)):
                shown.append(row)
                lines.append(f"   {row.place}{wording.bracketed(row.condition)}: {station_phrase(row)}")
    return lines, [hit.row for hit in hits], list(shown)


def train_lines(found: Assessment) -> list[str]:
    train, totals, method = found.train, found.sums, found.method
    parts = [f"tåg {train.numbers[Slot.TRAIN]}"] if Slot.TRAIN in train.numbers else []
    parts += [f"lok {' + '.join(train.engines)}"] * bool(train.engines) + [
        f"bromsgrupp {group}" for group in train.groups
    ]
    parts += [f"{len(train.vehicles)} fordon{' utöver totalerna' * train.has_totals}"] * bool(train.vehicles)
    lines = [wording.sentence(", ".join([title(found.route), *parts]))]
    if found.held and method and totals.load and totals.brakes is not None:
        sums = f"{method.of_load(totals.load)} och {method.of_brakes(totals.brakes)}"
        lines += [f"Bromstal {found.held.value}: {sums}.", *found.held.working]
    return lines


def unchecked_lines(found: Assessment) -> list[str]:
    return ["Inte kontrollerat:", *(f"• {text}" for text in found.unchecked)] if found.unchecked else []


def _leg(book: Book, each: Checked) -> dict[str, Any]:
    return {
        "from": short(book, each.route.start),
        "to": short(book, each.route.end),
        "brake_kmh": each.brake_kmh,
        "max_kmh": each.max_kmh,
    }


def _leg_limit(each: Checked) -> dict[str, Any]:
    return {
        "required_brake_ratio": each.required[1].ratio if each.required else None,
        "limit": each.binding.cause.name.lower() if each.binding and (each.stopped or not each.lost) else "unknown",
    }


def report(found: Assessment, rulebook: Book | None) -> Reply:
    headline, status = verdict(found)
    cures, cure_data = _cures(found)
    sections, restrictions, stations = _section_lines(found)
    orders = [order.line for order in found.orders]
    lines = [*headline, *cures, *orders, "", *train_lines(found), *_haul_lines(found), *found.remarks]
    lines += [*caveat_lines(found.sums.counted), "", *sections, "", *unchecked_lines(found)]
    foreign = [row for limit in found.rulebook_limits for row in limit.rows]
    rows = [
        *(found.held.rows if found.held else ()),
        *(row for each in found.checked for limit in each.limits for row in limit.rows if row not in foreign),
        *(row for each in found.sums.counted for row in each.rows),
        *(row for haul in found.hauls for row in haul.rows),
        *restrictions,
        *stations,
    ]
    stopped = any(each.stopped for each in found.checked)
    data = {
        **(found.held.data if found.held else {}),
        **cure_data,
        **restriction_data(restrictions),
        "may_run": False if stopped else None if status is Status.UNKNOWN else True,
        "legs": [_leg(found.book, each) for each in found.checked],
        "leg_limits": list(map(_leg_limit, found.checked)),
        "unchecked": found.unchecked,
    }
    totals = {"weight_t": found.sums.weight_t}
    if found.method:
        totals |= {found.method.load.value: found.sums.load, found.method.brakes.value: found.sums.brakes}
    data |= {key: wording.plain(value) for key, value in totals.items() if value is not None}
    choices = [f"linjekort {short(found.book, found.route.start, found.route.end)}", "vänd tåget", "vagnlista"]
    reply = cited(found.book, lines, rows, data=data, choices=choices, status=status)
    if rulebook and foreign:
        source = source_line(rulebook, foreign)
        reply = replace(reply, text=f"{reply.text}\n{source}", sources=(*reply.sources, source))
        return reply.adding(quality_lines(foreign))
    return reply
