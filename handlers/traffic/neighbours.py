"""Which section a train report is about."""

from collections.abc import Callable, Iterable

from handlers.facts.routes import route_between
from handlers.language.action import Action
from handlers.replies import wording
from handlers.replies.interrupts import Choose, Refused
from handlers.shift import line_state, ways
from handlers.shift.shift import Shift
from handlers.traffic.entering import refusal
from knowledge.core.traffic import Claim, State

Places = tuple[str, ...]
# The same request, from and to other stations.
Rewritten = Callable[[str, str], Action]


def section_to(shift: Shift, train: str, station: str, neighbour: str) -> Places:
    sections = ways.sections_for(shift, train, station)
    if neighbour not in sections:
        held = list(shift.sections(station))
        hint = f"Dina grannstationer är {wording.all_of(held)}." if held else "Ingen grannstation är bevakad."
        raise Refused(f"{neighbour} är ingen bevakad grannstation till {station}. {hint}", ["läget"])
    return sections[neighbour]


def _by_timetable(shift: Shift, train: str, station: str, ends: Iterable[str], *, arriving: bool) -> list[str] | None:
    """None when the timetable does not take the train there."""
    run = shift.plan.run(train)
    if not arriving:
        return list(planned[-1:]) if (planned := ways.planned_section(shift, train, station)) else None
    front = ways.foremost(shift, train)
    passed = (ways.reached(shift, train, front.end) or 0) if front else 0
    visits = [at for at, place in enumerate(run.way) if place == station and at > passed] if run else []
    if run is None or not visits:
        return None
    return [place for at in visits for place in [p for p in reversed(run.way[:at]) if p in ends][:1]]


def likely_neighbour(shift: Shift, train: str, station: str, rewritten: Rewritten, *, arriving: bool) -> str:
    """The station that a train comes from or goes to: by the line's state, the timetable or its number.

    That only one neighbour is manned does not say which way the train goes.
    """
    sections, offered = ways.sections_for(shift, train, station), ways.near_sections(shift, station)
    own = [claim for claim in shift.line.claims if claim.train == train]
    direct = [
        c.start if arriving else c.end
        for c in own
        if c.state is not State.STANDING and (c.end if arriving else c.start) == station
    ]
    approaching = [claim.end for claim in own if arriving and claim.end != station]
    expected = _by_timetable(shift, train, station, sections, arriving=arriving)
    if expected is None:
        beside = ways.by_number(shift, train, station, arriving=arriving)
        expected = [name for name, places in offered.items() if places[1] in beside]
        expected = [name for name in expected if name in shift.bounds] or expected
    for candidates in (direct, approaching, expected):
        if len(fitting := {name for name in candidates if name in sections}) == 1:
            return fitting.pop()
    if not offered:
        raise Refused(f"Ingen grannstation till {station} är bevakad. Någon måste först ta en sådan post.", ["läget"])
    question = f"Från vilken station kommer tåg {train}?" if arriving else f"Till vilken station går tåg {train}?"
    doubt = "Tåget tycks höra till ett håll där ingen station är bevakad. Välj bara om det är fel."
    meanings = {n: (rewritten(n, station) if arriving else rewritten(station, n)).button() for n in offered}
    raise Choose(question if expected else [question, doubt], meanings)


def _require_bound(shift: Shift, train: str, place: str) -> None:
    if place in shift.bounds or any(place in ways.sections_for(shift, train, near) for near in shift.sections(place)):
        return
    near = wording.one_of(shift.sections(place))
    raise Refused(
        f"{place} avgränsar ingen sträcka: boken visar inte att tåg kan mötas där. "
        f"{f'Välj {near}. ' if near else ''}Ett tåg som vänder på linjen går som ”spärrfärd”.",
        ["läget"],
    )


def _origin(shift: Shift, train: str, to: str, rewritten: Rewritten) -> str:
    """Of a train that is not on the line: as far back along its timetable as it may still be, so that no part of
    its way looks free.
    """
    if asked := shift.line.find(train, [State.ASKED, State.WAITING]):
        return asked.start
    run = shift.plan.run(train)
    if run is None or to not in run.way[1:]:
        return likely_neighbour(shift, train, to, rewritten, arriving=True)
    behind, keeper = run.way[: run.way.index(to, 1)], shift.staffing.keepers.get(to)
    others = [place for place in behind if shift.staffing.keepers.get(place, keeper) != keeper]
    return others[-1] if others else behind[0]


def along_the_line(shift: Shift, train: str, origin: str, to: str, rewritten: Rewritten) -> Places:
    """For one who is at no single station. The train goes on from where the line has it."""
    front, run = ways.foremost(shift, train), shift.plan.run(train)
    if asked := shift.line.find(train, [State.ASKED, State.WAITING], start=origin, end=to):
        return asked.places
    if front and (origin not in ("", front.end) or to == front.end or (not to and front.state is State.CLEARED)):
        way_on = (
            " Står det inte där, så anmäl det undan först." if front.state is State.STANDING else " Anmäl det in först."
        )
        raise refusal(shift, f"{wording.sentence(f'{line_state.phrase(front)} redan')}{way_on}", train)
    for place in filter(None, (origin, to)):
        _require_bound(shift, train, place)
    origin = origin or (front.end if front else "") or (_origin(shift, train, to, rewritten) if to else "")
    if not origin and run is None:
        raise Refused(f"Var är tåg {train}, och vart ska det? Skriv ”{rewritten('…', '…').spelled()}”.", ["läget"])
    origin = origin or (run.way[0] if run else "")
    to = to or likely_neighbour(shift, train, origin, rewritten, arriving=False)
    places = route_between([origin, to], shift.book).places
    if len(keepers := shift.dispatchers(places[1:])) > 1:
        first = next(place for place in places[1:] if place in shift.bounds)
        text = f"Vägen {origin}—{to} går över stationer som {len(keepers)} olika tkl har. Ta en sträcka i taget."
        raise Refused(text, [rewritten(origin, first).button()])
    return places


def outward(shift: Shift, train: str, origin: str, to: str, rewritten: Rewritten) -> Places:
    """The section that the speaker sends a train onto."""
    if len(shift.stations) != 1:
        return along_the_line(shift, train, origin, to, rewritten)
    [station], front = shift.stations, ways.foremost(shift, train)
    origin = origin or (front.end if front and front.end not in shift.bounds and to in ("", station) else station)
    if origin != station and origin not in shift.bounds:
        return section_to(shift, train, station, origin)[::-1]
    return section_to(shift, train, station, to or likely_neighbour(shift, train, station, rewritten, arriving=False))


def _unstaffed_ahead(shift: Shift, train: str, station: str) -> str:
    """Where a train at the station goes next, if nobody is there."""
    front, run = ways.foremost(shift, train), shift.plan.run(train)
    if front is None and run and run.way[0] == station:
        front = Claim(State.STANDING, (station,), train)
    ends = [way[-1] for way in ways.onward(shift, front)] if front and front.end == station else []
    return ends[0] if len(ends) == 1 and ends[0] not in shift.bounds else ""


def inward(shift: Shift, train: str, origin: str, to: str, rewritten: Rewritten) -> Places:
    """The section that the speaker gives klart on: towards their own station, or an unstaffed one next to it."""
    if len(shift.stations) != 1:
        return along_the_line(shift, train, origin, to, rewritten)
    [station] = shift.stations
    to = to or ("" if origin else _unstaffed_ahead(shift, train, station))
    if to not in ("", station):
        return section_to(shift, train, station, to)
    origin = origin or likely_neighbour(shift, train, station, rewritten, arriving=True)
    return section_to(shift, train, station, origin)[::-1]
