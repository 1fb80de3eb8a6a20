"""Giving a driver's duty to someone else."""

from typing import Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.language.actions.posts import GiveDuty, LeavePost
from handlers.language.actions.train_questions import ShowStaff
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply, Status, Urgency
from handlers.replies.risks import Risk
from handlers.shift.emergencies import emergency_steps, stop_order, unanswered_calls
from handlers.shift.shift import CREW, Shift
from handlers.traffic.duties import current_train, held_as, known_duty, move_crew, share_train
from handlers.traffic.vacancies import vacant_duties
from knowledge.core.roles import Role
from knowledge.operations import people, railways
from knowledge.operations.people import Person
from knowledge.operations.railways import Post

_MOST_BUTTONS: Final = 12


def may_give(shift: Shift) -> bool:
    leads = shift.desk.speaker.is_admin or (shift.post is not None and shift.leads(shift.post))
    return leads and not shift.desk.practice


async def _drivers(shift: Shift) -> list[Person]:
    """Return the others who may drive and hold no post but a crew's here. Those with none come first."""
    db, is_terminal, found = shift.desk.db, shift.desk.speaker.realm == "terminal", []
    for person in await people.everyone(db):
        if person.id != shift.me.id and (is_terminal or Role.DRIVER in (person.roles or ())):
            posts = await railways.posts(db, user_id=person.user_id)
            if all(post.railway == shift.railway and post.role in CREW for post in posts):
                found.append((bool(posts), person))
    return [person for _, person in sorted(found, key=lambda each: each[0])]


async def _which_duty(shift: Shift, action: GiveDuty) -> Reply:
    buttons = [
        GiveDuty(duty.name, action.name).button(f"ge tjänst {duty.name}{wording.bracketed(leg.start_time)}")
        for duty, leg in (await vacant_duties(shift))[:_MOST_BUTTONS]
    ]
    if not buttons:
        raise Refused("Ingen tjänst är ledig.", [ShowStaff().button()])
    return Reply.of("Vilken tjänst vill du ge?", status=Status.ASK, choices=buttons)


def _to_whom(shift: Shift, duty: str, name: str, drivers: list[Person]) -> Reply:
    held = {post.holder.id: f"tjänst {post.duty}" if post.duty else held_as(post) for post in shift.posts}
    buttons = [
        GiveDuty(duty, each.name, each.id).button(f"{each.name} ({held.get(each.id, 'ledig')})")
        for each in drivers[:_MOST_BUTTONS]
    ]
    if not buttons:
        raise Refused("Ingen annan medlem får vara förare och är fri att ta en tjänst.", ["medlemmar"])
    lines = [
        name and f"{wording.quoted(name)} pekar inte ut en som får vara förare och inte har en annan post.",
        f"Någon annan väljer du med ”ge tjänst {duty} till” och namnet." if drivers[_MOST_BUTTONS:] else "",
    ]
    return Reply.of(f"Vem ska ha tjänst {duty}?", list(filter(None, lines)), status=Status.ASK, choices=buttons)


def _named(action: GiveDuty, drivers: list[Person]) -> list[Person]:
    if action.person_id is not None:
        return [each for each in drivers if each.id == action.person_id]
    name = action.name.casefold().split()
    whole = [each for each in drivers if each.name.casefold().split() == name]
    return whole or [each for each in drivers if name and each.name.casefold().split()[: len(name)] == name]


async def _hand(shift: Shift, post: Post, ended: list[Post]) -> None:
    """Put the holder on the post, with its orders, its words and any stop call."""
    giver = shift.me.name
    for other in ended:
        await shift.release(other)
        if other.holder.id != post.holder.id:
            shift.tell(other.holder, f"{giver} har gett din post som {held_as(other)} till {post.holder.name}.")
    await move_crew(
        shift,
        post,
        post.key,
        f"{giver} har gett dig tjänst {post.duty}.",
        [f"tjänst {post.duty}", LeavePost().button()],
    )
    for call in unanswered_calls(shift, post.train)[:1]:
        text = stop_order(shift, call, post.key)
        shift.tell(post.holder, text, emergency_steps(shift, post), urgency=Urgency.DANGER)
    await shift.log("post", f"Ger {post.holder.name} posten {held_as(post)}")


async def _give(action: GiveDuty, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if not may_give(shift):
        text = "Tjänster delas ut av en administratör eller tågledaren, och inte i en övning. Du kan ta en själv."
        raise Refused(text, [ShowStaff().button()])
    if not action.duty:
        return await _which_duty(shift, action)
    duty, drivers = known_duty(shift, action.duty), await _drivers(shift)
    train, named = await current_train(shift, duty), _named(action, drivers)
    if len(named) != 1:
        return _to_whom(shift, duty.name, action.name, named or drivers)
    post = await share_train(shift, Post(shift.railway, Role.DRIVER, train, person := named[0], duty=duty.name))
    if post in shift.posts:
        return Reply.of(f"{person.name} har redan tjänst {duty.name}.")
    ended = [
        other
        for other in shift.posts
        if other.holder.id == person.id
        or (other.role is post.role and (other.key == post.key or other.duty == duty.name))
    ]
    risks = [Risk(f"{each.holder.name} är {held_as(each)}, och lämnar då det.", is_danger=True) for each in ended]
    button = GiveDuty(duty.name, person.name, person.id).button()
    desk.cover.require(risks, f"Ge tjänst {duty.name} till {person.name}?", button, insists=True, heading="")
    await _hand(shift, post, ended)
    return Reply.of(
        f"{person.name} är nu {held_as(post)}, och har fått besked.",
        data={"duty": duty.name, "name": person.name, "train": train},
        choices=[GiveDuty().button(), ShowStaff().button()],
    )


ENTRIES = (
    Verb(
        name="ge en tjänst",
        summary="admin eller tågledare: ge en förartjänst till någon, med knappar",
        does={GiveDuty: _give},
    ),
)
