"""Taking and leaving posts, and the traffic day."""

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.language.action import Incomplete
from handlers.language.actions.day import EndDay
from handlers.language.actions.orders import Acknowledge, ShowRequest
from handlers.language.actions.posts import LeavePost, ShowLine, ShowPost, TakePost
from handlers.language.roles import ROLE_NAMES
from handlers.replies import wording
from handlers.replies.interrupts import Confirm, Refused
from handlers.replies.reply import Reply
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
from handlers.shift.shift import CREW, Shift, may_take, post_name, require_member
from knowledge.books.book import Book
from knowledge.books.lookups.spans import touching
from knowledge.books.models.stations import Unattended
from knowledge.core.roles import Role
from knowledge.core.traffic import State
from knowledge.operations import orders, railways
from knowledge.operations.railways import Post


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
        if len(neighbours) > 1:
            text += f" {wording.all_of(neighbours)} anmäler nu till varandra."
        for claim in [c for c in shift.line.claims if c.state is State.STANDING and c.end == post.key]:
            await shift.change(shift.line.drop(claim))
    await shift.log("post", f"Lämnar posten {post_name(post.role, post.key)}")
    await shift.release(post)
    line_state.tell_stations(shift, neighbours, text)
    return text


def _book_of(action: TakePost, desk: Desk) -> Book:
    """Asks for the station or the train, if that is still to be given."""
    book = desk.shelf.books.get(action.book_id, desk.book)
    if not may_take(desk, action.role):
        raise Refused(f"Du har inte rollen {ROLE_NAMES[action.role]}. En administratör kan ge dig den.")
    if action.role is Role.DISPATCHER and not action.key:
        raise Incomplete(action, "Vilken station? Skriv dess namn eller signatur.")
    if action.role in CREW and not action.key:
        raise Incomplete(action, "Vilket tåg? Skriv tågnumret.")
    if action.role is Role.DISPATCHER and not book.network.lines_at(action.key):
        raise Refused(f"{action.key} ligger inte på någon av bokens linjer. Välj en annan station.", ["platser"])
    return book


async def _hand_over_orders(shift: Shift, post: Post) -> tuple[list[str], list[str]]:
    lines: list[str] = []
    choices: list[str] = []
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
            choices.append(ShowRequest(request.id).button())
    return lines, choices


async def _show(_: ShowPost, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    text = f"Du är {shift.title}." if shift.post else "Du har ingen post."
    return Reply.of(f"{text} Ta en med till exempel ”jag är tkl” och stationen.")


async def _take(action: TakePost, desk: Desk) -> Reply:
    require_member(desk)
    book, role, key = _book_of(action, desk), action.role, action.key
    old = await Shift.open(desk)
    name, lines = post_name(role, key), []
    if old.post and (old.book, old.post.role, old.post.key) == (book, role, key):
        return Reply.of(f"Du är redan {name}.", await line_state.overview(old), details=[line_state.posts_held(old)])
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
    await shift.log("post", f"Tar över posten {name}" if before else f"Tar posten {name}")
    steps = []
    if role is Role.DISPATCHER:
        neighbours = list(shift.sections(key))
        line_state.tell_stations(shift, neighbours, f"{shift.me.name} är nu {name}.")
        lines.append(
            f"Du anmäler till {wording.all_of(neighbours)}." if neighbours else "Ingen grannstation är bevakad än."
        )
        steps = line_state.next_steps(shift, key)
    handed, choices = await _hand_over_orders(shift, post)
    return Reply.of(
        f"Du är {name} ({book.manifest.short_title})",
        [*lines, *await line_state.overview(shift)],
        warnings=handed,
        details=[line_state.posts_held(shift)],
        data={"post": name, "book": book.id},
        choices=(*choices, *steps),
    ).but(chosen_book=book.id)


async def _quit(action: LeavePost, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if shift.post is None:
        raise Refused("Du har ingen post att lämna.")
    if action.place not in ("", shift.post.key):
        raise Refused(f"Du är {shift.title}, och kan bara lämna den posten.", [LeavePost().button()])
    return Reply.of(await _leave(shift, shift.post, unattended=action.unattended))


async def _overview(_: ShowLine, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    current = await in_force(shift)
    waiting = {
        order.number
        for train in {t for o in current for t in o.content.trains}
        for order in await unacknowledged(shift, train, current)
    }
    unsigned = f"Order som tågpersonal inte har kvitterat: {', '.join(map(str, sorted(waiting)))}."
    requests = await orders.requests(desk.db, shift.railway)
    mine = await open_orders(shift)
    steps = line_state.next_steps(shift, shift.post.key) if shift.post and shift.post.role is Role.DISPATCHER else []
    steps += [ShowRequest(each.id).button() for each in requests if shift.post and shift.post.role is Role.CONTROLLER]
    claims = [
        {"state": c.state, "train": c.train or None, "from": c.start, "to": c.end, "deviation": c.deviation}
        for c in shift.line.claims
    ]
    return Reply.of(
        f"Läget {shift.time}, {shift.book.manifest.short_title}",
        [*await line_state.overview(shift), line_state.posts_held(shift)],
        warnings=[
            unsigned if waiting else None,
            *(f"Begäran {each.id} om {each.form} väntar på tågledaren." for each in requests),
        ],
        data={"claims": claims, "book": shift.book.id},
        choices=(*(Acknowledge(order.number).button() for order in mine), *steps),
    )


async def _new_day(action: EndDay, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if not desk.speaker.is_admin:
        shift.require(Role.CONTROLLER)
    if running := [claim for claim in shift.line.claims if claim.state is State.RUNNING]:
        raise Refused(
            f"Dagen kan inte avslutas: {wording.all_of(map(line_state.phrase, running))}. Anmäl tågen in först."
        )
    if action.day_id not in (None, shift.day.id):
        raise Refused("Den trafikdagen är redan avslutad.", ["läget"])
    if not action.sure:
        text = (
            "Posterna släpps, och dagens order slutar gälla. Klart, hinder och bandispositioner står kvar. "
            "Tågföljdsboken sparas. Avsluta dagen?"
        )
        raise Confirm(text, EndDay(sure=True, day_id=shift.day.id).button())
    posts = shift.posts
    await shift.log("day", "Trafikdagen avslutas")
    await shift.begin_day()
    left = [f"Kvar: {line_state.phrase(claim)}." for claim in shift.line.claims]
    for post in posts:
        fate = ["men du har kvar din post.", *left] if post in shift.posts else ["och din post är släppt."]
        shift.tell(post.holder, "Trafikdagen är avslutad, " + "\n".join(fate))
    return Reply.of("En ny trafikdag har börjat.", warnings=left, choices=("tågföljdsbok förra",))


ENTRIES = (
    Verb(
        name="jag är",
        summary="ta en post som tkl, förare, tågbefälhavare eller tågledare",
        examples=("jag är tkl {place}", "jag är förare {train}", "jag är tågledare"),
        featured=8,
        does={TakePost: _take, ShowPost: _show},
    ),
    Verb(
        name="lämna posten",
        summary="lämna din post; en station blir då obevakad",
        examples=("lämna posten",),
        does={LeavePost: _quit},
    ),
    Verb(
        name="läget",
        summary="linjen just nu",
        examples=("läget",),
        does={ShowLine: _overview},
    ),
    Verb(
        name="ny trafikdag",
        summary="tågledare: avsluta trafikdagen",
        examples=("ny trafikdag",),
        does={EndDay: _new_day},
    ),
)
