"""A crew that moves on from train to train, by its duty or under a new number."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Final

from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.shift.delivering import order_text
from handlers.shift.shift import Shift, post_name
from handlers.traffic.crews import give_due
from handlers.traffic.messages import hand_over_words
from knowledge.books.lookups.duties import Duty, Stint, duty_day_begins, duty_named
from knowledge.books.lookups.timetable import DAY_MINUTES, minutes
from knowledge.operations import railways
from knowledge.operations.railways import Post

WAITS: Final = "En annan tjänst kör tåget först. Du får det när det är inne där din del börjar."


async def move_crew(shift: Shift, post: Post, train: str, why: str, choices: Sequence[str] = ()) -> list[str]:
    """With that train's orders. Returns what the speaker is to read."""
    train = (await share_train(shift, moved := replace(post, key=train))).key
    name = post_name(post.role, train)
    why += f" {WAITS}" if train != moved.key else ""
    if (other := shift.holder(post.role, train)) and other != post:
        lines = [f"{why} {other.holder.name} är redan {name}, så {post.holder.name} står kvar på {post.key}."]
        shift.tell(post.holder, lines[0])
        return lines
    moved = replace(post, key=train)
    await railways.take_post(shift.desk.db, moved)
    shift.posts = await railways.posts(shift.desk.db, railway=shift.railway)
    words, answers = await hand_over_words(shift, moved)
    shift.tell(post.holder, [f"{why} Du är nu {name}.", *words], [*answers, *choices])
    given = await give_due(shift, moved)
    if post.holder.id != shift.me.id:
        return [f"{post.holder.name} är nu {name}."]
    return [f"Du är nu {name}.", *words, *(line for order in given for line in ("", order_text(order)))]


def held_as(post: Post) -> str:
    duty = f"tjänst {post.duty}" if post.duty and not is_waiting(post) else ""
    return post_name(post.role, post.key) + wording.bracketed(duty)


def is_waiting(post: Post) -> bool:
    return bool(post.duty) and not post.train


async def _joins_at(shift: Shift, post: Post) -> int | None:
    """Return when the duty's part of the post's train begins. None if it has no such part left."""
    duty = duty_named(shift.book, post.duty)
    leg = await next_leg(shift, duty) if duty else None
    return minutes_until(shift, leg.start_time) if leg and leg.train == post.key and leg.start_time else None


async def share_train(shift: Shift, post: Post) -> Post:
    """Return the post that a duty gets, where another duty has the train for another part of its way.

    The one whose part comes first has the train, and the other is without one meanwhile.
    """
    other = shift.holder(post.role, post.key)
    if not (other and post.duty and other.duty not in ("", post.duty)) or other.holder.id == post.holder.id:
        return post
    mine, theirs = await _joins_at(shift, post), await _joins_at(shift, other)
    if mine is None or mine == theirs or (theirs is None and await _is_under_way(shift, other)):
        return post
    if theirs is not None and theirs < mine:
        return post.off_train
    await railways.take_post(shift.desk.db, other.off_train)
    shift.posts = await railways.posts(shift.desk.db, railway=shift.railway)
    text = f"{post.holder.name} har nu tåg {post.key}, med tjänst {post.duty}. Du har kvar tjänst {other.duty}."
    shift.tell(other.holder, text if theirs is None else [text, WAITS])
    return post


async def _is_under_way(shift: Shift, post: Post) -> bool:
    """Whether the crew may still be out with the train, though its part should be over."""
    duty = duty_named(shift.book, post.duty)
    ends = {leg.end for leg in duty.legs if leg.train == post.key} if duty else set()
    moves = await shift.moves(post.key)
    return bool(shift.line.chain(post.key)) and not any(move.kind == "in" and move.end in ends for move in moves)


def known_duty(shift: Shift, name: str) -> Duty:
    if duty := duty_named(shift.book, name):
        return duty
    text = f"{shift.book.manifest.short_title} har ingen tjänst {wording.quoted(name)}."
    raise Refused(f"{text} Skriv tågets nummer i stället, eller se vilka som finns.", ["tjänster"])


def minutes_until(shift: Shift, time: str) -> int:
    """Return how far ahead a duty's time lies. A meet's day may be longer than twelve hours, or run over midnight."""
    turn = shift.book.derived(duty_day_begins)
    return (minutes(time) - turn) % DAY_MINUTES - (shift.minute - turn) % DAY_MINUTES


def _runs(shift: Shift, leg: Stint) -> bool:
    return not leg.stops or any(map(shift.plan.is_expected, leg.stops))


async def next_leg(shift: Shift, duty: Duty) -> Stint | None:
    """Return the first that runs today and is not in. By a meet clock, one that is past and not on the line is over."""
    for leg in duty.legs:
        is_in = any(move.kind == "in" and move.end == leg.end for move in await shift.moves(leg.train))
        is_handed_on = is_in and leg.stops and leg.stops[-1].destination
        is_past = shift.clock and leg.end_time and minutes_until(shift, leg.end_time) < 0
        if (shift.line.chain(leg.train) and not is_handed_on) or not (is_in or is_past or not _runs(shift, leg)):
            return leg
    return None


async def current_train(shift: Shift, duty: Duty) -> str:
    if leg := await next_leg(shift, duty):
        return leg.train
    raise Refused(f"Tjänst {duty.name} har inga fler tåg i dag. Ta ett tåg med dess nummer.", [f"tjänst {duty.name}"])


async def restart_duties(shift: Shift) -> list[str]:
    """Move each crew with a duty back to its first train. Return what the speaker is to read."""
    firsts: dict[Post, str] = {}
    for post in shift.posts:
        duty = duty_named(shift.book, post.duty) if post.duty else None
        legs = [leg for leg in duty.legs if _runs(shift, leg)] if duty else []
        if legs and legs[0].train != post.key:
            firsts[post] = legs[0].train
    lines = []
    while firsts:
        # One's first train may be another's last, and then the other goes first.
        post = min(firsts, key=lambda each: shift.holder(each.role, firsts[each]) is not None)
        train, post = firsts.pop(post), next(each for each in shift.posts if each.holder.id == post.holder.id)
        moved = await move_crew(shift, post, train, why := f"Tjänst {post.duty} börjar om.")
        lines += [why, *moved] if post.holder.id == shift.me.id else []
    return lines


async def follow_duties(shift: Shift, train: str, passed: tuple[str, ...]) -> list[str]:
    """A crew whose part of the train ends at one of the places goes on to its next train."""
    lines = []
    for post in shift.crew(train):
        duty = duty_named(shift.book, post.duty) if post.duty else None
        legs = [leg for leg in duty.legs if leg.train == train or _runs(shift, leg)] if duty else []
        done = next((index for index, leg in enumerate(legs) if leg.train == train and leg.end in passed), None)
        if done is None:
            continue
        if not legs[done + 1 :]:
            shift.tell(post.holder, over := f"Tjänst {post.duty} är slut.", ["lämna posten"])
            lines.append(over)
        elif (leg := legs[done + 1]).train != train:
            why = f"Tjänst {post.duty}: nästa tåg är {leg.train}, {leg.start}—{leg.end} {leg.start_time}".strip()
            moved = await move_crew(shift, post, leg.train, f"{why}.")
            lines += [f"{why}.", *moved] if post.holder.id == shift.me.id else moved
    return [*lines, *await _relieve(shift, train, passed)]


async def _relieve(shift: Shift, train: str, passed: tuple[str, ...]) -> list[str]:
    """Put on the train those who have waited for it to come to one of the places."""
    lines = []
    for post in filter(is_waiting, shift.posts):
        leg = await next_leg(shift, duty) if (duty := duty_named(shift.book, post.duty)) else None
        if leg and leg.train == train and leg.start in passed:
            lines += await move_crew(shift, post, train, f"Tjänst {post.duty}: tåg {train} är inne i {leg.start}.")
    return lines
