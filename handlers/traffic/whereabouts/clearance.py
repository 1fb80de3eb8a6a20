"""What governs a train's way on: its klart, its meets and its orders."""

from handlers.facts.runs import stop_times
from handlers.language.actions.orders import Acknowledge, ShowOrders
from handlers.language.actions.train_questions import AskAboutTrain
from handlers.replies import wording
from handlers.replies.reply import Reply
from handlers.shift import line_state
from handlers.shift.delivering import open_orders, order_lines, unacknowledged
from handlers.shift.meets import Meeting, holding_orders, missed_meets
from handlers.shift.picture import Picture
from handlers.shift.progress import TrainProgress
from handlers.shift.reach import informs
from handlers.traffic.whereabouts.reported import verdict
from knowledge.books.lookups.timetable import clock
from knowledge.core.effects import Withdrawal
from knowledge.core.traffic import Claim
from knowledge.operations.orders import Order


async def _unread(train: TrainProgress) -> list[Order]:
    """Return those that the speaker has yet to acknowledge, if the train is theirs."""
    return await open_orders(train.shift) if train.shift.post in train.shift.crew(train.train) else []


async def _holding(train: TrainProgress, claim: Claim) -> list[str]:
    """Say what holds the train although it has the section."""
    shift, name = train.shift, train.train
    others = (other for other in shift.line.obstacles(claim) if other.train != name and not other.is_paired_with(claim))
    return [
        *(f"{wording.sentence(line_state.phrase(other))}" for other in others),
        *await holding_orders(shift, name, claim.places),
        *(f"{order.label} är inte kvitterad." for order in await unacknowledged(shift, name, claim.places)),
    ]


async def may_go(asked: AskAboutTrain, train: TrainProgress) -> Reply:
    """A train that is out gets no yes: it may stand at its section's end, and be asking about the next."""
    name, chain = train.train, train.shift.line.chain(train.train)
    if not chain or chain[0].deviation or chain[0].unplaced:
        return verdict(asked, False, f"tåg {name} har inget klart", train.state)
    if not chain[0].is_ordinary and train.running:
        return verdict(asked, None, f"fråga tkl först: {line_state.phrase(chain[0])}", train.state[1:])
    way = [chain[0].start, *(place for claim in chain for place in claim.places[1:])]
    if asked.place not in ("", *way) or asked.start not in ("", *way[:-1]):
        return verdict(asked, False, f"tåg {name} har klart bara {way[0]}—{way[-1]}")
    fact = f"tåg {name} har klart {way[0]}—{way[-1]}"
    if holding := list(dict.fromkeys([line for claim in chain for line in await _holding(train, claim)])):
        headline = f"{'Nej, inte' if asked.is_yes_or_no else 'Inte'} än: {fact}, men något står i vägen."
        unread = [ShowOrders(order.number).button() for order in await _unread(train)]
        return Reply.of(headline, warnings=holding, data={"answer": False}, choices=unread)
    meeting = [
        f"Tidtabellen har möte med {other} i {place}, och det är inte anmält in."
        for claim in chain
        for other, place in await missed_meets(train.shift, claim)
    ]
    if train.running:
        return verdict(asked, None, f"{fact}, och inte längre", train.state[:1]).adding(warnings=meeting)
    due = [f"Avgång enligt tidtabellen: {clock(s.departure)}." for s in train.departures[:1] if s.call.place == way[0]]
    reply = verdict(asked, None if meeting else True, f"{fact}, och inte längre", due)
    return reply.adding(warnings=[*meeting, "Klart är inte avgångssignal."])


def _why(picture: Picture, train: TrainProgress, meet: Meeting) -> str:
    if meet.order or not train.run or meet.position is None:
        return f"enligt {meet.order or 'tidtabellen'}"
    stop, (_, late) = train.run.calls.get(meet.position), picture.lateness(train.train, meet.position)
    arrival, departure = train.run.times(meet.position)
    if meet.is_forecast:
        return f"omkring {clock(departure + late)} enligt prognosen"
    expected = wording.bracketed(f"prognos {clock(departure + late)}" if late else "")
    return f"{stop_times(stop) if stop else f'ca {clock(arrival)}'} enligt tidtabellen{expected}"


async def meets_of(asked: AskAboutTrain, train: TrainProgress) -> Reply:
    shift, name, picture = train.shift, train.train, await Picture.of(train.shift, train.train)
    found = [(meet.other, meet.place, _why(picture, train, meet)) for meet in await picture.meets(train)]
    if not found:
        lacking = "kvar i tidtabellen eller i någon order" if train.run else "enligt någon order, och ingen tidtabell"
        return Reply.of(f"Tåg {name} har inget möte {lacking}.", train.state, data={"meets": []})
    first, *later = (f"{other} i {place} {why}" for other, place, why in found)
    other = await TrainProgress.of(shift, found[0][0])
    data = {"meets": [{"train": each[0], "place": each[1]} for each in found]}
    return Reply.of(f"Tåg {name} möter {first}.", [*other.state, *(f"• Sedan {each}" for each in later)], data=data)


async def orders_of(asked: AskAboutTrain, train: TrainProgress) -> Reply:
    """What the speaker has not acknowledged is shown whole, so that its button may follow."""
    shift, name, unread = train.shift, train.train, await _unread(train)
    own = (o for o in shift.orders if (name in o.trains or informs(shift, o, name)) and not o.effect(Withdrawal))
    orders = list({order.id: order for order in (*unread, *own)}.values())
    if not orders:
        return verdict(asked, False, f"tåg {name} har inga order").but(data={"answer": False, "orders": []})
    lacking = {order.id for order in (*unread, *await unacknowledged(shift, name))}
    open_labels = wording.all_of(order.label for order in orders if order.id in lacking)
    fact = f"tåg {name} har {len(orders)} order" + (f", och har inte kvitterat {open_labels}" if open_labels else "")
    unread_ids = {order.id for order in unread}
    reply = verdict(asked, True, fact, [line for order in orders for line in ("", *order_lines(order))])
    choices = [(Acknowledge if o.id in unread_ids else ShowOrders)(o.number).button() for o in orders]
    return reply.but(data={**reply.data, "orders": [order.number for order in orders]}).adding(choices=choices)
