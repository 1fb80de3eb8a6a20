"""A train check in words: the verdict, the cure, the sections, and what was not checked."""

from collections.abc import Iterable
from typing import Any

from handlers.facts.brakes import Calculator
from handlers.facts.limits import CAUSES, borrowed, cause_of, order_line, sources_of
from handlers.facts.routes import short, title
from handlers.facts.speeds import restriction_data
from handlers.language.actions.wagons import ShowWagons, TurnTrain
from handlers.language.question import Question
from handlers.language.slots import Slot
from handlers.replies import wording
from handlers.replies.citing import quality_lines, quality_warnings, source_line
from handlers.replies.fitting import Foldable, Pieces, fitted, if_room
from handlers.replies.interrupts import Interrupt
from handlers.replies.reply import Reply, Status
from handlers.trains.assessment import Assessment
from handlers.trains.caveats import caveats, unchecked
from handlers.trains.sections import Sections, runs
from knowledge.books.book import Book
from knowledge.books.lookups.limits import Cause
from knowledge.books.lookups.running import Checked
from knowledge.books.models.loads import EngineLoad


def _stretches(found: Assessment, chosen: Iterable[Checked]) -> str:
    return wording.all_of(runs(found, chosen))


def verdict(found: Assessment) -> tuple[list[str], Status]:
    causes = [cause for cause in Cause if any((cause, 0) == (x.cause, x.kmh) for c in found.checked for x in c.limits)]
    if causes:
        if found.held and found.held.is_too_long:
            return [found.held.headline], Status.ANSWER
        lines = ["Tåget får inte gå"]
        for cause in causes:
            where = _stretches(
                found, (c for c in found.checked if any((x.cause, x.kmh) == (cause, 0) for x in c.limits))
            )
            lines.append(f"{CAUSES[cause].capitalize()} medger ingen gång {where}.")
        limits = (limit for each in found.checked for limit in each.limits if limit.cause is Cause.ENGINE_LOAD)
        loads = [row for limit in limits if limit.kmh == 0 for row in limit.rows if isinstance(row, EngineLoad)]
        if lowest := min(loads, key=lambda row: row.weight_t or 0, default=None):
            lines[0] += f": högst {wording.tonnes(lowest.weight_t or 0)}{wording.bracketed(lowest.condition)}"
        return lines, Status.ANSWER
    if silent := {limit.name: None for each in found.checked for limit in each.lost if limit.name}:
        return [f"Okänt om tåget får gå: boken anger ingen hastighet för {wording.all_of(silent)}"], Status.UNKNOWN
    if found.lacks_ratio:
        return ["Okänt om tåget får gå: boken anger inte vilket bromstal det behöver"], Status.UNKNOWN
    if unknown := [each for each in found.checked if each.max_kmh is None]:
        return [f"Okänt om tåget får gå: boken saknar värden för {_stretches(found, unknown)}"], Status.UNKNOWN
    if found.train.traction and not found.train.vehicles:
        return ["Okänt om tåget får gå: bromstal räknas på vagnar, och loket går ensamt"], Status.UNKNOWN
    if found.held is None:
        return ["Okänt om tåget får gå: bromstabeller finns inte i den här boken"], Status.UNKNOWN
    speeds = sorted({each.max_kmh or 0 for each in found.checked})
    most = wording.kmh(speeds[0]) if len(speeds) == 1 else f"{speeds[0]}–{wording.kmh(speeds[-1])} efter sträcka"
    wanted = found.train.numbers.get(Slot.SPEED)
    but = f", men inte i {wording.kmh(wanted)} överallt" if wanted and speeds[0] < wanted else ""
    named = {cause_of(each.binding): None for each in found.checked if each.binding and each.binding.name}
    lines = [f"Tåget får gå{but}: högst {most}{wording.bracketed(*named)}"]
    most_t = [haul.low for haul in found.hauls if haul.is_maximum and haul.low is not None]
    if most_t and found.sums.weight_t is None:
        lines[0] += f", om det väger högst {wording.tonnes(min(most_t))}"
    if found.book.engines and not (found.train.engines or found.train.traction):
        lines.append("Lok är inte angivet, och lokets hastighet kan vara lägre.")
    return lines, Status.ANSWER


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
    ways = [f"{method.of_brakes(more)} till"] if more > 0 else []
    if 0 < less < load:
        ways.append(f"{method.of_load(less)} mindre")
    data = {
        "required_brake_ratio": ratio,
        f"more_{method.brakes}": wording.plain(more),
        f"less_{method.load}": wording.plain(less),
    }
    return f"{goal} krävs bromstal {ratio}: {wording.one_of(ways)}.", data


def _planned_cure(found: Assessment) -> tuple[str, dict[str, Any]] | None:
    ratio = found.planned.brake_ratio if found.planned else None
    return _cure(found, ratio, "Enligt tidtabellen") if ratio and found.held and found.held.value < ratio else None


def short_of_plan(found: Assessment) -> list[str]:
    """Say what the train lacks of the bromstal that its timetable asks for."""
    return [cure[0]] if (cure := _planned_cure(found)) else []


def _cures(found: Assessment) -> tuple[Pieces, dict[str, Any]]:
    if found.held is None or found.held.is_too_long:
        return [], {}
    held = found.held.value
    slowest = [cell.ratio or 0 for each in found.checked if each.section.scale and (cell := each.section.scale.at(0))]
    short_of = [each for each in found.checked if each.required and (each.required[1].ratio or 0) > held]
    cures = [_cure(found, max(slowest), "För att alls få gå")] if max(slowest, default=0) > held else []
    if short_of:
        ratio = max(each.required[1].ratio or 0 for each in short_of if each.required)
        speeds = sorted({each.required[0] for each in short_of if each.required})
        goal = f"För {wording.kmh(speeds[0])}" if len(speeds) == 1 else "För full hastighet"
        cures.append(_cure(found, ratio, goal))
    cures.append(_planned_cure(found))
    lines = [cure[0] for cure in cures if cure]
    # The sections' speeds always show, so the line that points to them may fold.
    if short_of and lines and not any(each.stopped for each in found.checked):
        lines.append(f"Annars gäller lägre hastighet {_stretches(found, short_of)}, enligt nedan.")
    return [*lines[:1], if_room(lines[1:])], next((cure[1] for cure in reversed(cures) if cure), {})


def _premises(found: Assessment) -> list[str]:
    """Those that are not stated, and under which the engine would take the train."""
    weight = found.sums.weight_t or 0
    short_of = [haul for haul in found.hauls if haul.is_maximum and haul.low is not None and haul.low < weight]
    allowing = [{row.condition for row in haul.rows if (row.weight_t or 0) >= weight} for haul in short_of]
    return sorted(set.intersection(*allowing) - set(found.train.conditions)) if allowing else []


def _haul(found: Assessment) -> Pieces:
    weight = found.sums.weight_t
    known = [(haul.low, haul.high, haul) for haul in found.hauls if haul.low is not None and haul.high]
    if weight is None or not known:
        return []
    low, high, haul = min(known, key=lambda each: each[0])
    where = short(found.book, haul.route.start, haul.route.end)
    conditions = wording.bracketed(*dict.fromkeys(row.condition for row in haul.rows))
    amount = wording.tonnes(low) if low == high else f"{wording.number(low)}–{wording.tonnes(high)}"
    if haul.is_maximum:
        rows = sorted(haul.rows, key=lambda row: row.weight_t or 0)
        loads = ", ".join(wording.tonnes(row.weight_t or 0) + wording.bracketed(row.condition) for row in rows)
        lines = [f"Största tågvikt {where}: {loads}."]
        if weight > low and (allowing := _premises(found)):
            return [*lines, f"Det lägsta gäller tills du anger {wording.one_of(map(wording.quoted, allowing))}."]
        return [*lines, f"Koppla av minst {wording.tonnes(weight - low)}." if weight > low else None]
    line = f"Dragkraften ska ta minst {amount} {where}{conditions}."
    if weight <= low:
        return [if_room([line])]
    over = wording.tonnes(weight - low)
    brief = f"{over} över vad dragkraften ska ta {where}; föraren avgör."
    lines = [line, f"Tåget väger {over} mer; föraren avgör om det går."]
    # It is no limit, and matters little to a train that may not run anyway.
    return [if_room(lines, [brief], []) if any(each.stopped for each in found.checked) else if_room(lines, [brief])]


def train_lines(found: Assessment) -> list[str]:
    train, totals, method = found.train, found.sums, found.method
    parts = [f"tåg {train.name}"] if train.name else []
    if engines := [each.label for each in train.traction] or train.engines:
        parts.append(f"lok {' + '.join(engines)}")
    parts += [*(f"bromsgrupp {group}" for group in train.groups), *train.conditions]
    if train.vehicles:
        parts.append(f"{len(train.vehicles)} fordon{' utöver totalerna' if train.has_totals else ''}")
    lines = [wording.sentence(", ".join([title(found.route), *parts]))]
    if found.held and method and totals.load and totals.brakes is not None:
        sums = f"{method.of_load(totals.load)} och {method.of_brakes(totals.brakes)}"
        planned = found.planned and found.planned.brake_ratio
        asked = f" Tidtabellen kräver {planned}." if planned else ""
        lines += [f"Bromstal {found.held.value}: {sums}.{asked}", *found.held.working]
    return lines


def _train(found: Assessment) -> Foldable:
    """Which train and route it is always shows, and so does a bromstal that is not from the table."""
    lines = train_lines(found)
    if found.held is None:
        return if_room(lines, lines)
    if found.held.is_calculated:
        return if_room(lines, [lines[0], f"Bromstal {found.held.value}, beräknat."])
    return if_room(lines, lines[:2], [lines[0], f"Bromstal {found.held.value}."])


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
    sections = Sections(found)
    foreign = borrowed(rulebook, (row for each in found.checked for row in each.rows))
    rows = [
        *(found.held.rows if found.held else ()),
        *(row for each in found.checked for limit in each.limits for row in limit.rows if row not in foreign),
        *(row for each in found.sums.counted for row in each.rows),
        *(row for haul in found.hauls for row in haul.rows),
        *sections.restrictions,
        *sections.stations,
    ]
    data = {
        **({"required_brake_ratio": found.planned.brake_ratio} if found.planned and found.planned.brake_ratio else {}),
        **(found.held.data if found.held else {}),
        **cure_data,
        **restriction_data(sections.restrictions),
        "may_run": False if found.is_stopped else None if status is Status.UNKNOWN else True,
        "legs": [_leg(found.book, each) for each in found.checked],
        "leg_limits": list(map(_leg_limit, found.checked)),
        "unchecked": found.unchecked,
        "book": found.book.id,
    }
    totals = {"weight_t": found.sums.weight_t}
    if found.method:
        totals |= {found.method.load.value: found.sums.load, found.method.brakes.value: found.sums.brakes}
    data |= {key: wording.plain(value) for key, value in totals.items() if value is not None}
    choices = [f"linjekort {short(found.book, found.route.start, found.route.end)}"]
    if found.train.is_shared:
        choices.append(ShowWagons(train=found.train.name).button())
    else:
        choices += [TurnTrain().button(), ShowWagons().button()]
    asked = Question(book_id=found.book.id, subject="tågkontroll")
    choices += [asked.but(conditions=(premise,)).spelled() for premise in _premises(found)]
    sources = [source_line(found.book, rows)]
    if rulebook and foreign:
        sources += sources_of(found.book, rulebook, foreign)
    return fitted(
        [*headline, *cures, _train(found)],
        warnings=[
            *map(order_line, found.orders),
            sections.foldable(),
            *found.remarks,
            caveats(found.sums.counted),
            *_haul(found),
            unchecked(found),
            *quality_warnings([*rows, *foreign]),
        ],
        details=[*quality_lines(rows), *quality_lines(foreign)],
        sources=sources,
        data=data,
        choices=choices,
        status=status,
    )
