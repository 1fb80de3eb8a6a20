"""Whether a train is in, has left or has stopped, as far as it is reported."""

from collections.abc import Iterable

from handlers.language.actions.train_questions import AskAboutTrain
from handlers.replies import wording
from handlers.replies.reply import Reply
from handlers.shift.journal import Current
from handlers.shift.progress import TrainProgress


def verdict(asked: AskAboutTrain, is_so: bool | None, fact: str, lines: Iterable[str] = ()) -> Reply:
    """Return the fact, led by a yes or a no if that was asked for and is known."""
    if is_so is None:
        return Reply.of(wording.sentence(fact), lines)
    headline = f"{'Ja' if is_so else 'Nej'}, {fact}." if asked.is_yes_or_no else wording.sentence(fact)
    return Reply.of(headline, lines, data={"answer": is_so})


def _last(train: TrainProgress, kind: str, place: str) -> Current | None:
    """Return its last ut from the place or in to it. With no place, its last anywhere."""
    fitting = (m for m in reversed(train.moves) if m.kind == kind and place in ("", m.end if kind == "in" else m.start))
    return next(fitting, None)


def _has_passed(train: TrainProgress, place: str) -> bool:
    routes = (train.shift.book.network.route(move.start, move.end) for move in train.moves if move.kind == "in")
    return any(route and place in route.places[:-1] for route in routes)


def _unreported(asked: AskAboutTrain, train: TrainProgress, place: str) -> Reply | None:
    """Answer where no report is made: at a place within a section, and for a train that may leave without an ut."""
    if train.running and place in train.running.places[1:-1]:
        return verdict(asked, None, f"det vet jag inte: inget tåg anmäls i {place}", train.state)
    if place and _has_passed(train, place) and place not in train.ahead and not _last(train, "out", place):
        return verdict(asked, True, f"tåg {train.train} har passerat {place}", train.state)
    if not train.running and any(claim.may_be_out for claim in train.claims):
        return verdict(asked, None, f"tåg {train.train} kan ha gått, men inget är anmält", train.state)
    return None


def is_in(asked: AskAboutTrain, train: TrainProgress) -> Reply:
    """With no place named, it is the speaker's station if the train is bound for that."""
    own = train.own_station
    place = asked.place or (own if own in train.ahead and own != train.station else "")
    if reply := _unreported(asked, train, place):
        return reply
    came = _last(train, "in", place)
    is_awaited = (place in train.ahead and place != train.station) if place else bool(train.running)
    if came and not is_awaited:
        return verdict(asked, True, f"tåg {train.train} kom in i {came.end} kl. {came.time}", train.state)
    if place and place == train.station:
        return verdict(asked, True, f"tåg {train.train} är i {place}", train.state)
    fact = f"tåg {train.train} är inte anmält in{place and f' i {place}'}"
    return verdict(asked, False, fact, [*train.state, *train.last_report])


def has_left(asked: AskAboutTrain, train: TrainProgress) -> Reply:
    """With no place named, it is where the train last stood, unless it has left the speaker's station since."""
    own = train.own_station
    is_onward = bool(train.run and train.departures) or any(claim.start == train.station for claim in train.claims)
    place = asked.start or (asked.place if asked.place not in train.ahead or not train.running else "")
    place = place or (own if _last(train, "out", own) and own not in train.ahead else "")
    place = place or (train.station if is_onward or train.station == own else "")
    if reply := _unreported(asked, train, asked.start or asked.place):
        return reply
    left = _last(train, "out", place)
    if left and not (place and place == train.station):
        return verdict(asked, True, f"tåg {train.train} gick från {left.start} kl. {left.time}", train.state)
    fact = f"tåg {train.train} är inte anmält ut{place and f' från {place}'}"
    return verdict(asked, False, fact, [*train.state, *train.last_report])


def _by_state(asked: AskAboutTrain, train: TrainProgress, is_so: bool | None) -> Reply:
    first, *others = train.state
    return verdict(asked, is_so, first[0].lower() + first[1:].removesuffix("."), [*others, *train.last_report])


def is_there(asked: AskAboutTrain, train: TrainProgress) -> Reply:
    place = asked.place or asked.start
    if not train.claims or (train.running and train.running.stopped):
        return _by_state(asked, train, None)
    is_so = bool(train.station) and place in ("", train.station)
    return _unreported(asked, train, "") or _by_state(asked, train, is_so)


def has_stopped(asked: AskAboutTrain, train: TrainProgress) -> Reply:
    if train.running and not train.running.stopped:
        return verdict(asked, False, f"tåg {train.train} har inte anmält något stopp", train.state)
    return _by_state(asked, train, True if train.running else None)
