"""Putting a hinder on the line, at every place that a report names."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from textwrap import shorten
from typing import Final

from handlers.catalogue import is_used
from handlers.language.mentions import Spot, Tie
from handlers.replies import wording
from handlers.replies.reply import Reply, Urgency
from handlers.shift import line_state
from handlers.shift.consequences import follow_up, sound_alarms, urgency_of
from handlers.shift.shift import Shift
from handlers.shift.steps import single_line
from handlers.shift.times import stamped, timed
from knowledge.books.book import Book
from knowledge.books.lookups.km_posts import holds_km, stretches_at
from knowledge.books.lookups.spans import double_track
from knowledge.core.traffic import Claim
from knowledge.operations import register

_LONGEST_REPEATED: Final = 80


async def announce(
    shift: Shift, kind: str, text: str, claim: Claim, dangers: Sequence[str] = (), at: str = ""
) -> Reply:
    """Log that a block begins or ends, and tell its stations and the tågledare."""
    number = await shift.log(kind, timed(text, at), places=claim.places, at=at)
    text = stamped(text, at)
    stations = [shift.stations_of(post)[0] for post in shift.guarding(claim.places)]
    stations += shift.sections(claim.start) if len(claim.places) == 1 else ()
    told = "\n".join([f"{shift.title}: {text}, {shift.time}{shift.signed}", *dangers])
    line_state.tell_stations(shift, stations, told, controller=True, urgency=urgency_of(dangers))
    return Reply.of(f"{text}, {shift.time}{shift.signed}", warnings=dangers, data={"entry": number}).but(
        urgency=urgency_of(dangers)
    )


def on_its_track(shift: Shift, hinder: Claim) -> Claim:
    """A track's name means something only where the line is double all the way."""
    is_double = len(hinder.places) > 1 and set(pairwise(hinder.places)) <= shift.book.derived(double_track)
    return hinder if is_double else replace(hinder, line_track="")


async def block(shift: Shift, hinder: Claim) -> Reply | None:
    """Enter a hinder, unless the same one is there already."""
    hinder, before = on_its_track(shift, hinder), shift.line
    if hinder in (replace(claim, serial=0) for claim in before.claims):
        return None
    hinder = replace(hinder, serial=await register.last_id(shift.desk.db) + 1)
    await shift.change(before.obstruct(hinder))
    text = wording.sentence(line_state.phrase(hinder))[:-1]
    reply = await announce(shift, "hinder", text, hinder, sound_alarms(shift, before))
    reply = reply.adding(warnings=await follow_up(shift, before))
    blocked = {each.line_track for each in shift.line.blocks(replace(hinder, line_track=""))}
    if not hinder.line_track or blocked != {hinder.line_track} or not is_used("S7", shift.book):
        return reply
    way_past = "Tåg kan gå förbi på det andra spåret med enkelspårsdrift, ”S7”."
    return reply.adding(choices=single_line(shift, hinder), warnings=[way_past])


def joined_with(first: Reply, other: Reply) -> Reply:
    """The reply to a report, with that on one more of its hinders."""
    warnings = [line for line in other.warnings if line not in first.warnings]
    joined = first.adding([other.headline], other.choices, warnings=warnings)
    return joined.but(urgency=Urgency.highest(first.urgency, other.urgency))


def _way(book: Book, *ends: str) -> tuple[str, ...]:
    """The longest way between any two of the places."""
    routes = (book.network.route(start, end) for start in ends for end in ends)
    return max((route.places for route in routes if route), key=len)


def _around_km(book: Book, spot: Spot, near: tuple[str, ...]) -> list[tuple[str, ...]]:
    """Where lines share the km post, that of the report's first place counts, or else all of them."""
    found = []
    for km in filter(None, (spot.km, spot.to_km)):
        stretches = stretches_at(book, Decimal(km))
        lines = {line for place in near for line in book.network.lines_at(place)}
        on_line = [way for way in stretches if all(lines.intersection(book.network.lines_at(p)) for p in way)]
        found += on_line or stretches
    return [_way(book, *(end for way in found for end in (way[0], way[-1])))] if spot.to_km and found else found


def ways_of(book: Book, spot: Spot, near: tuple[str, ...]) -> list[tuple[str, ...]]:
    """Return the stretches or places that a spot may be, given the report's first place."""
    if spot.km:
        return _around_km(book, spot, near)
    if len(spot.places) > 1:
        route = book.network.route(spot.places[0], spot.places[-1])
        return [route.places] if route else [(place,) for place in spot.places]
    if spot.places and spot.tie is Tie.AS_FAR_AS:
        ways = (route.places for start in (near[0], near[-1]) if (route := book.network.route(start, spot.places[0])))
        return [min(ways, key=len, default=spot.places)]
    return [spot.places] if spot.places else []


def _is_covered(way: tuple[str, ...], tie: Tie, hinders: Sequence[Claim]) -> bool:
    if len(way) == 1:
        return any(way == each.places or (tie is not Tie.IN and way[0] in each.places) for each in hinders)
    steps = {frozenset(step) for each in hinders for step in pairwise(each.places)}
    return all(frozenset(step) in steps for step in pairwise(way))


def beyond(shift: Shift, first: Claim, spots: Sequence[Spot]) -> tuple[list[Claim], list[str]]:
    """Return a hinder on both tracks for each spot that `first` does not cover, and a warning for each not found."""
    book, hinders, lost = shift.book, [first], []
    # The first has the whole text, which may list a hundred places.
    text = shorten(first.text, _LONGEST_REPEATED, placeholder=" …")
    for spot in spots:
        posts = [Decimal(km) for km in (spot.km, spot.to_km) if km]
        stretches = [each.places for each in hinders if len(each.places) > 1]
        if posts and any(all(holds_km(book, way, km) is not False for km in posts) for way in stretches):
            continue
        for way in ways_of(book, spot, first.places):
            if not _is_covered(way, spot.tie, hinders):
                km = wording.km_post(posts[0]) if len(posts) == 1 else ""
                hinders.append(replace(first, places=way, km=km, text=text, line_track=""))
        names = [f"km {wording.km_post(km)}" for km in posts if not stretches_at(book, km)]
        lost += [*names, wording.quoted(spot.unknown)] if spot.unknown else names
    advice = "så där är inget spärrat. Anmäl ett hinder mellan de två platser som det gäller."
    return hinders[1:], [f"Jag hittar inte {wording.all_of(lost)} i boken, {advice}"] if lost else []
