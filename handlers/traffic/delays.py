"""An announced delay goes to the stations ahead and the trains that are met (säo § 75:1)."""

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.language.actions.delays import AnnounceDelay, TakeBackDelay
from handlers.language.verbatim import quoted_whole
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply
from handlers.shift.addressing import around_train
from handlers.shift.emergencies import in_command
from handlers.shift.picture import Picture
from handlers.shift.progress import TrainProgress
from handlers.shift.punctuality import expected
from handlers.shift.shift import Shift, post_name
from handlers.traffic.entering import working_post
from knowledge.books.lookups.timetable import clock
from knowledge.core.roles import Role
from knowledge.operations import delays
from knowledge.operations.delays import Delay
from knowledge.operations.railways import Post


async def _meets_ahead(picture: Picture, progress: TrainProgress) -> dict[str, str]:
    """Return the trains that it is to meet, each with the place if that is settled."""
    shift, train, run = picture.shift, progress.train, progress.run
    found = {meet.other: "" if meet.is_forecast else meet.place for meet in reversed(await picture.meets(progress))}
    for other, ahead in picture.forecasts.items():
        if train in ahead.held_by.values():
            found.setdefault(other, "")
    own = [claim for claim in shift.line.claims if claim.train == train]
    for claim in (claim for claim in shift.line.claims if claim.train not in ("", train)):
        if claim.waits_for == train or (not run and any(each.end in (claim.start, claim.end) for each in own)):
            found.setdefault(claim.train, "")
    return found


async def _tell_ahead(shift: Shift, train: str, lines: list[str], minutes: int | None) -> list[str]:
    """Tell everyone whom the delay concerns, and return their titles. With no timetable, that is every station."""
    shift.delays = await delays.standing_delays(shift.desk.db, shift.day.id)
    picture = await Picture.of(shift)
    progress = await picture.train(train)
    run, first = progress.run, progress.first_ahead
    stations = [*around_train(shift, train), *shift.dispatchers(run.way[first:])] if run else in_command(shift)
    told: dict[Post, list[str]] = {
        post: [] for post in (*(stations or in_command(shift)), shift.leader, *shift.crew(train)) if post
    }
    for at, stop in run.calls.items() if run and minutes else ():
        late_in, late_out = picture.lateness(train, at)
        planned, late = (stop.arrival, late_in) if late_in else (stop.departure, late_out)
        for post in shift.dispatchers([stop.call.place]) if at >= first and late else ():
            due = f"{stop.call.place}: omkring {clock(planned + late)}, inte {clock(planned)} (prognos)."
            told[post] = told.get(post) or [due]
    for other, place in (await _meets_ahead(picture, progress)).items():
        for post in shift.crew(other):
            told[post] = [f"Ni ska mötas i {place}. Det här flyttar inte mötet."] if place else []
    told = {post: more for post, more in told.items() if post != shift.post}
    for post, more in told.items():
        shift.tell(post.holder, [*lines, *more])
    return [post_name(post.role, post.key) for post in told]


async def _passed_on(shift: Shift, train: str, lines: list[str], number: int, minutes: int | None) -> Reply:
    names = await _tell_ahead(shift, train, [*lines, f"Enligt {shift.title}, {shift.time}."], minutes)
    return Reply.of(
        lines[0],
        [*lines[1:], f"Skickat till {wording.all_of(names)}." if names else None],
        warnings=[None if names else "Ingen annan som berörs har en post. Det står i läget och i tågföljdsboken."],
        data={"train": train, "delay": minutes, "entry": number},
    )


async def _announce(action: AnnounceDelay, desk: Desk) -> Reply:
    shift, train = await Shift.open(desk), action.train
    working_post(shift, train, Role.CONTROLLER)
    is_known = shift.plan.run(train) or shift.crew(train) or any(c.train == train for c in shift.line.claims)
    if not is_known and not shift.plan.is_empty:
        raise Refused(f"Tåg {train} finns varken i tidtabellen eller på linjen. Se över numret.", ["läget"])
    lines = [f"Tåg {train} {expected(action.minutes)}."]
    lines += [f"Orsak: {quoted_whole(action.reason)}"] if action.reason else []
    number = await shift.log("delay", " ".join(lines), train)
    await delays.announce(desk.db, shift.day.id, Delay(train, action.minutes, number))
    reply = await _passed_on(shift, train, lines, number, action.minutes)
    return reply.adding(["Det gäller tills tåget anmäls in."], [TakeBackDelay(train).button()])


async def _take_back(action: TakeBackDelay, desk: Desk) -> Reply:
    shift, train = await Shift.open(desk), action.train
    working_post(shift, train, Role.CONTROLLER)
    if train not in shift.delays:
        raise Refused(f"Tåg {train} har ingen anmäld försening, så inget har ändrats.")
    text = f"Tåg {train} väntas inte längre bli sent."
    number = await shift.log("delay", text, train)
    await delays.take_back(desk.db, shift.day.id, train)
    return await _passed_on(shift, train, [text], number, 0)


ENTRIES = (
    Verb(
        name="försening",
        summary="meddela en försening till stationerna framför och de tåg som ska mötas",
        examples=("{train} blir 10 min sen", "{train} är i tid igen"),
        does={AnnounceDelay: _announce, TakeBackDelay: _take_back},
    ),
)
