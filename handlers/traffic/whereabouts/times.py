"""When a train comes and goes: its timetable, and its forecast."""

from collections.abc import Sequence

from handlers.facts.runs import stop_details, stop_line, stop_times
from handlers.language.actions.train_questions import AskAboutTrain, Topic
from handlers.replies import wording
from handlers.replies.reply import Reply
from handlers.shift.outlook import held_lines, summary
from handlers.shift.picture import Picture
from handlers.shift.progress import TrainProgress
from handlers.shift.punctuality import expected, lateness
from handlers.traffic.whereabouts.reported import verdict
from knowledge.books.lookups.timetable import Stop, clock, difference


def _first_at(stops: Sequence[Stop], place: str) -> Stop | None:
    return next((stop for stop in stops if place in ("", stop.call.place)), None)


def _outlook(train: TrainProgress, picture: Picture, stop: Stop, *, leaves: bool = False) -> list[str]:
    """Say what may make its arrival at a call, or its departure, later than the timetable's."""
    assert train.run
    at, plan = next(at for at, each in train.run.calls.items() if each == stop), train.shift.plan
    if train.running and not train.running.is_ordinary and train.train not in picture.courses:
        return ["Tåget går inte som planerat, så tiden är osäker."]
    if plan.cancellations(train.train, train.run.way[at - 1 + leaves : at + 1 + leaves]):
        return ["Det är inställt där."]
    if not plan.is_running(train.train) and not train.is_followed:
        return ["Det ska inte gå i dag."]
    late, ahead = picture.lateness(train.train, at)[leaves], picture.forecasts.get(train.train)
    is_open = ahead and ahead.is_open_at(at - 1 + leaves)
    if not late and not is_open:
        return []
    time = f"{'tidigast' if is_open else 'ca'} {clock((stop.departure if leaves else stop.arrival) + late)}"
    known = train.last_delay if picture.courses[train.train].takes_track else "det är inte anmält än"
    why = (known, *held_lines(picture, train, at - 1 + leaves))
    return [f"Prognos: {time}{wording.bracketed(*why)}."]


def _ahead(train: TrainProgress) -> list[str]:
    return [stop_line(train.shift.book, stop) for stop in train.arrivals]


def _untimed(train: TrainProgress, what: str) -> Reply:
    lacking = f"har ingen {what} kvar i sin tidtabell" if train.run else "har ingen tidtabell, så jag vet inte när"
    return Reply.of(f"Tåg {train.train} {lacking}.", [*train.state, *train.last_report])


def next_by_timetable(train: TrainProgress) -> list[str]:
    if not train.running and (stop := _first_at(train.departures, "")):
        return [f"Enligt tidtabellen går det från {stop.call.place} {clock(stop.departure)}."]
    return [f"Enligt tidtabellen är det i {stop.call.place} {clock(stop.arrival)}." for stop in train.arrivals[:1]]


def arrival(asked: AskAboutTrain, train: TrainProgress, picture: Picture) -> Reply:
    """With no place named, it is the speaker's station, or else the next call and the last."""
    place = asked.place or (train.own_station if _first_at(train.arrivals, train.own_station) else "")
    if stop := _first_at(train.arrivals, place):
        last = train.arrivals[-1]
        end = None if place or last == stop else f"Slutstation: {last.call.place} {clock(last.arrival)}."
        headline = f"Tåg {train.train} ska vara i {stop.call.place} {clock(stop.arrival)} enligt tidtabellen."
        return Reply.of(headline, [*_outlook(train, picture, stop), end, *train.state], details=_ahead(train))
    came = [move for move in train.moves if move.kind == "in" and place in ("", move.end)]
    if came and not train.running:
        return Reply.of(f"Tåg {train.train} kom in i {came[-1].end} kl. {came[-1].time}.", train.state)
    return _untimed(train, f"ankomst{place and f' till {place}'}")


def departure(asked: AskAboutTrain, train: TrainProgress, picture: Picture) -> Reply:
    """With no place named, it is the speaker's station, or else the next that it leaves."""
    place = asked.start or (asked.place if _first_at(train.departures, asked.place) else "")
    place = place or (train.own_station if train.run and train.own_station in train.run.way[:-1] else "")
    if stop := _first_at(train.departures, place):
        headline = f"Tåg {train.train} ska gå från {stop.call.place} {clock(stop.departure)} enligt tidtabellen."
        return Reply.of(headline, [*_outlook(train, picture, stop, leaves=True), *train.state], details=_ahead(train))
    left = [move for move in train.moves if move.kind == "out" and place in ("", move.start)]
    if left and (place or train.running):
        return Reply.of(f"Tåg {train.train} gick från {left[-1].start} kl. {left[-1].time}.", train.state)
    return _untimed(train, f"avgång{place and f' från {place}'}")


def next_stop(_: AskAboutTrain, train: TrainProgress, picture: Picture) -> Reply:
    chain = train.shift.line.chain(train.train)
    if not (stop := _first_at(train.arrivals, "")):
        return _untimed(train, "plats") if not chain else Reply.of(f"Nästa: {chain[0].goals[0]}.", train.state)
    headline = f"Nästa i tidtabellen: {stop.call.place} {stop_times(stop)}{stop_details(train.shift.book, stop)}."
    stay = next((each for each in train.arrivals if each.arrival != each.departure or not each.destination), stop)
    later = f"Nästa med uppehållstid: {stay.call.place} {stop_times(stay)}." if stay != stop else None
    return Reply.of(headline, [later, *_outlook(train, picture, stop), *train.state])


def lateness_of(asked: AskAboutTrain, train: TrainProgress, picture: Picture) -> Reply:
    """A report that is overdue counts too, and so does a wait that lies ahead."""
    ahead = list(filter(None, [summary(picture, train)]))
    if announced := train.shift.delays.get(train.train):
        fact = f"tåg {train.train} {expected(announced.minutes)}"
        return verdict(asked, asked.topic is Topic.LATE, fact, [*ahead, *train.state[:-1]])
    if train.run is None:
        return verdict(asked, None, f"tåg {train.train} har ingen tidtabell att jämföra med", train.state)
    section = train.running.places if train.running else ()
    stop = _first_at(train.arrivals, section[-1]) if section else _first_at(train.departures, "")
    due = (stop.arrival if section else stop.departure) if stop else None
    is_watched = train.claims or train.moves or picture.late_by(train.train)
    overdue = difference(train.shift.minute, due) if due is not None and is_watched else 0
    if stop and due is not None and overdue > max(train.late or 0, 0):
        done = "vara i" if section else "gå från"
        late, fact = overdue, f"tåg {train.train} skulle {done} {stop.call.place} {clock(due)}, för {overdue} min sedan"
    elif train.late is not None:
        late, fact = train.late, f"tåg {train.train} var {lateness(train.late)} i {train.run.way[train.position]}"
    else:
        lines = [*ahead, *train.state, *next_by_timetable(train)]
        return verdict(asked, None, f"tåg {train.train} har ingen anmälan att jämföra med tidtabellen", lines)
    if late <= 0 and ahead:
        return verdict(asked, None, f"{fact}, men väntas bli sent", [*ahead, *train.state])
    return verdict(asked, (late > 0) == (asked.topic is Topic.LATE), fact, [*ahead, *train.state])
