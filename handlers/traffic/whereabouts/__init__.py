"""Questions about one train, answered by the line, the register and the timetable. None changes anything."""

from typing import Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.language.actions.posts import ShowTrain
from handlers.language.actions.train_questions import AskAboutTrain, Topic
from handlers.replies.reply import Reply
from handlers.shift.outlook import summary
from handlers.shift.picture import Picture
from handlers.shift.progress import TrainProgress
from handlers.shift.shift import Shift
from handlers.shift.steps import own_steps
from handlers.traffic.whereabouts import clearance, reported, times

_ANSWERS: Final = {
    Topic.IN: reported.is_in,
    Topic.OUT: reported.has_left,
    Topic.THERE: reported.is_there,
    Topic.STOPPED: reported.has_stopped,
}
_BY_FORECAST: Final = {
    Topic.LATE: times.lateness_of,
    Topic.ON_TIME: times.lateness_of,
    Topic.ARRIVES: times.arrival,
    Topic.LEAVES: times.departure,
    Topic.NEXT_STOP: times.next_stop,
}
_BY_ORDERS: Final = {
    Topic.CLEARED: clearance.may_go,
    Topic.MEETS: clearance.meets_of,
    Topic.ORDERS: clearance.orders_of,
}


async def _locate(asked: ShowTrain, desk: Desk) -> Reply:
    picture = await Picture.of(await Shift.open(desk), asked.train)
    train = await picture.train(asked.train)
    headline, *lines = *train.state, *train.last_report, *times.next_by_timetable(train), summary(picture, train)
    lines = list(filter(None, lines))
    return Reply.of(headline, lines, data={"train": asked.train}, choices=own_steps(train.shift, asked.train))


async def _answer(asked: AskAboutTrain, desk: Desk) -> Reply:
    train = await TrainProgress.of(await Shift.open(desk), asked.train)
    if asked.topic in _BY_ORDERS:
        reply = await _BY_ORDERS[asked.topic](asked, train)
    elif asked.topic in _BY_FORECAST:
        reply = _BY_FORECAST[asked.topic](asked, train, await Picture.of(train.shift, asked.train))
    else:
        reply = _ANSWERS[asked.topic](asked, train)
    return reply.but(data={"train": asked.train, **reply.data}).adding(choices=["läget"])


ENTRIES = (
    Verb(
        name="var är",
        summary="var ett tåg är, när det kommer och var det möter; tågpersonal skriver ”får vi gå” och ”nästa stopp”",
        examples=("var är {train}", "är {train} inne", "har {train} gått"),
        does={ShowTrain: _locate, AskAboutTrain: _answer},
    ),
)
