"""Signing a brake test, which gives the driver the train's paper."""

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.documents.order_sheet import order_document
from handlers.facts.instructions import lower_than
from handlers.language.actions.make_ups import FailBrakeTest, SignBrakeTest
from handlers.language.actions.orders import ShowOrders
from handlers.language.actions.wagons import ShowWagons
from handlers.language.verbatim import quoted_whole
from handlers.replies import wording
from handlers.replies.reply import Reply
from handlers.replies.risks import Risk
from handlers.shift.brake_tests import dispatchers_of, issue_paper, paper_of, tell_train, void_test
from handlers.shift.delivering import progress_lines
from handlers.shift.shift import Shift
from handlers.trains.caveats import caveat_lines
from handlers.trains.figures import figures_of
from handlers.trains.fleet import barred, open_faults
from handlers.trains.keeping import consists_of, made_up, own_train, require_authority, share
from handlers.trains.make_up import not_made_up
from handlers.trains.train import Train
from knowledge.core.effects import BrakeTest
from knowledge.core.roles import Role
from knowledge.operations.order_content import Wording


async def _tested(shift: Shift, name: str) -> Train:
    """Return the train's make-up. Where it has none, a crew's own wagon list for it becomes that."""
    train = (await made_up(shift)).get(name)
    own = await own_train(shift.desk) if train is None and shift.post in shift.crew(name) else None
    if own and own.vehicles and own.book_id == shift.book.id and own.name in ("", name):
        await share(shift, train := own.called(name).but(is_shared=True))
    if train is None or not (train.vehicles or train.traction):
        raise not_made_up(shift.book, name, "Inget är signerat. ")
    return train


async def _sign(action: SignBrakeTest, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    require_authority(shift, name := action.train)
    if paper := paper_of(shift, name):
        signed = f"{wording.time_of_day(paper.issued_at)} av {paper.issuer.name}"
        text = f"Bromsprovet för tåg {name} är redan signerat, {signed}, och tåget är oförändrat."
        return Reply.of(text, data={"brake_test": paper.number}, choices=[ShowOrders(paper.number).button()])
    train = await _tested(shift, name)
    figures = await figures_of(shift, train)
    against = [*figures.stops, *barred(shift.book, train)]
    question = "Inget är signerat. Signera ändå, med varningen på förarens uppgift?"
    desk.cover.require([Risk(text, is_danger=True) for text in against], question, action.button())
    remarks = [*against, *await open_faults(shift, train), *caveat_lines(figures.counted), *figures.doubts]
    rows = [("Fordon", consists_of(train)), *figures.rows, *(("Obs", remark) for remark in remarks)]
    rows += lower_than(figures.data.get("max_kmh"), shift.book).rows
    rows += [("Signatur", desk.signed)] if desk.signed else []
    parts = Wording(f"Tåg {name} är bromsprovat", tuple(rows))
    paper, reply = await issue_paper(shift, name, "Bromsprov", BrakeTest, parts, {"vehicles": train.listed})
    others = [post for post in (*shift.crew(name), *dispatchers_of(shift, name)) if post.role is not Role.DRIVER]
    told = tell_train(shift, others, parts.text.split("\n"), [ShowOrders(paper.number).button()])
    progress = await progress_lines(desk.db, paper)
    return reply.but(
        working=(*parts.text.split("\n")[1:], *progress, *[f"Meddelat {wording.all_of(told)}."] * bool(told)),
        data={**reply.data, **figures.data, "brake_test": paper.number},
        documents=(order_document(paper, progress, shift.book.manifest.short_title),),
    )


async def _fail(action: FailBrakeTest, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    require_authority(shift, name := action.train)
    text = f"Bromsprovet för tåg {name} är underkänt{action.reason and f': {quoted_whole(action.reason)}'}"
    entry = await shift.log("make_up", text, name, is_traffic=False)
    if not (voided := await void_test(shift, name, text)):
        tell_train(shift, [*shift.crew(name), *dispatchers_of(shift, name)], [f"{text}."])
    return Reply.of(
        f"{text}.",
        ["Gäller det en vagns broms, så skriv ”stäng av broms” och vagnen."],
        warnings=voided,
        data={"train": name, "entry": entry, "brake_test": None},
        choices=[ShowWagons(train=name).button()],
    )


ENTRIES = (
    Verb(
        name="bromsprov ok",
        summary="signera bromsprovet; föraren får vikt, axlar, bromstal och sth att kvittera",
        examples=("bromsprov {train} ok", "bromsprov {train} underkänt"),
        does={SignBrakeTest: _sign, FailBrakeTest: _fail},
    ),
)
