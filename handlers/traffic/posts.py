"""Taking and leaving posts, and the traffic day."""

from dataclasses import replace
from typing import Final

from handlers.catalogue import catalogue
from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.facts.routes import route_between, short
from handlers.language.action import Incomplete
from handlers.language.actions.day import EndDay
from handlers.language.actions.orders import ShowOrders
from handlers.language.actions.posts import WHOLE_LINE, LeavePost, ShowLine, ShowPost, TakePost
from handlers.language.actions.practice import EndPractice, StartPractice
from handlers.language.roles import ROLE_NAMES
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply
from handlers.replies.risks import Risk
from handlers.shift import line_state
from handlers.shift.delivering import open_orders, unacknowledged
from handlers.shift.emergencies import summaries
from handlers.shift.outlook import late_lines
from handlers.shift.picture import Picture
from handlers.shift.shift import CREW, Shift, may_take, post_name, require_member
from handlers.shift.staffing import Staffing
from handlers.shift.steps import own_steps, steps_for
from handlers.traffic.crews import awaited_receipts, hand_over_orders
from handlers.traffic.duties import WAITS, current_train, held_as, is_waiting, known_duty, share_train
from handlers.traffic.faults import FAULTS_IN_SIGHT, fault_lines
from handlers.traffic.handover import hand_over
from handlers.traffic.leaving import leave
from knowledge.books.book import Book
from knowledge.books.lookups.stations import meeting_stations
from knowledge.core.roles import Role
from knowledge.core.traffic import State
from knowledge.operations import faults, orders, railways
from knowledge.operations.railways import Post

# In `läget`'s data for the claims that have them.
_LATE_IN_SIGHT: Final = 3
_PARTICULARS: Final = ("track", "line_track", "km", "trip", "stopped", "back_to", "helps")
_DAY_ENDS: Final = (
    "Posterna släpps, och dagens order slutar gälla. Klart, hinder, bandispositioner, S7 och order tills vidare står "
    "kvar. Tågföljdsboken sparas."
)


def _book_of(action: TakePost, desk: Desk) -> Book:
    """Asks for the station or the train, if that is still to be given."""
    book = desk.shelf.books.get(action.book_id, desk.book)
    if not may_take(desk, action.role):
        raise Refused(f"Du har inte rollen {ROLE_NAMES[action.role]}. En administratör kan ge dig den.")
    if action.role is Role.DISPATCHER and not action.key:
        raise Incomplete(action, "Vilken station? Skriv dess namn eller signatur, eller ”hela banan”.")
    if action.role in CREW and not action.key and not action.duty:
        raise Incomplete(action, "Vilket tåg? Skriv tågnumret.")
    if action.key == WHOLE_LINE and not book.network.lines:
        raise Refused(f"{book.manifest.short_title} har ingen linje. Välj en annan bok.", ["bok"])
    return book


def _area(action: TakePost, book: Book) -> tuple[str, tuple[str, ...]]:
    """A dispatcher's post by name, and its stations if they are several."""
    if action.key == WHOLE_LINE:
        return WHOLE_LINE, meeting_stations(book, tuple(place for place in book.places if book.network.lines_at(place)))
    named = tuple(dict.fromkeys((action.key, *action.others)))
    if off_the_line := [place for place in named if not book.network.lines_at(place)]:
        raise Refused(f"{off_the_line[0]} ligger inte på någon av bokens linjer. Välj en annan station.", ["platser"])
    if len(named) == 1:
        return action.key, ()
    if not action.is_stretch:
        return ", ".join(named), named
    places = route_between(named, book).places
    stations = {*named, *meeting_stations(book, places)}
    return f"{named[0]}—{named[-1]}", tuple(place for place in places if place in stations)


async def wanted_post(action: TakePost, shift: Shift) -> Post:
    post = Post(shift.railway, action.role, action.key, shift.me)
    if action.duty:
        duty = known_duty(shift, action.duty)
        return replace(post, key=await current_train(shift, duty), duty=duty.name)
    if action.role is Role.DISPATCHER:
        key, area = _area(action, shift.book)
        return replace(post, key=key, area=area)
    return post


def _is_same(one: Post, other: Post) -> bool:
    is_same_work = one.key == other.key or one.duty == other.duty != "" or {*one.stations} == {*other.stations} != set()
    return one.role is other.role and is_same_work


def _require_free(action: TakePost, post: Post, shift: Shift) -> None:
    """Ask before anyone loses a post, a duty or a station, unless a post is taken over in the fixed words."""
    rivals = [p for p in shift.posts if p.holder.id != shift.me.id and (_is_same(p, post) or _shares(p, post))]
    if action.if_free or action.duty:
        risks = [Risk(f"{each.holder.name} är {held_as(each)}.", is_danger=True) for each in rivals]
        question = f"Ska jag {action.intent()}?"
        shift.desk.cover.require(risks, "Då tar du över.", action.button(), insists=True, heading=question)


def _shares(one: Post, other: Post) -> bool:
    return not {*one.stations}.isdisjoint(other.stations)


def _open_stations(shift: Shift, post: Post, before: Staffing) -> list[str]:
    """Tells the neighbours, and those who had one of the stations, and says how the post works."""
    stations, name = shift.stations_of(post), post_name(post.role, post.key)
    own = set(stations)
    neighbours = [n for n in dict.fromkeys(n for s in stations for n in shift.sections(s)) if n not in own]
    for other in {
        each.holder.id: each for each in (*shift.dispatchers(neighbours), *before.dispatchers(stations))
    }.values():
        if other in shift.posts:
            lost = [station for station in stations if before.keepers.get(station) == other and post.area]
            shift.tell(
                other.holder, f"{shift.me.name} är nu {name}{f', och har {wording.all_of(lost)}' if lost else ''}."
            )
    lines = [f"Du anmäler till {wording.all_of(neighbours)}."] if neighbours else []
    if not post.area:
        return lines or ["Ingen grannstation är bevakad än."]
    kept = [station for station in post.area if station not in own]
    return [
        f"Dina stationer: {', '.join(short(shift.book, station) for station in stations) or 'inga'}.",
        *([f"{wording.all_of(kept)} har egen tkl."] if kept else []),
        "Du ger klart direkt, och tågpersonalen kan själv anmäla ut och in.",
        *lines,
    ]


async def _show(_: ShowPost, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    text = f"Du är {shift.title}." if shift.post else "Du har ingen post."
    return Reply.of(f"{text} Ta en med till exempel ”jag är tkl” och stationen.")


async def _take(action: TakePost, desk: Desk) -> Reply:
    require_member(desk)
    book, old = _book_of(action, desk), await Shift.open(desk)
    if desk.practice and old.post != await wanted_post(action, await Shift.open(desk, book)):
        # The bot has every other post, and the trains were chosen for this one.
        return await catalogue().does[StartPractice](StartPractice(action), desk)
    post = await share_train(there := await Shift.open(desk, book), await wanted_post(action, there))
    name, lines = post_name(post.role, post.key), []
    if old.post == post:
        overview = await line_state.overview(old)
        return Reply.of(f"Du är redan {name}.", overview, details=[line_state.posts_held(old)], choices=own_steps(old))
    _require_free(action, post, there)
    if old.post:
        lines.append(await leave(old, old.post, instead=post if old.book is book else None))
    shift = await Shift.open(desk, book)
    staffing = shift.staffing
    for before in (replaced := [other for other in shift.posts if _is_same(other, post)]):
        await shift.release(before)
        shift.tell(before.holder, f"{shift.me.name} har tagit över posten {name} efter dig, {shift.time}.")
        lines.append(f"Du tar över efter {before.holder.name}.")
    await railways.take_post(desk.db, post)
    shift.posts = await railways.posts(desk.db, railway=shift.railway)
    handover = await hand_over(shift, post)
    received = f". Har fått del av: {'; '.join(handover.received)}" if handover.received else ""
    await shift.log("post", f"{'Tar över' if replaced else 'Tar'} posten {name}{received}")
    if post.stations:
        lines += _open_stations(shift, post, staffing)
    if is_waiting(post):
        lines.append(WAITS)
    elif post.duty:
        lines.append(f"Tjänst {post.duty}: du följer med till nästa tåg när {post.key} är inne.")
    inherited = [] if post.role in CREW else await awaited_receipts(shift, shift.me)
    handed, choices = await hand_over_orders(shift, post)
    for request in await orders.requests(desk.db, shift.railway) if shift.leads(post) else ():
        handed.append(f"Begäran {request.id} om {request.form} från {request.person.name} väntar på dig.")
    return Reply.of(
        f"Du är {name} ({book.manifest.short_title})",
        [*handover.first, *lines, *await line_state.overview(shift), *handover.lines],
        warnings=[*inherited, *handed],
        details=[line_state.posts_held(shift)],
        data={"post": name, "book": book.id},
        choices=[*choices, *handover.choices],
    ).but(chosen_book=book.id, urgency=handover.urgency)


async def _quit(action: LeavePost, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if shift.post is None:
        raise Refused("Du har ingen post att lämna.")
    if desk.practice:
        raise Refused("I en övning lämnar du posten genom att avsluta den.", [EndPractice().button()])
    if action.place not in ("", shift.post.key):
        raise Refused(f"Du är {shift.title}, och kan bara lämna den posten.", [LeavePost().button()])
    unread = [f"Du har inte kvitterat {order.label}. Det får utfärdaren veta." for order in await open_orders(shift)]
    return Reply.of(await leave(shift, shift.post, unattended=action.unattended), warnings=unread)


async def _overview(_: ShowLine, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    trains = {train for order in shift.orders for train in order.trains}
    trains |= {post.key for post in shift.posts if post.role in CREW}
    lacking = {train: [order.number for order in await unacknowledged(shift, train)] for train in sorted(trains)}
    waiting = {number for numbers in lacking.values() for number in numbers}
    unsigned = f"Order som tågpersonal inte har kvitterat: {', '.join(map(str, sorted(waiting)))}."
    requests = await orders.requests(desk.db, shift.railway)
    open_faults = await faults.still_open(desk.db, shift.railway)
    broken = fault_lines(shift, open_faults[::-1])
    late = [f"• {line}" for line in await late_lines(await Picture.of(shift), _LATE_IN_SIGHT)]
    steps = await steps_for(shift, shift.post) if shift.post else []
    claims = [
        {"state": c.state, "train": c.train or None, "from": c.start, "to": c.end, "deviation": c.deviation}
        | {name: value for name in _PARTICULARS if (value := getattr(c, name))}
        for c in shift.line.claims
    ]
    return Reply.of(
        f"Läget {shift.time}, {shift.book.manifest.short_title}",
        [*await line_state.overview(shift), *late, *broken[:FAULTS_IN_SIGHT], line_state.posts_held(shift)],
        warnings=[
            unsigned if waiting else None,
            *(f"Begäran {each.id} om {each.form} väntar på tågledaren." for each in requests),
        ],
        details=broken[FAULTS_IN_SIGHT:]
        + [f"Tåg {train} saknar order {', '.join(map(str, its))}." for train, its in lacking.items() if its],
        data={"claims": claims, "faults": [fault.number for fault in open_faults], "book": shift.book.id},
        choices=[*steps, *(ShowOrders(order.number).button() for order in shift.orders if order.lasts)],
    )


async def _new_day(action: EndDay, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if desk.practice:
        raise Refused("En övning är en enda dag. Avsluta den i stället.", [EndPractice().button()])
    if not desk.speaker.is_admin:
        shift.require(Role.CONTROLLER)
    if running := [claim for claim in shift.line.claims if claim.state is State.RUNNING]:
        raise Refused(
            f"Dagen kan inte avslutas: {wording.all_of(map(line_state.phrase, running))}. Anmäl tågen in först."
        )
    if action.day_id not in (None, shift.day.id):
        raise Refused("Den trafikdagen är redan avslutad.", ["läget"])
    risks = [
        Risk(_DAY_ENDS, about=f"day {shift.day.id}"),
        *(Risk(f"Står kvar: {line_state.phrase(claim)}.") for claim in shift.line.claims if claim.holds),
        *(Risk(f"Står kvar, med alla poster: {line}") for line in summaries(shift, with_words=False)),
        *map(Risk, await awaited_receipts(shift)),
    ]
    button = EndDay(sure=True, day_id=shift.day.id).button()
    desk.cover.require(risks, "Avsluta dagen?", button, insists=action.sure, heading="")
    posts, standing = shift.posts, [claim for claim in shift.line.claims if claim.state is State.STANDING]
    await shift.log("day", "Trafikdagen avslutas")
    await shift.begin_day()
    left = [f"Kvar: {line_state.phrase(claim)}." for claim in shift.line.claims]
    left += [f"Kvar: {wording.all_of(order.label for order in shift.orders)}."] if shift.orders else []
    left += [f"Följs inte längre: {wording.all_of(map(line_state.phrase, standing))}."] if standing else []
    for post in posts:
        fate = ["men du har kvar din post.", *left] if post in shift.posts else ["och din post är släppt."]
        shift.tell(post.holder, "Trafikdagen är avslutad, " + "\n".join(fate))
    kept = f"Du har kvar posten {shift.title}." if shift.post else None
    return Reply.of("En ny trafikdag har börjat.", [kept], warnings=left, choices=("tågföljdsbok förra",))


ENTRIES = (
    Verb(
        name="jag är",
        summary="ta en post som tkl, förare, tågbefälhavare eller tågledare",
        examples=("jag är tkl {place}", "jag är tkl för hela banan", "jag är förare {train}", "jag är tågledare"),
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
