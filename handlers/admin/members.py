"""Membership, kept by the admins: invitations, roles, removal and erasure."""

from datetime import timedelta
from typing import Final

from handlers.admin.board_links import with_link
from handlers.catalogue.desk import Desk, require_admin
from handlers.catalogue.entries import Verb
from handlers.language.actions.admin import CloseInvites, Grant, Invite, Join, Remove, ShowMembers, ShowMisses
from handlers.language.roles import ROLE_NAMES
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Notice, Reply
from handlers.shift.line_state import tell_stations
from handlers.shift.shift import Shift, post_name
from knowledge.core.roles import Role
from knowledge.operations import people, railways
from knowledge.operations.misses import commonest_misses
from knowledge.operations.people import Person

_LONGEST_INVITE: Final = timedelta(days=30)


def _listed(roles: frozenset[Role] | None) -> str:
    return (
        "inte medlem" if roles is None else wording.all_of(ROLE_NAMES[r] for r in Role if r in roles) or "inga roller"
    )


async def _invite(action: Invite, desk: Desk) -> Reply:
    require_admin(desk)
    uses, lasts = action.uses, timedelta(minutes=action.minutes)
    if not uses or not timedelta(0) < lasts <= _LONGEST_INVITE:
        raise Refused("En inbjudan gäller minst en person och högst 30 dagar.")
    roles = action.roles or frozenset(Role) - {Role.CONTROLLER}
    token = await people.invite(desk.db, roles, desk.book.id, uses, desk.now + lasts)
    on_web = desk.options.web_url and f"{desk.options.web_url}/in/{token}"
    on_telegram = desk.options.bot_name and f"https://t.me/{desk.options.bot_name}?start={token}"
    ways = [link for link in (on_web, on_telegram) if link] or [f"/start {token}"]
    who = "en person" if uses == 1 else f"{uses} personer"
    lines = [*ways, f"Gäller {who}, till {wording.moment(desk.now + lasts)}."]
    reply = Reply.of(f"Inbjudan som {_listed(roles)}", lines, data={"invite": token}).but(private=True)
    return with_link(reply, on_web, "inbjudan") if on_web else reply


async def _join(action: Join, desk: Desk) -> Reply:
    found = await people.redeem(desk.db, action.token, desk.now)
    if found is None:
        raise Refused("Inbjudan gäller inte: den är använd eller för gammal. Be en administratör om en ny.")
    person = await people.enrol(desk.db, desk.speaker.user_id, desk.speaker.name)
    roles = found[0] | (person.roles or frozenset())
    await people.set_roles(desk.db, person, roles)
    welcome = f"Du är nu medlem, och får vara {_listed(roles)}. Ta en post med ”jag är …”."
    return Reply.of(welcome, warnings=[wording.DISCLAIMER], choices=("hjälp jag är", "hjälp")).but(chosen_book=found[1])


async def _withdraw_invites(_: CloseInvites, desk: Desk) -> Reply:
    require_admin(desk)
    return Reply.of(f"Inbjudningar som slutar gälla: {await people.withdraw_invites(desk.db)}.")


async def _members(_: ShowMembers, desk: Desk) -> Reply:
    require_admin(desk)
    lines = [f"{person.id}. {person.name}: {_listed(person.roles)}" for person in await people.everyone(desk.db)]
    usage = "Ändra med ”roller 3 tkl förare”, ”ta bort medlem 3” eller ”radera medlem 3”."
    said = ["Medlemmar", *lines, usage] if lines else ["Inga medlemmar än."]
    return Reply.of(said[0], said[1:], choices=["bjud in"]).but(private=True)


async def _person(desk: Desk, who: str) -> Person:
    require_admin(desk)
    everyone = await people.everyone(desk.db)
    who = who.lstrip("@").casefold()
    found = [p for p in everyone if who == str(p.id)] or [p for p in everyone if who in (p.name.casefold(), p.user_id)]
    if len(found) != 1:
        raise Refused(f"{wording.quoted(who)} pekar inte ut en medlem. Skriv numret ur listan.", ["medlemmar"])
    return found[0]


async def _set_roles(desk: Desk, person: Person, roles: frozenset[Role] | None) -> list[str]:
    """Set the roles, and give up a post that they no longer allow. What it holds on the line waits for a successor."""
    await people.set_roles(desk.db, person, roles)
    lines = []
    for post in await railways.posts(desk.db, user_id=person.user_id):
        realm, book_id = railways.parts(post.railway)
        if post.role in (roles or ()):
            continue
        lines.append(f"Posten {post_name(post.role, post.key)} är obesatt.")
        if realm != desk.speaker.realm or book_id not in desk.shelf.books:
            await railways.leave_post(desk.db, post)
            continue
        shift = await Shift.open(desk, desk.shelf.books[book_id])
        # While it is still held, so that each section is looked for only as far as the next station.
        told = [place for station in post.stations for place in (station, *shift.sections(station))]
        await shift.release(post)
        await shift.log("post", lines[-1])
        tell_stations(shift, told, lines[-1], controller=True)
    return lines


async def _grant(action: Grant, desk: Desk) -> Reply:
    person = await _person(desk, action.who)
    roles = action.roles
    lines = await _set_roles(desk, person, roles)
    desk.notices.append(Notice.of(person.user_id or "", person.name, [f"Dina roller är nu {_listed(roles)}.", *lines]))
    return Reply.of(f"{person.name}: {_listed(roles)}.", lines)


async def _remove(action: Remove, desk: Desk) -> Reply:
    person = await _person(desk, action.who)
    lines = await _set_roles(desk, person, None)
    if action.erase:
        await people.erase(desk.db, person, f"raderad person {person.id}")
        lead = f"Namn, id, utkast och frågor för person {person.id} är raderade. Order och tågföljdsbok står kvar."
    else:
        desk.notices.append(Notice.of(person.user_id or "", person.name, ["Du är inte längre medlem.", *lines]))
        lead = f"{person.name} är inte längre medlem."
    return Reply.of(lead, lines)


async def _misses(_: ShowMisses, desk: Desk) -> Reply:
    require_admin(desk)
    lines = [
        f"• {text!r} ({count} gånger)" if count > 1 else f"• {text!r}"
        for text, count in await commonest_misses(desk.db, 40)
    ]
    return Reply.of("Frågor som jag inte förstod", lines or ["Inga."]).but(private=True)


ENTRIES = (
    Verb(
        name="bjud in",
        summary="admin: en länk som ger medlemskap",
        examples=("bjud in", "bjud in 10 tkl förare 2 dagar"),
        does={Invite: _invite},
    ),
    Verb(
        name="medlemskap",
        summary="bli medlem: öppna länken i en administratörs inbjudan",
        # No book has an invitation, so only the docs show it.
        examples=("start {invitation}",),
        does={Join: _join},
    ),
    Verb(
        name="stäng inbjudningar",
        summary="admin: gör alla inbjudningar ogiltiga",
        does={CloseInvites: _withdraw_invites},
    ),
    Verb(
        name="medlemmar",
        summary="admin: medlemmarna och deras roller",
        does={ShowMembers: _members},
    ),
    Verb(
        name="roller",
        summary="admin: de roller som en medlem får ta",
        examples=("roller 1 tkl förare",),
        does={Grant: _grant},
    ),
    Verb(
        name="ta bort medlem",
        summary="admin: avsluta ett medlemskap; ”radera medlem” tar också bort personuppgifterna",
        examples=("ta bort medlem 1",),
        does={Remove: _remove},
    ),
    Verb(
        name="oförstått",
        summary="admin: frågor som boten inte förstod",
        does={ShowMisses: _misses},
    ),
)
