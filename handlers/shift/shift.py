"""One railway's shift as the speaker finds it, and the means to change it and tell the others."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.language.roles import ROLE_NAMES
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Notice
from handlers.shift.lateness import delayed
from knowledge.books.book import Book
from knowledge.books.lookups.spans import span
from knowledge.books.lookups.timetable import clock
from knowledge.books.models.timetable import DoubleTrack
from knowledge.core.roles import Role
from knowledge.core.traffic import Claim, Line, State, sections_from
from knowledge.operations import deliveries, orders, railways, register
from knowledge.operations.deliveries import Progress
from knowledge.operations.hall_clock import HALL, Hall, load_hall
from knowledge.operations.people import Person, enrol
from knowledge.operations.railways import Day, MeetClock, Post
from knowledge.operations.register import Entry

CREW: Final = (Role.DRIVER, Role.GUARD)
# A traffic day runs on past midnight, and never ends under a shift that is still at work.
_DAY_BEGINS: Final = timedelta(hours=4)
_QUIET: Final = timedelta(hours=4)


def post_name(role: Role, key: str) -> str:
    return f"{ROLE_NAMES[role]} {key}".strip()


def require_member(desk: Desk) -> None:
    if not desk.is_member:
        raise Refused(
            "Order och trafik är bara för medlemmar. Be en administratör om en inbjudan; "
            f"ditt id är {desk.speaker.user_id}."
        )


def may_take(desk: Desk, role: Role) -> bool:
    return desk.speaker.is_admin or role in (desk.roles or ())


def traffic_date(now: datetime) -> date:
    return (wording.local(now).replace(tzinfo=None) - _DAY_BEGINS).date()


def is_over(day: Day, now: datetime) -> bool:
    return day.date < traffic_date(now) and now - day.active_at > _QUIET


def _double(book: Book) -> frozenset[tuple[str, str]]:
    pairs = [pair for row in book.rows(DoubleTrack) for pair in pairwise(span(book, row.start, row.end).places)]
    return frozenset([*pairs, *((b, a) for a, b in pairs)])


@dataclass
class Shift:
    desk: Desk
    book: Book
    railway: str
    me: Person
    day: Day
    posts: list[Post]
    line: Line
    clock: MeetClock | None
    # Set when the clock is the hall's.
    hall: Hall | None = None

    @classmethod
    async def open(cls, desk: Desk, book: Book | None = None) -> "Shift":
        """On the given book's railway, or else where the speaker holds a post, or else in the chosen book.

        Its day and its clock are those of the moment when the message was sent.
        """
        require_member(desk)
        db = desk.db
        if book is None:
            held = await railways.posts(db, user_id=desk.speaker.user_id)
            book = desk.shelf.books.get(railways.parts(held[0].railway)[1] if held else "", desk.book)
        railway = railways.named(desk.speaker.realm, book.id)
        me = await enrol(db, desk.speaker.user_id, desk.speaker.name)
        latest = await railways.days(db, railway, limit=1)
        day = latest[0] if latest else await railways.begin_day(db, railway, traffic_date(desk.sent_at), desk.sent_at)
        line = Line(await railways.load_claims(db, railway), book.derived(_double))
        shift = cls(
            desk,
            book,
            railway,
            me,
            day,
            await railways.posts(db, railway=railway),
            line,
            await railways.load_clock(db, railway),
        )
        if is_over(day, desk.sent_at):
            await shift.begin_day()
        if desk.options.follows_hall:
            shift.clock, shift.hall = await railways.load_clock(db, HALL), await load_hall(db)
        if line.double:
            # Under single-line working (S7) a double track is single.
            shift.line = replace(shift.line, double=line.double - await shift._worked_as_single())
        return shift

    async def _worked_as_single(self) -> set[tuple[str, str]]:
        """Under an S7 a double track is single. Yesterday's holds on while a train from then is on its stretch."""
        db, single = self.desk.db, set()
        held = {pair for claim in await self._carried_over() for pair in pairwise(claim.places)}
        for day in await railways.days(db, self.railway, limit=2) if held else [self.day]:
            for order in await orders.of_day(db, self.railway, day):
                if order.content.form == "S7" and not order.cancelled_by:
                    pairs = {*pairwise(order.content.places), *pairwise(order.content.places[::-1])}
                    if day.id == self.day.id or pairs & held:
                        single |= pairs
        return single

    async def _carried_over(self) -> list[Claim]:
        """The trains' claims that no klart of today's has made."""
        carried = []
        for claim in (claim for claim in self.line.claims if claim.train and claim.holds):
            entries = await register.entries_of(self.desk.db, self.day.id, claim.train)
            if not any(e.kind == "clear" and (e.start, e.end) == (claim.start, claim.end) for e in entries):
                carried.append(claim)
        return carried

    async def begin_day(self) -> None:
        """Whatever holds a track or is promised one is carried over, with the posts at its ends.

        A train with klart may be out there although no report of it has come.
        """
        db, now = self.desk.db, self.desk.sent_at
        self.day = await railways.begin_day(db, self.railway, traffic_date(now), now)
        kept = tuple(c for c in self.line.claims if c.holds or c.state is State.WAITING)
        await self.change(replace(self.line, claims=kept))
        needed = {key for claim in kept if claim.train for key in (claim.start, claim.end, claim.train)}
        for post in [post for post in self.posts if post.key not in needed]:
            await self.release(post)
        self.clock = None
        await railways.save_clock(db, self.railway, None)

    async def release(self, post: Post) -> None:
        await railways.leave_post(self.desk.db, post)
        self.posts = [other for other in self.posts if other != post]
        for delivery in await deliveries.open_for(self.desk.db, post.holder):
            await deliveries.advance(self.desk.db, delivery, Progress.LAPSED, self.desk.now)

    @property
    def post(self) -> Post | None:
        """The speaker's, as long as the role is still theirs to take."""
        return next((p for p in self.posts if p.holder.id == self.me.id and may_take(self.desk, p.role)), None)

    @property
    def title(self) -> str:
        if post := self.post:
            return post_name(post.role, post.key)
        return "administratör" if self.desk.speaker.is_admin else ""

    def require(self, *roles: Role, admin: bool = False) -> Post | None:
        """With `admin`, an admin who holds no post will do too."""
        post = self.post
        if (post and post.role in roles) or (admin and post is None and self.desk.speaker.is_admin):
            return post
        holding = f"du är {self.title}" if post else "du har ingen post"
        wanted = wording.one_of(ROLE_NAMES[role] for role in roles)
        raise Refused(f"Det får bara {wanted} göra, och {holding}. Ta en post med ”jag är …”.", ["hjälp jag är"])

    @property
    def station(self) -> str:
        """The speaker's own, as a dispatcher."""
        post = self.require(Role.DISPATCHER)
        return post.key if post else ""

    def holder(self, role: Role, key: str = "") -> Post | None:
        return next((post for post in self.posts if (post.role, post.key) == (role, key)), None)

    def crew(self, train: str) -> list[Post]:
        return [post for post in self.posts if post.role in CREW and post.key == train]

    def dispatchers(self, places: Iterable[str]) -> list[Post]:
        return [post for place in dict.fromkeys(places) if (post := self.holder(Role.DISPATCHER, place))]

    def sections(self, place: str) -> dict[str, tuple[str, ...]]:
        return sections_from(self.book.network, place, {p.key for p in self.posts if p.role is Role.DISPATCHER})

    def guarding(self, places: tuple[str, ...]) -> list[Post]:
        """The dispatchers on a stretch and, where it ends between stations, those who bound it."""
        ends = [place for place in places[:1] + places[-1:] if not self.holder(Role.DISPATCHER, place)]
        return self.dispatchers([*places, *(neighbour for place in ends for neighbour in self.sections(place))])

    @property
    def minute(self) -> int:
        """Of the day, by the meet clock when there is one."""
        if self.clock:
            return int(self.clock.read(self.desk.sent_at) // 60) % (24 * 60)
        local = wording.local(self.desk.sent_at)
        return local.hour * 60 + local.minute

    @property
    def time(self) -> str:
        return f"kl. {clock(self.minute)}{wording.bracketed('träffklockan' if self.clock else None)}"

    @property
    def signed(self) -> str:
        """The action's signature, to end a line with."""
        return self.desk.signed and f" /{self.desk.signed}"

    async def change(self, line: Line) -> None:
        self.line = line
        await railways.save_claims(self.desk.db, self.railway, line.claims)

    async def log(
        self,
        kind: str,
        text: str,
        train: str = "",
        places: tuple[str, ...] = ("",),
        *,
        deviation: bool = False,
        at: str = "",
    ) -> int:
        """`at` is when it happened, if the report said so."""
        meet_time = clock(self.minute) if self.clock else None
        text += self.signed
        if self.desk.is_late:
            text = f"{text} ({delayed(self.desk)})"
        entry = Entry(
            self.desk.sent_at,
            meet_time,
            self.title,
            kind,
            text,
            train,
            places[0],
            places[-1],
            deviation,
            stated=at or None,
        )
        return await register.append(self.desk.db, self.day.id, self.me.id, entry)

    def tell(
        self,
        person: Person,
        text: str,
        choices: Iterable[str] = (),
        delivery_id: int | None = None,
        *,
        asks: bool = False,
    ) -> None:
        if person.user_id and person.id != self.me.id:
            text = f"{text}\n{delayed(self.desk)}" if self.desk.is_late else text
            notice = Notice(person.user_id, person.name, text, tuple(choices), delivery_id, self.me.user_id, asks)
            self.desk.notices.append(notice)
