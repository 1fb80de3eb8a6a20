"""Who holds which post, and the posts to choose among."""

from collections.abc import Iterator
from itertools import starmap
from typing import Any, Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.language.action import joined
from handlers.language.actions.posts import WHOLE_LINE, GiveDuty, TakePost
from handlers.language.actions.train_questions import OfferPosts, ShowStaff
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply, Status
from handlers.shift.coming import likely_trains
from handlers.shift.line_state import posts_in_order
from handlers.shift.shift import Shift, may_take, post_name
from handlers.traffic.duties import held_as
from handlers.traffic.giving_duties import may_give
from handlers.traffic.vacancies import stations_of_line, vacant_duties, vacant_stations
from knowledge.books.lookups.duties import Duty, Stint
from knowledge.books.lookups.timetable import Stop, clock
from knowledge.core.roles import Role
from knowledge.operations.railways import Post

_MOST_STATIONS: Final = 12
_MOST_TRAINS: Final = 8
_IN_SIGHT: Final = 5
_MOST_LISTED: Final = 40


def _held(post: Post) -> str:
    return f"{held_as(post)}: {post.holder.name}"


def _station_line(place: str, stop: Stop | None) -> str:
    return f"• {clock(stop.arrival)} {place}, tåg {stop.call.train}" if stop else f"• {place}"


def _duty_line(duty: Duty, leg: Stint) -> str:
    return joined("•", leg.start_time, f"tjänst {duty.name}, tåg {leg.train}", leg.start and f"från {leg.start}")


def _listed(heading: str, lines: list[str]) -> tuple[list[str], list[str]]:
    """Return the lines in sight, and those that fold."""
    rest = [f"Fler {heading.lower()}:", *lines[_IN_SIGHT:_MOST_LISTED]] if lines[_IN_SIGHT:] else []
    return [f"{heading} ({len(lines)}):", *lines[:_IN_SIGHT]] if lines else [], rest


async def _show(asked: ShowStaff, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    posts = posts_in_order(shift)
    held = [f"• {_held(post)}" for post in posts]
    data: dict[str, Any] = {
        "posts": [
            {"post": post_name(post.role, post.key), "name": post.holder.name}
            | ({"duty": post.duty} if post.duty else {})
            for post in posts
        ]
    }
    if asked.key:
        theirs = [*shift.dispatchers([asked.key]), *shift.crew(asked.key)]
        headline = "; ".join(map(_held, theirs)) or f"Ingen har någon post för {asked.key}"
        return Reply.of(f"{headline[0].upper()}{headline[1:]}.", held, data=data, choices=[OfferPosts().button()])
    stations, free = vacant_stations(shift), await vacant_duties(shift)
    places, more_places = _listed("Lediga stationer", list(starmap(_station_line, stations.items())))
    work, more_work = _listed("Lediga tjänster", list(starmap(_duty_line, free)))
    takes = [
        *(TakePost(Role.DRIVER, "", shift.book.id, duty=duty.name) for duty, _ in free[:_IN_SIGHT]),
        *(TakePost(Role.DISPATCHER, place, shift.book.id, if_free=True) for place in list(stations)[:_IN_SIGHT]),
    ]
    wanted = [each.button(each.duty and f"ta tjänst {each.duty}") for each in takes if may_take(desk, each.role)]
    gives = [GiveDuty().button()] if free and may_give(shift) else []
    return Reply.of(
        f"I tjänst {shift.time}, {shift.book.manifest.short_title}" if posts else "Ingen är i tjänst.",
        [*held, *places, *work],
        details=[*more_places, *more_work],
        data=data | {"vacant_stations": list(stations), "vacant_duties": [duty.name for duty, _ in free]},
        choices=[*wanted, *gives, OfferPosts().button()],
    )


def _stations(shift: Shift) -> list[str]:
    """Return them in the line's order. Of too many, those nearest to one that is staffed are kept."""
    listed = stations_of_line(shift)
    staffed = [index for index, place in enumerate(listed) if place in shift.bounds]
    nearest = sorted(range(len(listed)), key=lambda index: min((abs(index - at) for at in staffed), default=0))
    return [listed[index] for index in sorted(nearest[:_MOST_STATIONS])]


async def _trains(shift: Shift) -> list[str]:
    due = await likely_trains(shift, tuple(shift.book.places), _MOST_TRAINS)
    at_hand = [*(post.train for post in shift.posts), *(claim.train for claim in shift.line.claims)]
    return list(dict.fromkeys(filter(None, (*at_hand, *due))))[:_MOST_TRAINS]


def _posts(shift: Shift, trains: list[str]) -> Iterator[tuple[Role, str]]:
    if stations := _stations(shift):
        yield from ((Role.DISPATCHER, key) for key in (*stations, WHOLE_LINE))
    # Someone who may drive is offered the guard's post only beside a driver.
    for train in trains:
        yield Role.DRIVER, train
        if shift.crew(train) or not may_take(shift.desk, Role.DRIVER):
            yield Role.GUARD, train
    yield Role.CONTROLLER, ""


async def _offer(asked: OfferPosts, desk: Desk) -> Reply:
    shift, buttons = await Shift.open(desk), []
    for role, key in _posts(shift, await _trains(shift)):
        is_station = role is Role.DISPATCHER and key != WHOLE_LINE
        held = shift.staffing.keepers.get(key) if is_station else shift.holder(role, key)
        if may_take(desk, role):
            label = f"{post_name(role, key)} ({held.holder.name if held else 'ledig'})"
            buttons.append(TakePost(role, key, shift.book.id, if_free=True).button(label))
    if not any(may_take(desk, role) for role in Role):
        raise Refused("Du har ingen roll än. En administratör kan ge dig en.")
    return Reply.of(
        f"{'Jag vet inte vilket tåg du är på. ' if asked.is_for_crew else ''}Vilken post vill du ta?",
        [
            f"Du är {shift.title}." if shift.post else None,
            "En annan tar du med ”jag är tkl …” eller ”jag är förare …”.",
        ],
        status=Status.ASK,
        choices=buttons,
    )


ENTRIES = (
    Verb(
        name="vem är i tjänst",
        summary="vem som har vilken post, och lediga stationer och tjänster i tidsordning",
        examples=("vem är i tjänst",),
        does={ShowStaff: _show},
    ),
    Verb(
        name="ta en post",
        summary="stationerna och tågen som knappar",
        examples=("ta en post",),
        does={OfferPosts: _offer},
    ),
)
