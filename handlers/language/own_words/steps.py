"""The steps that can be told in one's own words: how sure each reading must be, and what each takes from a message."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Final

from handlers.language import free_text
from handlers.language.action import Action
from handlers.language.actions.line import ClearHinder, EndDisposition, ReportHinder
from handlers.language.actions.orders import Acknowledge, HandOver
from handlers.language.actions.posts import WHOLE_LINE, LeavePost, TakePost
from handlers.language.actions.reports import (
    AskClear,
    Clear,
    PutAway,
    Recall,
    Recalled,
    Refuse,
    ReportIn,
    ReportOut,
    Undo,
    left_behind,
)
from handlers.language.actions.trips import Assist, Renumber, ReportMoving, ReportStopped, Trip, TurnBack
from handlers.language.mentions import spots_among
from handlers.language.own_words.told import Told
from handlers.language.places import stretch
from handlers.language.roles import take_role
from handlers.language.spots import km_post, station_track
from handlers.language.tokens import keys, pattern
from handlers.language.wholeness import doubts_wholeness
from knowledge.core.roles import Role

_FROM, _TO = "från, fr, ifrån", "till, mot"
# What lies on a line and can be taken away. A bridge or a rail that is gone is no hinder cleared.
_THING: Final = pattern(
    r"(träd|gran|tall|björk|gren|vindfäll|sten|ras|bil|traktor|ko|djur|älg|snö|timr|stock|rälsbrott|solkurv|vagn)"
    r"(?:e[nt]|a[nr]?|arna|or|orna|rna|et|en)?"
)
_OPEN: Final = "fri, fritt, framkomlig, farbar, farbart, öppen, öppet"
_TREES: Final = keys("träd gran tall björk gren vindfäll")


class Need(Enum):
    """What a step needs to be carried out unasked."""

    # It frees a track, or grants or lifts something.
    EVERY_WORD = auto()
    # It frees and grants nothing, so other words may stand apart from a known wording.
    WORDING = auto()
    # It holds, warns or only asks.
    LIKELIHOOD = auto()


@dataclass(frozen=True)
class Meant:
    """What a message would be, as one kind of step."""

    # Several when it does not say which train or order, and none when it cannot be this step.
    actions: Sequence[Action] = ()
    # It is among the speaker's next steps.
    is_expected: bool = False
    # Something that the words do not settle stands in the way of doing it unasked.
    needs_yes: bool = False


def _trains(told: Told, named: str, kind: type[Action]) -> tuple[list[str], bool]:
    """Return the train that is named or else those that have such a step, and whether the step is expected."""
    named = named or told.words.scene.own_train
    steps = told.at_hand.steps_of(kind, named)
    return [named] if named else list(dict.fromkeys(vars(step)["train"] for step in steps)), bool(steps)


def _calls_other(told: Told, steps: Sequence[Action]) -> bool:
    """Return whether it calls a station that none of the steps concerns."""
    ends = {vars(step).get(name) for step in steps for name in ("origin", "to", "place")}
    return bool(told.at_hand.stations) and not ends.issuperset(told.addressed)


def _other_station(told: Told) -> str:
    """Take the places that nothing leads in, and return the first that is not the speaker's one station."""
    own = told.at_hand.stations if len(told.at_hand.stations) == 1 else ()
    told.take_details(own)
    return told.place()


def _ask(told: Told) -> Meant:
    # "har jag gett klart" and "fick vi klart" ask what has been.
    if told.has("gett, givit, gav, begärt, redan") and told.words.peek("har, gav, hade, e, är", 0):
        return Meant()
    if told.words.peek("måste, behöver jag, behöver man, varför, när", 0):
        return Meant()
    named, at_hand = told.train(), told.at_hand
    trains, is_expected = _trains(told, named, AskClear)
    origin, to = told.place(f"{_FROM}, i"), told.place(_TO)
    to = to or _other_station(told) or next(iter(told.addressed if at_hand.stations else ()), "")
    is_under_way = any(at_hand.steps_of(kind, named) for kind in (Refuse, Recall, ReportOut, ReportIn))
    is_new = bool(named and at_hand.stations) and not is_under_way
    if at_hand.stations == (to,):
        return Meant()
    requests = [AskClear(train, to, origin) for train in trains]
    return Meant(requests, is_expected or is_new, needs_yes=any(map(at_hand.may_ask_back, requests)))


def _clear(told: Told) -> Meant:
    at, track, named = told.words.time(), station_track(told.words), told.train()
    # Without a number it answers a request. Whoever has both ends is asked by nobody.
    is_asked = bool(told.at_hand.steps_of(Refuse, named))
    trains, is_expected = _trains(told, named, Refuse if is_asked else Clear)
    steps = [step for step in told.at_hand.steps_of(Clear) if step.train in trains]
    if len(told.at_hand.stations) == 1:
        told.take_details(told.at_hand.stations)
    origin, to = told.place(_FROM), told.place(_TO)
    waits_for = steps[0].waits_for if len(steps) == 1 else ""
    needs_yes = not steps or bool(waits_for) or not (named or is_asked) or _calls_other(told, steps)
    actions = [Clear(train, to, origin, waits_for, track, at=at) for train in trains]
    return Meant(actions if told.at_hand.stations else (), is_expected and bool(named or is_asked), needs_yes)


def _refuse(told: Told) -> Meant:
    named = told.train()
    trains, is_expected = _trains(told, named, Refuse)
    if not is_expected and (granted := told.at_hand.steps_of(Recall, named)):
        return Meant(granted, bool(named), needs_yes=True)
    actions = [Refuse(train, told.words.text.rstrip(".!")) for train in trains]
    # Two negations may cancel out.
    is_double = told.has("neka, nekar, nekas") and told.has("inte, ej")
    return Meant(actions if told.at_hand.stations else (), is_expected, needs_yes=is_double)


def _recall(told: Told) -> Meant:
    named = told.train()
    told.take_details(told.at_hand.stations)
    steps = told.at_hand.steps_of(Recall, named)
    return Meant(steps, bool(steps), needs_yes=not named)


def _has_subject(told: Told, named: str) -> bool:
    """A dispatcher's "jag är här nu" and "han har gått" may be about anyone."""
    return bool(named or told.words.scene.own_train) or told.has("tåget")


def _out(told: Told) -> Meant:
    at, named = told.words.time(), told.train()
    trains, is_expected = _trains(told, named, ReportOut)
    origin, to = told.place(_FROM), told.place(_TO)
    origin = origin or told.place()
    needs_yes = not _has_subject(told, named) or _calls_other(told, told.at_hand.steps_of(ReportOut, named))
    return Meant([ReportOut(train, to, origin, at=at) for train in trains], is_expected, needs_yes)


def _in(told: Told) -> Meant:
    words = told.words
    at, track, named = words.time(), station_track(words), told.train()
    trains, is_expected = _trains(told, named, ReportIn)
    place, origin = told.place("i, till, på, vid"), told.place(_FROM)
    place = place or told.place()
    if len(trains) == 1 and doubts_wholeness(words.scene.message):
        words.fault = left_behind(trains[0], words.scene.message)
    needs_yes = not _has_subject(told, named) or _calls_other(told, told.at_hand.steps_of(ReportIn, named))
    return Meant([ReportIn(train, place, origin, track=track, at=at) for train in trains], is_expected, needs_yes)


def _away(told: Told) -> Meant:
    at, named = told.words.time(), told.train()
    trains, is_expected = _trains(told, named, PutAway)
    place = told.place("i, på")
    return Meant([PutAway(train, place, at=at) for train in trains], is_expected, not _has_subject(told, named))


def _stopped(told: Told) -> Meant:
    words, own = told.words, told.words.scene.own_train
    km, at = km_post(words), words.time()
    # A crew's figures are more often distances and pressures than another train.
    train = own or told.train()
    places, also = stretch(words), tuple(spots_among(words))
    words.take(f"{own}" if own else "")
    is_out = any(told.at_hand.steps_of(kind) for kind in (ReportStopped, ReportMoving, TurnBack, ReportIn))
    report = ReportStopped(train, km, free_text.described(words), places, also, at=at)
    # A dispatcher's train may as well stand at the platform.
    is_placed = bool(own or km or places) or told.has("linjen, sträckan, banan, ute, fastnat, stående")
    return Meant([report] if train else (), is_out or not own, needs_yes=not is_placed)


def _moving(told: Told) -> Meant:
    at = told.words.time()
    trains, is_expected = _trains(told, told.train(), ReportMoving)
    told.take_details({place for train in trains for place in told.at_hand.details.get(ReportMoving(train), ())})
    return Meant([ReportMoving(train, at=at) for train in trains], is_expected)


def _back(told: Told) -> Meant:
    trains, is_expected = _trains(told, told.train(), TurnBack)
    to = told.place(_TO)
    return Meant([TurnBack(train, to) for train in trains], is_expected)


def _assist(told: Told) -> Meant:
    named = list(filter(None, (told.train(), told.train())))
    stopped = [step.failed for step in told.at_hand.steps_of(Assist)]
    failed = [train for train in named if train in stopped] or stopped
    helper, origin = next((train for train in named if train not in failed), ""), told.place(_FROM)
    return Meant([Assist(helper, train, origin) for train in dict.fromkeys(failed)], bool(failed), needs_yes=True)


def _trip(told: Told) -> Meant:
    train, places = told.train(), stretch(told.words)
    trip = Trip(train, places, "" if places else told.place(_TO))
    return Meant([trip] if train else (), bool(told.at_hand.stations), needs_yes=True)


def _renumber(told: Told) -> Meant:
    named, standing = (told.train(), told.train()), {step.train for step in told.at_hand.steps_of(PutAway)}
    old, new = sorted(named, key=lambda train: train not in standing)
    return Meant([Renumber(old, new, told.place("i"))] if all(named) else (), old in standing, needs_yes=True)


def _hinder(told: Told) -> Meant:
    report = ReportHinder.described(told.words)
    may_be_gone = told.at_hand.steps_of(ClearHinder) and told.has(_OPEN) and not told.has("inte, ej, men")
    return Meant([] if may_be_gone else [report], told.at_hand.role is not None)


def _things(words: Sequence[str]) -> dict[str, str]:
    found = {word: match[1] for word in words if (match := _THING.fullmatch(word))}
    return {word: _TREES[0] if thing in _TREES else thing for word, thing in found.items()}


def _hinder_gone(told: Told) -> Meant:
    """ "Trädet" is the hinder only where a tree was reported."""
    at, steps, named = told.words.time(), told.at_hand.steps_of(ClearHinder), _things(told.terms)
    details, places = told.at_hand.details, {*told.places(), *told.addressed}
    same = [step for step in steps if {*named.values()} <= {*_things(keys(step.which)).values()}]
    there = [step for step in same or steps if places <= details[step]]
    if same:
        told.replace_terms(dict.fromkeys(named, "hindret"))
    if len(there) == 1:
        told.take_details(details[there[0]])
    actions = [replace(step, at=at) for step in there or steps] or [ClearHinder(stretch(told.words), at=at)]
    return Meant(actions, bool(steps), needs_yes=not there)


def _one_of(kind: type[Acknowledge | HandOver | EndDisposition]) -> Callable[[Told], Meant]:
    """Return the reader of a step that is about an order."""

    def read(told: Told) -> Meant:
        steps = told.at_hand.steps_of(kind)
        number = told.words.match(pattern(r"(?:order|ordern|nr|nummer)\.? (?:nr\.? |nummer )?([0-9]{1,9})"))
        found = [step for step in steps if not number or step.number == int(number[1])]
        if len(found) == 1:
            told.take_details(told.at_hand.details[found[0]])
        return Meant(found, bool(found))

    return read


def _post(told: Told) -> Meant:
    words = told.words
    role, book = take_role(words), words.scene.library.book
    train = "" if role is Role.DISPATCHER else told.train()
    if role is None and told.has("tågledningen"):
        role = Role.CONTROLLER
    role = role or (Role.DISPATCHER if not train else Role.GUARD if told.has("konduktör") else Role.DRIVER)
    whole = words.take(f"{WHOLE_LINE}, hela linjen") and WHOLE_LINE
    key = (whole or told.place("i, på, vid, för") or told.place()) if role is Role.DISPATCHER else train
    post = TakePost(role, "" if role is Role.CONTROLLER else key, book.id, if_free=True)
    return Meant([post] if book is words.scene.railway else (), told.at_hand.role is None)


def _leave(told: Told) -> Meant:
    told.take_details((*told.at_hand.stations, told.words.scene.own_train))
    # A crew's "nu går jag" and "vi lämnar" are as likely said of the train.
    return Meant([LeavePost()] if told.at_hand.role else (), True, needs_yes=bool(told.words.scene.own_train))


def _undo(what: Recalled) -> Callable[[Told], Meant]:
    def read(told: Told) -> Meant:
        undo = Undo(what, told.train() or told.words.scene.own_train)
        return Meant([undo] if told.at_hand.role or not what else (), True)

    return read


@dataclass(frozen=True)
class Step:
    read: Callable[[Told], Meant]
    need: Need = Need.EVERY_WORD
    # The places that it opens with may be where it applies, and not who is called.
    opens_with_stretch: bool = False


# By their labels among the examples.
STEPS: Final = {
    "ask": Step(_ask, Need.LIKELIHOOD),
    "clear": Step(_clear),
    "refuse": Step(_refuse, Need.LIKELIHOOD),
    "recall": Step(_recall),
    "out": Step(_out, Need.WORDING),
    "in": Step(_in),
    "away": Step(_away),
    "stopped": Step(_stopped, Need.LIKELIHOOD, opens_with_stretch=True),
    "moving": Step(_moving),
    "back": Step(_back),
    "assist": Step(_assist),
    "trip": Step(_trip, opens_with_stretch=True),
    "renumber": Step(_renumber),
    "hinder": Step(_hinder, Need.LIKELIHOOD, opens_with_stretch=True),
    "hinder_gone": Step(_hinder_gone),
    "work_done": Step(_one_of(EndDisposition)),
    "ack": Step(_one_of(Acknowledge)),
    "handed": Step(_one_of(HandOver)),
    "post": Step(_post, Need.WORDING, opens_with_stretch=True),
    "leave": Step(_leave),
    "undo": Step(_undo(Recalled.ANY), Need.LIKELIHOOD),
    "not_out": Step(_undo(Recalled.OUT), Need.LIKELIHOOD),
    "not_in": Step(_undo(Recalled.IN), Need.LIKELIHOOD),
}
