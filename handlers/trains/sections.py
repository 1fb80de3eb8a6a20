"""A checked train's speed on each section, and what lowers it there."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import groupby, product
from typing import Final

from handlers.facts import lower_speeds
from handlers.facts.limits import cause_of
from handlers.facts.lower_speeds import Slow
from handlers.facts.routes import short
from handlers.facts.speeds import passed_line, station_phrase
from handlers.replies import wording
from handlers.replies.fitting import Foldable, Form, stepwise
from handlers.trains.assessment import Assessment
from knowledge.books.lookups.limits import Cause
from knowledge.books.lookups.positions import positions
from knowledge.books.lookups.running import Checked
from knowledge.books.lookups.spans import Passed, passed, touching
from knowledge.books.lookups.speeds import station_speeds
from knowledge.books.models.speeds import Restriction, StationSpeed

_LOWER: Final = "Lägre hastighet"


def runs(found: Assessment, chosen: Iterable[Checked]) -> list[str]:
    """Neighbouring sections are named as one."""
    wanted = {id(each) for each in chosen}
    groups = [list(run) for is_in, run in groupby(found.checked, key=lambda each: id(each) in wanted) if is_in]
    return [short(found.book, run[0].route.start, run[-1].route.end) for run in groups]


def section_phrase(each: Checked) -> str:
    binding = each.binding
    if each.stopped and binding:
        return f"får inte gå ({cause_of(binding)})"
    if each.max_kmh is None or binding is None:
        lost = wording.all_of(dict.fromkeys(cause_of(limit) for limit in each.lost)) or "allt"
        return (
            f"okänt (värde saknas för {lost}{f'; i övrigt högst {wording.kmh(binding.kmh or 0)}' if binding else ''})"
        )
    return f"{wording.kmh(each.max_kmh)} ({cause_of(binding)})"


def _ceiling(each: Checked) -> int | None:
    """The section's speed or, where it has none, the most that the train could be given there."""
    return min((limit.kmh for limit in each.limits if limit.kmh), default=None)


@dataclass(frozen=True)
class _Local:
    """A restriction or station speed within a section."""

    row: Restriction | StationSpeed
    text: str
    # Empty when it does not lower the section's speed.
    slow: list[Slow]


class Sections:
    def __init__(self, found: Assessment) -> None:
        self._found = found
        book = found.book
        hits = passed(book, found.route, touching(book, Restriction, found.route.places))
        parts = lower_speeds.Parts([each.route for each in found.checked], positions(book, found.route))
        hits_in: dict[int, list[Passed[Restriction]]] = defaultdict(list)
        for hit in hits:
            for index in parts.holding(hit):
                hits_in[index].append(hit)
        stations_in: dict[int, list[StationSpeed]] = defaultdict(list)
        for row in station_speeds(book, found.route, found.train.conditions):
            for index in parts.at(row.place):
                stations_in[index].append(row)
        self.restrictions = [hit.row for hit in hits]
        self.stations: list[StationSpeed] = []
        self._rows: list[tuple[str, list[_Local]]] = []
        listed: set[StationSpeed] = set()
        for index, each in enumerate(found.checked):
            within, ceiling = [], _ceiling(each)
            for hit in hits_in[index]:
                slow = [lower_speeds.of_restriction(book, hit)] if lower_speeds.lowers(hit.row, ceiling) else []
                within.append(_Local(hit.row, passed_line(book, hit), slow))
            for row in stations_in[index]:
                if row not in listed and lower_speeds.of_station(book, row, each.max_kmh):
                    listed.add(row)
                    self.stations.append(row)
                    around = (_ceiling(found.checked[other]) for other in parts.at(row.place))
                    slow = lower_speeds.of_station(book, row, lower_speeds.fastest(around))
                    within.append(
                        _Local(row, f"{row.place}{wording.bracketed(row.condition)}: {station_phrase(row)}", slow)
                    )
            self._rows.append((self._line(each), within))

    def _line(self, each: Checked) -> str:
        found = self._found
        needs = (
            f"; {wording.kmh(each.required[0])} kräver {each.required[1].ratio}" if each.required and found.held else ""
        )
        bound = each.binding and each.binding.cause is Cause.BRAKES
        brakes = f"; bromsarna medger {each.brake_kmh}" if each.brake_kmh and not bound else ""
        return f"• {short(found.book, each.route.start, each.route.end)}: {section_phrase(each)}{needs}{brakes}"

    def _table(self, keep: Callable[[_Local], bool]) -> list[str]:
        lines = [""]
        for line, within in self._rows:
            lines += [line, *(f"   {local.text}" for local in within if keep(local))]
        return lines

    def _speeds(self) -> list[list[str]]:
        """The sections' own speeds, ever more briefly. The verdict tells where the train may not run."""
        found = self._found
        running = [each for each in found.checked if not each.stopped]
        given = {each.max_kmh for each in running}
        if found.held and len(running) == len(found.checked) and len(given) == 1 and None not in given:
            # The headline says it all.
            return [[]]
        speeds = [Slow(kmh, run) for kmh in given for run in runs(found, (x for x in running if x.max_kmh == kmh))]
        # Where a value is lost, the limits that are known still hold.
        unknown = [each for each in running if each.max_kmh is None]
        for kmh in filter(None, set(map(_ceiling, unknown))):
            stretches = runs(found, (each for each in unknown if _ceiling(each) == kmh))
            speeds += [Slow(kmh, f"{run} (kan vara lägre)") for run in stretches]
        if not speeds:
            return [[]]
        known = [wording.kmh(kmh) for kmh in sorted({slow.kmh for slow in speeds if slow.kmh})]
        bare = f"Per sträcka: {', '.join([*known, 'okänd'] if unknown else known)}."
        return [*lower_speeds.ever_briefer("Per sträcka", speeds), [bare]]

    def foldable(self) -> Foldable:
        every = [local for _, within in self._rows for local in within]
        lower = {local.text: local for local in every if local.slow}.values()
        texts = {local.text for local in lower}
        harmless = dict.fromkeys(f"• {local.text}" for local in every if local.text not in texts)
        slow = [each for local in every for each in local.slow]
        on_line = [local for local in lower if isinstance(local.row, Restriction)]
        at_stations = [each for local in lower if not isinstance(local.row, Restriction) for each in local.slow]

        def listed(chosen: Iterable[_Local], *more: str) -> Form:
            shown = dict.fromkeys(local.text for local in chosen)
            lines = [f"{_LOWER}:", *(f"• {text}" for text in shown)] if shown else []
            return Form([*lines, *more], self._table(lambda local: local.text not in shown))

        whole = self._table(lambda _: True)
        local_forms = [
            listed(lower),
            listed(on_line, *lower_speeds.grouped("Driftplatser", at_stations)),
            *(Form(lines, whole) for lines in lower_speeds.ever_briefer(_LOWER, slow)),
        ]
        table = Form(
            self._table(lambda local: bool(local.slow)),
            ["", "Sänker inte tågets hastighet:", *harmless] if harmless else [],
        )
        # The places of the very lowest speed are the last to go.
        *placed, counted = local_forms
        speeds = self._speeds()
        pairs = [*product(speeds, placed), *product(speeds, [counted])]
        briefer = [Form([*lines, *form.shown], form.folded) for lines, form in pairs]
        return stepwise([table, *briefer])
