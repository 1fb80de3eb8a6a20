"""Brakes against the line: the bromstal that a speed asks for, and the speed that a bromstal allows."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby
from typing import Any

from handlers.facts.brakes import Calculator, Worked, method_of
from handlers.facts.limits import borrowed, cause_of, condition_lines, profile_of
from handlers.facts.routes import route_of, short, title, turned
from handlers.language.question import Missing, Part, Question
from handlers.language.slots import Slot
from handlers.replies import wording
from handlers.replies.citing import cited
from handlers.replies.fitting import Pieces, if_room
from handlers.replies.interrupts import Interrupt, Refused
from handlers.replies.reply import Reply, Status
from knowledge.books.book import Book
from knowledge.books.lookups.braking import PrintedChart, Section, charts, on_slope, sections
from knowledge.books.lookups.gradients import Slope
from knowledge.books.lookups.limits import Cause, Decided, decide
from knowledge.books.models.row import Row
from knowledge.core.network import Route
from knowledge.core.ratios import Requirement


@dataclass(frozen=True)
class _Case:
    book: Book
    question: Question
    chart: PrintedChart | None
    route: Route | None
    sections: list[Section]
    where: str

    @property
    def slope_rows(self) -> list[Row]:
        return [row for section in self.sections for row in section.slope.rows]

    @property
    def data(self) -> dict[str, Any]:
        descents = [section.slope.descent_permille for section in self.sections]
        return {} if None in descents else {"gradient_permille": wording.plain(max(filter(None, descents), default=0))}

    @property
    def choices(self) -> list[str]:
        return [turned(self.question)] if self.route else []

    def name(self, section: Section) -> str:
        route = section.slope.route
        return short(self.book, route.start, route.end) if route else self.where


def _chart(question: Question, book: Book) -> PrintedChart | None:
    printed: list[PrintedChart] = book.derived(charts)
    groups = [group for chart in printed for group in chart.groups]
    if question.group and groups and question.group not in groups:
        raise Refused(
            f"Bromsgrupp {question.group} finns inte i {book.manifest.short_title}, och ingen källa översätter "
            f"mellan grupperna. Välj {wording.one_of(groups)}."
        )
    return next((chart for chart in printed if question.group in chart.groups), printed[0] if printed else None)


def _chart_needed(question: Question, book: Book) -> PrintedChart:
    if chart := _chart(question, book):
        return chart
    raise Missing(Part.PLACES, f"{book.manifest.short_title} anger bromstal per sträcka. Vilken sträcka gäller det?")


def _case(question: Question, book: Book) -> _Case:
    descent, ascent = question.numbers.get(Slot.DESCENT), question.numbers.get(Slot.ASCENT)
    if descent is None and ascent is None:
        route, chart = route_of(question, book), _chart(question, book)
        return _Case(book, question, chart, route, sections(book, route, chart), title(route))
    if question.places and _chart(question, book):
        raise Refused("Ange antingen en sträcka eller en lutning. För en sträcka tar jag lutningen ur boken.")
    if question.places:
        return _case(question.but(numbers=_without_gradients(question)), book)
    chart = _chart_needed(question, book)
    parts = [(descent, "lutning"), (ascent, "stigning")]
    where = " och ".join(f"{wording.permille(value)} {kind}" for value, kind in parts if value is not None)
    slope = Slope(None, descent or Decimal(0), ascent or Decimal(0))
    return _Case(book, question, chart, None, [on_slope(chart, slope)], f"i {where}")


def _without_gradients(question: Question) -> dict[Slot, Decimal]:
    return {slot: value for slot, value in question.numbers.items() if slot not in (Slot.DESCENT, Slot.ASCENT)}


def _group_lines(question: Question, book: Book, chart: PrintedChart | None, speed: Decimal | int) -> list[str]:
    """With no brake group given, say when the answer does not hold for them all."""
    if chart is None or not chart.groups:
        return ["Bokens tabell skiljer inte på bromsgrupper."] if question.group else []
    if question.group:
        return []
    lines = []
    printed = book.derived(charts)
    for other in printed:
        top = max(cell.speed_kmh for cell in other.rows)
        if other is not chart and speed > top:
            ours, theirs = wording.all_of(chart.groups), wording.all_of(other.groups)
            lines.append(f"Gäller bromsgrupp {ours}. För {theirs} slutar tabellen vid {wording.kmh(top)}.")
    return lines


def _other_limits(case: _Case) -> tuple[Decided, list[str]]:
    """Brakes are one limit of several. The group's top speed is in the chart already."""
    question, book = case.question.but(group=None), case.book
    if case.route is None:
        return Decided(), [f"Lok {question.engine} kan ha en lägre gräns."] if question.engine else []
    rulebook = question.rulebook
    profile = profile_of(question, book, rulebook, case.route.places)
    return decide(book, [case.route], profile), condition_lines(book, rulebook, profile)


def _own_rows(case: _Case, others: Decided) -> list[Row]:
    """A limit from the rulebook names its source in its own line."""
    foreign = borrowed(case.question.rulebook, others.rows)
    return [row for row in others.rows if row not in foreign]


def _objection(case: _Case, others: Decided, speed: Decimal | int) -> str | None:
    """What stands in the way of a speed that the brakes allow."""
    binding = others.binding
    if binding is None or binding.kmh is None or (binding.kmh >= speed and not others.stopped):
        lost = wording.all_of(dict.fromkeys(map(cause_of, others.lost)))
        return f"boken anger ingen hastighet för {lost}" if lost else None
    cause = (
        f"lok {case.question.engine}" if binding.cause is Cause.ENGINE and case.question.engine else cause_of(binding)
    )
    if others.stopped:
        return f"tåget får inte gå ({cause})"
    return f"högst {wording.kmh(binding.kmh)}{wording.bracketed(cause, 'kan vara lägre' if others.lost else '')}"


def _why_unknown(section: Section, speed: Decimal | None) -> str:
    if section.scale is None:
        if section.slope.descent_permille is None:
            return "lutningen är okänd"
        return "brantare än tabellen går"
    if speed is not None and section.scale.at(speed) is None:
        return f"tabellen slutar vid {wording.kmh(section.scale.cells[-1].speed_kmh)} där"
    return "tabellvärdet går inte att läsa"


def _unknown(case: _Case, headline: str, gaps: list[Section], speed: Decimal | None, known: str | None) -> Reply:
    lines = [headline]
    for why, group in groupby(gaps, key=lambda section: _why_unknown(section, speed)):
        lines.append(f"{wording.all_of(map(case.name, group))}: {why}.".removeprefix("i "))
    cells = [section.rows[cell] for section in gaps if section.scale and (cell := section.scale.at(speed or 0))]
    rows = [*(row for section in gaps for row in section.slope.rows), *cells]
    return cited(case.book, [*lines, known], rows, data=case.data, status=Status.UNKNOWN)


def _explain(case: _Case, section: Section, cell: Requirement, speed: Decimal | int) -> list[str]:
    slope, lines = section.slope, []
    where = f" {case.name(section)}" if len(case.sections) > 1 else ""
    if section.scale and cell is section.scale.floor and slope.ascent_permille is not None:
        lines.append(
            f"Stigningen {wording.permille(slope.ascent_permille)}{where} avgör: värdet för "
            f"{wording.kmh(cell.speed_kmh)} är golv."
        )
        given = slope.ascent_permille
    else:
        given = slope.descent_permille or Decimal(0)
        if slope.descent_permille is not None:
            lines.append(f"Lutningen {wording.permille(given)}{where} avgör, vid {wording.kmh(cell.speed_kmh)}.")
        if cell.speed_kmh != speed:
            lines.append(f"{wording.kmh(speed)} har ingen kolumn; närmast högre gäller.")
    if cell.gradient_permille not in (None, given):
        lines.append(
            f"{wording.permille(given)} har ingen rad; närmast starkare är "
            f"{wording.permille(cell.gradient_permille or 0)}."
        )
    return lines


def _floor_unknown(case: _Case, ratio: int) -> list[str]:
    """An unknown ascent matters only where the highest floor in the chart could bind."""
    floor_kmh = case.book.manifest.brakes.ascent_floor_kmh
    open_sections = [case.name(section) for section in case.sections if section.slope.ascent_permille is None]
    if case.chart is None or floor_kmh is None or not open_sections:
        return []
    highest = max(cell.ratio or 0 for cell in case.chart.rows if cell.speed_kmh == floor_kmh)
    if ratio >= highest:
        return []
    return [f"Obs: stigningen {wording.all_of(open_sections)} är okänd och kan kräva upp till bromstal {highest}."]


def _train_lines(case: _Case, needed: int, held: Worked | int | None) -> tuple[list[str], list[Row], dict[str, Any]]:
    """What the required bromstal means for the train, as far as it is described."""
    question = case.question
    if held is not None:
        ratio, rows, working = (held, [], []) if isinstance(held, int) else (held.value, held.rows, held.working)
        verdict = f"Tågets bromstal {ratio} räcker{'' if ratio >= needed else ' inte'}."
        return [verdict, *working], rows, {"train_brake_ratio": ratio, "sufficient": ratio >= needed}
    if not question.given & {Slot.WEIGHT, Slot.FORCE, Slot.LOAD_AXLES, Slot.BRAKE_AXLES}:
        return [], [], {}
    method = method_of(question, case.book)
    calculator = Calculator(case.book, method)
    if method.load in question.numbers:
        worked = calculator.needed(question.numbers[method.load], needed)
    else:
        worked = calculator.allowed(question.numbers[method.brakes], needed)
    return [worked.headline, *worked.working], worked.rows, worked.data


def _allowed(case: _Case, held: Worked | int) -> int:
    """Return the speed that the train's own bromstal allows all the way, or 0."""
    ratio = held if isinstance(held, int) else held.value
    return min((section.scale and section.scale.top_speed(ratio)) or 0 for section in case.sections)


def _required(case: _Case, speed: Decimal, held: Worked | int | None) -> Reply:
    cells = [(section, section.scale.at(speed) if section.scale else None) for section in case.sections]
    known = [(cell.ratio, section, cell) for section, cell in cells if cell and cell.ratio is not None]
    what = f"{case.where} vid {wording.kmh(speed)}"
    if gaps := [section for section, cell in cells if not cell or cell.ratio is None]:
        rest = f"Resten av sträckan kräver {max(ratio for ratio, _, _ in known)}." if known else None
        ends = [each.scale.cells[-1].speed_kmh for each in gaps if each.scale and each.scale.at(speed) is None]
        beyond = f"Nej, tabellen går bara till {wording.kmh(min(ends))}. " if ends else ""
        return _unknown(case, f"{beyond}Boken ger inget bromstal {what}.", gaps, speed, rest)
    ratio, section, cell = max(known, key=lambda found: found[0])
    train, train_rows, train_data = _train_lines(case, ratio, held)
    others, limit = _other_limits(case)
    objection = _objection(case, others, speed)
    is_short = held is not None and not train_data["sufficient"]
    buts = [objection, "tågets broms räcker inte" if is_short else None]
    if held is not None and is_short and (top := _allowed(case, held)):
        train.insert(1, f"Bromsarna medger högst {wording.kmh(top)}.")
    headline = ", men ".join(filter(None, [f"Bromstal: {ratio}", " och ".join(filter(None, buts))]))
    limit_rows = _own_rows(case, others) if objection else []
    lines = [headline, wording.sentence(what), *_explain(case, section, cell, speed), *train]
    warnings = [*_group_lines(case.question, case.book, case.chart, speed), *_floor_unknown(case, ratio), *limit]
    rows = [*(each.rows[used] for _, each, used in known), *case.slope_rows, *train_rows, *limit_rows]
    data = train_data | case.data | {"brake_ratio": ratio}
    return cited(case.book, lines, rows, warnings=warnings, data=data, choices=case.choices)


def _top_speed(case: _Case, held: Worked | int) -> Reply:
    ratio, rows, working = (held, [], []) if isinstance(held, int) else (held.value, held.rows, held.working)
    scaled = [(section, section.scale) for section in case.sections if section.scale]
    tops = [(scale.top_speed(ratio), section, scale) for section, scale in scaled]
    stopped = [case.name(section) for top, section, _ in tops if top is None]
    if not stopped and (gaps := [section for section in case.sections if not section.scale]):
        rest = f"Resten av sträckan medger {wording.kmh(min(top or 0 for top, _, _ in tops))}." if tops else None
        return _unknown(case, f"Boken ger ingen hastighet för bromstal {ratio} {case.where}.", gaps, None, rest)
    top, section, scale = min(tops, key=lambda found: found[0] or 0)
    used = [(each, s.at(speed or 0)) for speed, each, s in tops]
    rows = [*rows, *(each.rows[cell] for each, cell in used if cell), *case.slope_rows]
    data = case.data | {"brake_ratio": ratio, "speed_kmh": top, "brake_kmh": top}
    cell = scale.at(top or 0)
    if top is None or cell is None:
        lines = [
            f"Tåget får inte gå: bromstal {ratio} räcker inte för någon hastighet {wording.all_of(stopped)}.",
            *working,
        ]
        if cell and cell.ratio:
            lines.append(f"Där krävs minst bromstal {cell.ratio}.")
        return cited(case.book, lines, rows, data=data, choices=case.choices)
    lines = [f"Bromsarna medger: {wording.kmh(top)}", f"Bromstal {ratio} {case.where}.", *working]
    lines += [*_explain(case, section, cell, top), f"Där kräver {wording.kmh(top)} bromstal {cell.ratio}."]
    # None of these is below the headline's speed, so they may fold.
    by_section = []
    if len({speed for speed, _, _ in tops}) > 1:
        for speed, group in groupby(tops, key=lambda found: found[0] or 0):
            routes = [each.slope.route for _, each, _ in group if each.slope.route]
            by_section.append(f"• {short(case.book, routes[0].start, routes[-1].end)}: {wording.kmh(speed)}")
    others, limit = _other_limits(case)
    if objection := _objection(case, others, top):
        lines.insert(0, wording.sentence(objection))
    limit_rows = _own_rows(case, others) if objection else []
    data["max_kmh"] = None if others.lost or others.stopped else min(top, others.max_kmh or top)
    fastest = max(speed or 0 for speed, _, _ in tops)
    warnings = [*_group_lines(case.question, case.book, case.chart, fastest), *_floor_unknown(case, ratio), *limit]
    told: Pieces = [*lines, if_room(by_section)]
    return cited(case.book, told, rows + limit_rows, warnings=warnings, data=data, choices=case.choices)


def speeds_by_gradient(question: Question, book: Book, ratio: int) -> Reply:
    chart = _chart_needed(question, book)
    tops = [(gradient, scale.top_speed(ratio), scale) for gradient, scale in chart.chart.rows.items()]
    lines = [f"Bromstal {ratio} medger:"]
    for top, group in groupby(tops, key=lambda found: found[1]):
        steepest = wording.permille(list(group)[-1][0])
        lines.append(
            f"• {wording.kmh(top)} i lutning till och med {steepest}" if top else "• ingen gång i brantare lutning"
        )
    lines += _group_lines(question, book, chart, tops[0][1] or 0)
    rows = [chart.rows[cell] for _, top, scale in tops if (cell := scale.at(top or 0))]
    if tops[0][1] is None:
        lines = [f"Bromstal {ratio} räcker inte för någon hastighet, inte ens på plan bana."]
    return cited(book, lines, rows, data={"brake_ratio": ratio})


def _held(question: Question, book: Book) -> Worked | int | None:
    """The train's bromstal: as given, or from its load and brakes."""
    given = question.given
    described = {Slot.WEIGHT, Slot.FORCE} <= given or {Slot.LOAD_AXLES, Slot.BRAKE_AXLES} <= given
    if Slot.RATIO in given and given & {Slot.WEIGHT, Slot.FORCE, Slot.LOAD_AXLES, Slot.BRAKE_AXLES}:
        raise Interrupt(
            Status.ASK,
            "Det här är två frågor: en om tåget och en om sträckan. Vilken först?",
            [
                question.but(
                    places=(),
                    numbers={s: v for s, v in _without_gradients(question).items() if s is not Slot.SPEED},
                ).spelled(),
                question.but(numbers={s: v for s, v in question.numbers.items() if s is not Slot.RATIO}).spelled(),
            ],
        )
    if 0 in (question.numbers.get(Slot.FORCE), question.numbers.get(Slot.BRAKE_AXLES)):
        return 0
    if described:
        method = method_of(question, book)
        held = Calculator(book, method).held(question.numbers[method.load], question.numbers[method.brakes])
        if held.is_too_long:
            raise Interrupt.of(cited(book, [held.headline, *held.working], held.rows, data=held.data))
        return held
    return int(question.numbers[Slot.RATIO]) if Slot.RATIO in given else None


def answer(question: Question, book: Book) -> Reply:
    held = _held(question, book)
    speed = question.numbers.get(Slot.SPEED)
    nowhere = not question.given & {Part.PLACES, Slot.DESCENT, Slot.ASCENT}
    if held is not None and nowhere and (speed is None or Slot.DESCENT in question.asked):
        return speeds_by_gradient(question, book, held if isinstance(held, int) else held.value)
    case = _case(question, book)
    if speed is not None:
        return _required(case, speed, held)
    if held is not None:
        return _top_speed(case, held)
    if Slot.SPEED in question.asked:
        raise Missing(Slot.RATIO, f"Vilket bromstal har tåget {case.where}?")
    raise Missing(Slot.SPEED, f"Vilken hastighet {case.where}, i km/h?", ("30", "40", "50", "60"))
