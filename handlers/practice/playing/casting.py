"""Setting a practice up: its trains, its clock and its posts."""

import secrets
from collections import Counter
from dataclasses import replace
from itertools import dropwhile
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.forms.opening import forms
from handlers.forms.order_form import OrderForm
from handlers.language.actions.posts import WHOLE_LINE, TakePost
from handlers.language.actions.practice import StartPractice
from handlers.practice.playing.game import Game, bot_desk, pupil_desk
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply
from handlers.shift.issuing import issue
from handlers.shift.plan import Run
from handlers.shift.shift import CREW, Shift, post_name
from handlers.traffic.posts import wanted_post
from knowledge.books.book import Book
from knowledge.books.lookups.stations import is_line_end, meeting_stations
from knowledge.books.lookups.timetable import Stop, clock, minutes
from knowledge.core.roles import Role
from knowledge.operations import practices, railways
from knowledge.operations.people import enrol
from knowledge.operations.railways import MeetClock, Post

_FACTOR: Final = 4
# Minutes from the start to the first train.
_LEAD: Final = 4
# For made-up trains: the first one's number and time, and minutes over a section and at a station.
_FIRST_NUMBER, _FIRST_MINUTE, _RUNNING, _STANDING = 9001, 10 * 60, 10, 2
_MADE_UP_STATIONS: Final = 5
# The player works while real traffic waits. Of a timetable with more trains than the most, it runs only some.
_MOST_TRAINS, _SOME_TRAINS = 300, 20


def _some(shift: Shift, firsts: list[Stop], post: Post | None, start: int) -> list[Stop]:
    """Of a timetable that is too large to play: the day's extra trains, and the first that the post has to do with."""
    extra = [stop for stop in firsts if str(stop.call.train) in shift.plan.extra]
    firsts = sorted((stop for stop in firsts if stop.departure >= start), key=lambda stop: stop.departure)
    if post and post.role in CREW:
        firsts = list(dropwhile(lambda stop: str(stop.call.train) != post.key, firsts))
    elif post and post.stations and post.key != WHOLE_LINE:
        calling = {stop.call.train for stop in shift.plan.at(post.stations[0])}
        firsts = [stop for stop in firsts if stop.call.train in calling]
    return [*extra, *(stop for stop in firsts[:_SOME_TRAINS] if stop not in extra)]


def _runs(shift: Shift, post: Post | None = None, start: int = 0) -> list[Run]:
    """Today's or, on a day with none, every day's."""
    firsts = shift.plan.first_calls()
    firsts = list(filter(shift.plan.is_expected, firsts)) or firsts
    firsts = _some(shift, firsts, post, start) if len(firsts) > _MOST_TRAINS else firsts
    runs = (shift.plan.run(str(stop.call.train)) for stop in firsts)
    return sorted((run for run in runs if run and len(run.way) > 1), key=lambda run: run.times(0)[1])


def _busiest(book: Book, runs: list[Run]) -> str:
    """A station between two others, where there is one."""
    stations = meeting_stations(book, tuple(place for place in book.places if book.network.lines_at(place)))
    if not stations:
        raise Refused(f"{book.manifest.short_title} har ingen linje att öva på. Välj en annan bok.", ["bok"])
    named = book.manifest.examples.stretch.split("—")[0]
    passing = Counter(place for run in runs for place in set(run.way))
    return max(
        stations,
        key=lambda s: (
            not is_line_end(book, s),
            passing[s],
            named in (s, book.places[s].signature),
        ),
    )


def _concerns(run: Run, post: Post) -> bool:
    return run.train == post.key if post.role in CREW else not post.stations or not {*run.way}.isdisjoint(post.stations)


def _made_up_way(book: Book, post: Post) -> tuple[str, ...]:
    """Some stations around the post's, as the line lists them."""
    around = post.stations[0] if post.stations and post.key != WHOLE_LINE else _busiest(book, [])
    places = tuple(stop.place for stop in book.network.lines[book.network.lines_at(around)[0]])
    stations = [place for place in places if place in (around, *post.stations, *meeting_stations(book, places))]
    first = stations.index(around) - (0 if post.area and post.key != WHOLE_LINE else _MADE_UP_STATIONS // 2)
    return tuple(stations[max(min(first, len(stations) - _MADE_UP_STATIONS), 0) :][:_MADE_UP_STATIONS])


def _made_up_calls(way: tuple[str, ...], leaves: int, meet: str, other: str) -> list[list[str]]:
    calls = []
    for index, place in enumerate(way):
        departure = leaves + index * (_RUNNING + _STANDING)
        arrival = departure - (_STANDING if index else 0)
        is_last = index == len(way) - 1
        remark = f"möter {other}" if place == meet and index and not is_last else ""
        calls.append([place, clock(arrival), clock(arrival if is_last else departure), remark])
    return calls


async def _make_up_trains(shift: Shift, post: Post, start: int) -> None:
    """Two pairs that meet on the way, each with its timetable on an S4."""
    form, way = forms()["S4"], _made_up_way(shift.book, post)
    assert isinstance(form, OrderForm)
    numbers = [str(_FIRST_NUMBER + index) for index in range(4)]
    if shift.book.manifest.listed_direction != "odd":
        way = way[::-1]
    if post.role in CREW and post.key not in numbers:
        numbers[post.key[-1] in "02468"] = post.key
    middle, step = len(way) // 2, _RUNNING + _STANDING
    for index, train in enumerate(numbers):
        own = way[::-1] if index % 2 else way
        at_meet = start + middle * step + index // 2 * (len(way) + 1) * step
        calls = _made_up_calls(own, at_meet - own.index(way[middle]) * step, way[middle], numbers[index ^ 1])
        answers = {"train": train, "stretch": [own[0], own[-1]], "day": shift.day.date.isoformat(), "times": calls}
        await issue(shift, form.content(shift.book, answers))


async def seat(desk: Desk, railway: str, role: Role, key: str, area: tuple[str, ...] = ()) -> Post:
    speaker = bot_desk(desk, post_name(role, key)).speaker
    post = Post(railway, role, key, await enrol(desk.db, speaker.user_id, speaker.name), area)
    await railways.take_post(desk.db, post)
    return post


async def _seat_bots(shift: Shift, runs: list[Run], post: Post | None) -> None:
    """A crew practises under one dispatcher for the line, since only then has it reports of its own to make."""
    places = tuple(dict.fromkeys(place for run in runs for place in run.way))
    stations = {*meeting_stations(shift.book, places), *(place for run in runs for place in run.termini)}
    if post and post.role in CREW:
        await seat(shift.desk, shift.railway, Role.DISPATCHER, WHOLE_LINE, tuple(p for p in places if p in stations))
        return
    own = post.stations if post else ()
    # What lies between the pupil's own stations is theirs too.
    between: set[str] = set()
    for end in reversed(own):
        if end not in between and (route := shift.book.network.route(own[0], end)):
            between.update(route.places)
    for station in (place for place in places if place in stations and place not in between):
        await seat(shift.desk, shift.railway, Role.DISPATCHER, station)
    if post is None or not shift.leads(post):
        await seat(shift.desk, shift.railway, Role.CONTROLLER, "")


async def set_up(desk: Desk, post: Post | None, seed: int | None, start: int | None = None) -> Game:
    """On the pupil's desk. With no post, the bot holds them all and runs the whole timetable."""
    shift = await Shift.open(bot_desk(desk, "regi"), desk.book)
    runs = [run for run in _runs(shift, post, start or 0) if start is None or run.times(0)[1] >= start]
    if post and not any(_concerns(run, post) for run in runs):
        await _make_up_trains(shift, post, (_FIRST_MINUTE if start is None else start) + _LEAD)
        runs = [run for run in _runs(shift) if run.train in shift.plan.extra]
    first = next(run.times(0)[1] for run in runs if post is None or _concerns(run, post))
    runs = [run for run in runs if run.times(0)[1] >= first]
    minute = max(first - _LEAD, 0)
    await railways.save_clock(desk.db, shift.railway, MeetClock(60 * minute, desk.now, _FACTOR, running=True))
    await _seat_bots(shift, runs, post)
    if post:
        await railways.take_post(desk.db, post)
    return Game(seed=seed, minute=minute, trains=[run.train for run in runs])


def _as_wished(post: Post) -> TakePost:
    if post.area and post.key != WHOLE_LINE:
        return TakePost(post.role, post.area[0], others=post.area[1:])
    return TakePost(post.role, post.key)


async def begin(action: StartPractice, desk: Desk) -> Reply:
    """The post is the one named, or else the one that the speaker holds, or else the busiest station."""
    before = await Shift.open(desk)
    user_id, realm = desk.speaker.user_id, desk.speaker.realm
    if desk.practice:
        ongoing = await practices.by_id(desk.db, desk.practice)
        user_id, realm = ongoing.user_id, ongoing.realm
    wish = action.post or (_as_wished(before.post) if before.post else TakePost(Role.DISPATCHER))
    book = desk.shelf.books.get(wish.book_id, before.book) if wish.key or wish.duty else before.book
    practice = await practices.begin(desk.db, user_id, realm, book.id, desk.now)
    own = pupil_desk(desk, practice)
    shift = await Shift.open(own, book)
    runs = _runs(shift)
    station = _busiest(book, runs)
    if not wish.key and not wish.duty and wish.role is not Role.CONTROLLER:
        wish = replace(wish, key=(runs[0].train if runs else str(_FIRST_NUMBER)) if wish.role in CREW else station)
    post = await wanted_post(wish, shift)
    seed = secrets.randbelow(1000) if action.seed is None else action.seed
    game = await set_up(own, post, seed, minutes(action.start) if action.start else None)
    await practices.save(desk.db, practice.id, game.model_dump_json())
    trains = "påhittade tåg" if (await Shift.open(own, book)).plan.extra else "tåg ur tidtabellen"
    is_on_duty = before.post is not None and not desk.practice
    return Reply.of(
        f"Du är {post_name(post.role, post.key)} ({book.manifest.short_title})",
        [
            f"Boten spelar alla andra poster, med {len(game.trains)} {trains}.",
            f"Klockan går {_FACTOR} gånger så fort. ”spola fram” går till nästa händelse, och ”övning slut” summerar.",
        ],
        warnings=[
            f"Du har kvar din verkliga post, {before.title}, men kan inte sköta den förrän övningen är slut."
            if is_on_duty
            else None
        ],
        details=[f"Samma övning igen: ”{replace(action, post=wish, seed=seed, signed='').spelled()}”."],
        data={"practice": True, "post": post_name(post.role, post.key), "book": book.id, "seed": seed},
    ).but(begins_practice=True)
