"""Taking and leaving posts, and the traffic day."""

import re
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Command
from handlers.language.tokens import keys, pattern
from handlers.replies import wording
from handlers.replies.interrupts import Choose, Refused
from handlers.replies.reply import Reply, Status
from handlers.shift import line_state
from handlers.shift.delivering import (
    concerns,
    deliver,
    in_force,
    label,
    open_orders,
    order_choices,
    order_text,
    unacknowledged,
)
from handlers.shift.names import place_in
from handlers.shift.shift import (
    CREW,
    ROLE_NAMES,
    ROLE_WORDS,
    TRAIN,
    Shift,
    may_take,
    post_name,
    require_member,
    train_number,
)
from knowledge.books.book import Book
from knowledge.books.lookups.spans import touching
from knowledge.books.models.stations import Unattended
from knowledge.core.traffic import State
from knowledge.operations import orders, railways
from knowledge.operations.people import Role
from knowledge.operations.railways import Post

_ROLE: Final = r"tkl|tågklarerare|(?:lok)?förare|tbfh|tågbefälhavare|tl|tågledare"


def _book_allows(book: Book, place: str) -> bool:
    return any(row.unattended in ("always", "some") for row in touching(book, Unattended, [place]))


def _require_free_to_leave(shift: Shift, place: str, *, unattended: bool) -> None:
    """Leaving between two held stations joins their sections. At the edge of the manned line it joins none."""
    through = unattended or len(shift.sections(place)) > 1
    if through and not _book_allows(shift.book, place):
        raise Refused(
            f"{shift.book.manifest.short_title} medger inte att {place} lämnas obevakad. "
            "Låt någon ta över posten, eller vänta tills grannstationerna har slutat."
        )
    claims = [claim for claim in shift.line.claims if claim.train and place in (claim.start, claim.end)]
    claims = [c for c in claims if c.state is not State.STANDING or (through and c.end == place)]
    claims += [c for c in shift.line.claims if c.state is State.DISPOSED and place in c.places]
    if claims:
        held = wording.all_of(map(line_state.phrase, claims))
        raise Refused(
            f"{place} kan inte lämnas nu: {held}. Avsluta det först, eller låt någon ta över.",
            line_state.next_steps(shift, place),
        )


async def _leave(shift: Shift, post: Post, *, unattended: bool = False) -> str:
    text = f"{post.holder.name} har lämnat posten {post_name(post.role, post.key)}."
    neighbours: list[str] = []
    if post.role is Role.DISPATCHER:
        _require_free_to_leave(shift, post.key, unattended=unattended)
        neighbours = list(shift.sections(post.key))
        text += f" {wording.all_of(neighbours)} anmäler nu till varandra." * (len(neighbours) > 1)
        for claim in [c for c in shift.line.claims if c.state is State.STANDING and c.end == post.key]:
            await shift.change(shift.line.drop(claim))
    await shift.log("post", f"Lämnar posten {post_name(post.role, post.key)}")
    await shift.release(post)
    line_state.tell_stations(shift, neighbours, text)
    return text


def _read_post(match: re.Match[str], desk: Desk) -> tuple[Book, Role, str]:
    role, rest = ROLE_WORDS[keys(match["role"])[0]], (match["rest"] or "").strip()
    if role is Role.CONTROLLER:
        if rest:
            raise Refused("Tågledaren leder hela bokens trafik. Skriv bara ”jag är tågledare”.", ["jag är tågledare"])
        return desk.book, role, ""
    if role is Role.DISPATCHER:
        if not rest:
            raise Refused(
                "Stationen saknas. Skriv ”jag är tkl” och stationens namn eller signatur, i samma meddelande.",
                ["platser"],
            )
        book, place = place_in(
            re.sub(r"^(?:i|på|vid)\s+", "", rest, flags=re.IGNORECASE), desk, desk.book, anywhere=True
        )
        if not book.network.lines_at(place):
            raise Refused(f"{place} ligger inte på någon av bokens linjer. Välj en annan station.", ["platser"])
        return book, role, place
    train = pattern(rf"(?:(?:på|för|i) )?(?:tåg(?:et)? )?(?:nr )?({TRAIN})").fullmatch(rest)
    if not train:
        raise Refused(f"Tåget saknas. Skriv ”jag är {ROLE_NAMES[role]}” och tågnumret, i samma meddelande.")
    return desk.book, role, train_number(train[1])


async def _hand_over_orders(shift: Shift, post: Post) -> tuple[list[str], list[str]]:
    lines, choices = [], []
    for order in await in_force(shift):
        if concerns(shift, order, post):
            await deliver(shift, order, post)
            lines += ["", order_text(order)]
            choices += order_choices(order, post)
            if post.role in CREW:
                shift.tell(
                    order.issuer,
                    f"{label(order)} är överlämnad till {post_name(post.role, post.key)} ({post.holder.name}).",
                )
    if post.role is Role.CONTROLLER:
        for request in await orders.requests(shift.desk.db, shift.railway):
            lines.append(f"Begäran {request.id} om {request.form} från {request.person.name} väntar på dig.")
            choices.append(f"begäran {request.id}")
    return lines, choices


async def _take(match: re.Match[str], desk: Desk) -> Reply:
    require_member(desk)
    if not match["role"]:
        shift = await Shift.open(desk)
        text = f"Du är {shift.title}." if shift.post else "Du har ingen post."
        return Reply(Status.ANSWER, f"{text} Ta en med till exempel ”jag är tkl” och stationen.")
    book, role, key = _read_post(match, desk)
    if not may_take(desk, role):
        raise Refused(f"Du har inte rollen {ROLE_NAMES[role]}. En administratör kan ge dig den.")
    old = await Shift.open(desk)
    name, lines = post_name(role, key), []
    if old.post and (old.book, old.post.role, old.post.key) == (book, role, key):
        return Reply(Status.ANSWER, "\n".join([f"Du är redan {name}.", *await line_state.overview(old)]))
    if old.post:
        lines.append(await _leave(old, old.post))
    shift = await Shift.open(desk, book)
    if before := shift.holder(role, key):
        await shift.release(before)
        shift.tell(before.holder, f"{shift.me.name} har tagit över posten {name} efter dig, {shift.time}.")
        lines.append(f"Du tar över efter {before.holder.name}.")
    post = Post(shift.railway, role, key, shift.me)
    await railways.take_post(desk.db, post)
    shift.posts = await railways.posts(desk.db, railway=shift.railway)
    await shift.log("post", f"Tar {'över ' * bool(before)}posten {name}")
    steps = []
    if role is Role.DISPATCHER:
        neighbours = list(shift.sections(key))
        line_state.tell_stations(shift, neighbours, f"{shift.me.name} är nu {name}.")
        lines.append(
            f"Du anmäler till {wording.all_of(neighbours)}." if neighbours else "Ingen grannstation är bevakad än."
        )
        steps = line_state.next_steps(shift, key)
    handed, choices = await _hand_over_orders(shift, post)
    text = "\n".join(
        [f"Du är {name} ({book.manifest.short_title})", *lines, *await line_state.overview(shift), *handed]
    )
    return Reply(Status.ANSWER, text, {"post": name, "book": book.id}, choices=(*choices, *steps), chosen_book=book.id)


async def _quit(match: re.Match[str], desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if shift.post is None:
        raise Refused("Du har ingen post att lämna.")
    if match["place"] and place_in(match["place"], desk, shift.book)[1] != shift.post.key:
        raise Refused(f"Du är {shift.title}, och kan bara lämna den posten.", ["lämna posten"])
    return Reply(Status.ANSWER, await _leave(shift, shift.post, unattended=bool(match["unattended"])))


async def _overview(_: re.Match[str], desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    lines = [f"Läget {shift.time}, {shift.book.manifest.short_title}", *await line_state.overview(shift)]
    current = await in_force(shift)
    waiting = {
        order.number
        for train in {t for o in current for t in o.content.trains}
        for order in await unacknowledged(shift, train, current)
    }
    lines += [f"Order som tågpersonal inte har kvitterat: {', '.join(map(str, sorted(waiting)))}."] * bool(waiting)
    requests = await orders.requests(desk.db, shift.railway)
    lines += [f"Begäran {each.id} om {each.form} väntar på tågledaren." for each in requests]
    mine = await open_orders(shift)
    steps = line_state.next_steps(shift, shift.post.key) if shift.post and shift.post.role is Role.DISPATCHER else []
    steps += [f"begäran {each.id}" for each in requests if shift.post and shift.post.role is Role.CONTROLLER]
    claims = [
        {"state": c.state, "train": c.train or None, "from": c.start, "to": c.end, "deviation": c.deviation}
        for c in shift.line.claims
    ]
    choices = (*(f"kvittera {order.number}" for order in mine), *steps)
    return Reply(Status.ANSWER, "\n".join(lines), {"claims": claims, "book": shift.book.id}, choices=choices)


async def _new_day(match: re.Match[str], desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if not desk.speaker.is_admin:
        shift.require(Role.CONTROLLER)
    if running := [claim for claim in shift.line.claims if claim.state is State.RUNNING]:
        raise Refused(
            f"Dagen kan inte avslutas: {wording.all_of(map(line_state.phrase, running))}. Anmäl tågen in först."
        )
    if not match["sure"]:
        text = "Alla poster släpps, och dagens order och klart slutar gälla. Tågföljdsboken sparas. Avsluta dagen?"
        raise Choose(text, {"ny trafikdag nu": "ny trafikdag nu"}, also={"ja": "ny trafikdag nu", "nej": "läget"})
    for post in shift.posts:
        shift.tell(post.holder, "Trafikdagen är avslutad, och din post är släppt.")
    await shift.log("day", "Trafikdagen avslutas")
    await shift.begin_day()
    return Reply(Status.ANSWER, "En ny trafikdag har börjat.", choices=("tågföljdsbok förra",))


ENTRIES = (
    Command(
        name="jag är",
        summary="ta en post som tkl, förare, tågbefälhavare eller tågledare",
        examples=("jag är tkl {place}", "jag är förare {train}", "jag är tågledare"),
        featured=8,
        pattern=pattern(rf"jag är(?: nu)?(?: (?P<role>{_ROLE})\b,?(?P<rest>.*))?|vem är jag|min post"),
        answer=_take,
        private=True,
    ),
    Command(
        name="lämna posten",
        summary="lämna din post; en station blir då obevakad",
        examples=("lämna posten",),
        pattern=pattern(
            r"jag (?:slutar|går av)|(?:jag )?lämnar?(?: min)?(?: post(?:en)?| stationen| (?!ut |in |tillbaka |"
            r"åter )(?P<place>\w+(?: \w+)??))??"
            r"(?P<unattended> obevakad)?"
        ),
        answer=_quit,
        private=True,
    ),
    Command(
        name="läget",
        summary="linjen just nu",
        examples=("läget",),
        pattern=pattern(r"(?:visa |hur är )?(?:tåg|trafik)?läge[t]?(?: nu| på linjen)?|status"),
        answer=_overview,
        private=True,
    ),
    Command(
        name="ny trafikdag",
        summary="tågledare: avsluta trafikdagen",
        examples=("ny trafikdag",),
        pattern=pattern(r"(?:ny trafikdag|avsluta (?:trafik)?dagen)(?P<sure> nu)?"),
        answer=_new_day,
        private=True,
    ),
)
