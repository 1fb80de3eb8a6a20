"""Membership, kept by the admins: invitations, roles, removal and erasure."""

import re
from datetime import timedelta
from typing import Final

from handlers.catalogue.desk import Desk, require_admin
from handlers.catalogue.entries import Command
from handlers.language.tokens import keys, pattern
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Notice, Reply, Status
from handlers.shift.line_state import tell_stations
from handlers.shift.shift import ROLE_NAMES, ROLE_WORDS, Shift, post_name
from knowledge.operations import people, railways
from knowledge.operations.misses import commonest_misses
from knowledge.operations.people import Person, Role

_HOURS: Final = pattern(r"([0-9]{1,4})\s*(min(?:uter)?|tim(?:me|mar)?|h|dag(?:ar)?|dygn)\b")
_LONGEST_INVITE: Final = timedelta(days=30)


def _roles(text: str) -> set[Role]:
    words = [word for word in keys(text) if word not in ("och", "som", ",")]
    if unknown := [word for word in words if word not in ROLE_WORDS and word != "alla"]:
        raise Refused(f"{wording.quoted(unknown[0])} är ingen roll. Välj bland {wording.all_of(ROLE_NAMES.values())}.")
    return set(Role) if "alla" in words else {ROLE_WORDS[word] for word in words}


def _listed(roles: frozenset[Role] | set[Role] | None) -> str:
    return (
        "inte medlem" if roles is None else wording.all_of(ROLE_NAMES[r] for r in Role if r in roles) or "inga roller"
    )


async def _invite(match: re.Match[str], desk: Desk) -> Reply:
    require_admin(desk)
    rest, lasts = match["rest"] or "", timedelta(hours=24)
    if span := _HOURS.search(rest):
        rest, lasts = (
            rest.replace(span[0], ""),
            int(span[1]) * timedelta(minutes={"m": 1, "d": 1440}.get(span[2][0].lower(), 60)),
        )
    count = re.match(r"\s*([0-9]{1,3})\b(?:\s*(?:st|personer)\b)?", rest)
    uses = int(count[1]) if count else 1
    if not uses or not timedelta(0) < lasts <= _LONGEST_INVITE:
        raise Refused("En inbjudan gäller minst en person och högst 30 dagar.")
    roles = _roles(rest[count.end() if count else 0 :]) or set(Role) - {Role.CONTROLLER}
    token = await people.invite(desk.db, roles, desk.book.id, uses, desk.now + lasts)
    link = f"https://t.me/{desk.options.bot_name}?start={token}" if desk.options.bot_name else f"/start {token}"
    who = "en person" if uses == 1 else f"{uses} personer"
    text = f"Inbjudan som {_listed(roles)}\n{link}\nGäller {who}, till {wording.moment(desk.now + lasts)}."
    return Reply(Status.ANSWER, text, {"invite": token})


async def join(token: str, desk: Desk) -> tuple[str, str]:
    """The welcome, and the book that the invitation is for."""
    found = await people.redeem(desk.db, token.lower(), desk.now)
    if found is None:
        raise Refused("Inbjudan gäller inte: den är använd eller för gammal. Be en administratör om en ny.")
    person = await people.enrol(desk.db, desk.speaker.user_id, desk.speaker.name)
    roles = found[0] | (person.roles or frozenset())
    await people.set_roles(desk.db, person, roles)
    return f"Du är nu medlem, och får vara {_listed(roles)}. Ta en post med ”jag är …”.", found[1]


async def _withdraw_invites(_: re.Match[str], desk: Desk) -> Reply:
    require_admin(desk)
    return Reply(Status.ANSWER, f"Inbjudningar som slutar gälla: {await people.withdraw_invites(desk.db)}.")


async def _members(_: re.Match[str], desk: Desk) -> Reply:
    require_admin(desk)
    lines = [f"{person.id}. {person.name}: {_listed(person.roles)}" for person in await people.everyone(desk.db)]
    usage = "Ändra med ”roller 3 tkl förare”, ”ta bort medlem 3” eller ”radera medlem 3”."
    return Reply(
        Status.ANSWER, "\n".join(["Medlemmar", *lines, usage]) if lines else "Inga medlemmar än.", choices=("bjud in",)
    )


async def _person(desk: Desk, who: str) -> Person:
    require_admin(desk)
    everyone = await people.everyone(desk.db)
    who = who.lstrip("@").casefold()
    found = [p for p in everyone if who == str(p.id)] or [p for p in everyone if who in (p.name.casefold(), p.user_id)]
    if len(found) != 1:
        raise Refused(f"{wording.quoted(who)} pekar inte ut en medlem. Skriv numret ur listan.", ["medlemmar"])
    return found[0]


async def _set_roles(desk: Desk, person: Person, roles: set[Role] | None) -> list[str]:
    """A post that is no longer theirs to hold is given up. What it holds on the line waits for a successor."""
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
        await shift.release(post)
        await shift.log("post", lines[-1])
        tell_stations(shift, shift.sections(post.key), lines[-1], controller=True)
    return lines


async def _grant(match: re.Match[str], desk: Desk) -> Reply:
    person = await _person(desk, match["who"])
    roles = _roles(match["roles"])
    lines = await _set_roles(desk, person, roles)
    desk.notices.append(
        Notice(person.user_id or "", person.name, "\n".join([f"Dina roller är nu {_listed(roles)}.", *lines]))
    )
    return Reply(Status.ANSWER, "\n".join([f"{person.name}: {_listed(roles)}.", *lines]))


async def _remove(match: re.Match[str], desk: Desk) -> Reply:
    person = await _person(desk, match["who"])
    lines = await _set_roles(desk, person, None)
    if match["erase"]:
        await people.erase(desk.db, person, f"raderad person {person.id}")
        lead = f"Namn, id, utkast och frågor för person {person.id} är raderade. Order och tågföljdsbok står kvar."
    else:
        desk.notices.append(Notice(person.user_id or "", person.name, "\n".join(["Du är inte längre medlem.", *lines])))
        lead = f"{person.name} är inte längre medlem."
    return Reply(Status.ANSWER, "\n".join([lead, *lines]))


async def _misses(_: re.Match[str], desk: Desk) -> Reply:
    require_admin(desk)
    lines = [f"• {text!r}" + f" ({count} gånger)" * (count > 1) for text, count in await commonest_misses(desk.db, 40)]
    return Reply(Status.ANSWER, "\n".join(["Frågor som jag inte förstod", *(lines or ["Inga."])]))


ENTRIES = tuple(
    Command(
        name=name,
        summary=f"admin: {summary}",
        examples=examples,
        pattern=pattern(expression),
        answer=answer,
        private=True,
    )
    for name, summary, examples, expression, answer in (
        (
            "bjud in",
            "en länk som ger medlemskap",
            ("bjud in", "bjud in 10 tkl förare 2 dagar"),
            r"bjud ?in(?: (?P<rest>.+))?",
            _invite,
        ),
        (
            "stäng inbjudningar",
            "gör alla länkar ogiltiga",
            ("stäng inbjudningar",),
            r"(?:stäng|återkalla) inbjudning(?:ar|arna)",
            _withdraw_invites,
        ),
        ("medlemmar", "medlemmarna och deras roller", ("medlemmar",), r"(?:visa )?medlemmar(?:na)?", _members),
        (
            "roller",
            "de roller som en medlem får ta",
            ("roller 1 tkl förare",),
            r"roll(?:er)? (?P<who>\S+) (?P<roles>.+)",
            _grant,
        ),
        (
            "ta bort medlem",
            "avsluta ett medlemskap; ”radera medlem” tar också bort personuppgifterna",
            ("ta bort medlem 1",),
            r"(?:ta bort|(?P<erase>radera)) medlem (?P<who>.+)",
            _remove,
        ),
        (
            "oförstått",
            "frågor som boten inte förstod",
            ("oförstått",),
            r"oförst(?:ått|ådda(?: frågor)?)|missar",
            _misses,
        ),
    )
)
