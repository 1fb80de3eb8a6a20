"""One railway's shift as the speaker finds it, and the means to change it and tell the others."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import pairwise
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.language.actions.orders import ShowOrders
from handlers.language.actions.posts import WHOLE_LINE
from handlers.language.roles import ROLE_NAMES
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Notice, Told, Urgency, parts_of
from handlers.shift import staffing, unread
from handlers.shift.journal import ABOUT_MOVES, ABOUT_RUNNING, Current, Journal, followed
from handlers.shift.lateness import delayed
from handlers.shift.placing import book_at_work, placed_claim, placed_order
from handlers.shift.plan import Plan, Run
from handlers.shift.staffing import Staffing
from handlers.shift.traffic_day import book_of_day, follow_clock, is_over, played_weekday, traffic_date, with_choice_of
from knowledge.books.book import Book
from knowledge.books.lookups.spans import double_track
from knowledge.books.lookups.timetable import clock, minutes
from knowledge.core.effects import Assistance, Block, SingleLine
from knowledge.core.roles import Role
from knowledge.core.traffic import BlockedError, Claim, Line, State
from knowledge.operations import deliveries, emergencies, make_ups, orders, railways, register
from knowledge.operations.delays import Delay, standing_delays
from knowledge.operations.deliveries import Delivery, Progress
from knowledge.operations.emergencies import Alarm, Kind, StopCall
from knowledge.operations.hall_clock import HALL, Hall, load_hall
from knowledge.operations.order_content import E
from knowledge.operations.orders import Order
from knowledge.operations.people import Person, as_known, enrol, the_bot
from knowledge.operations.railways import Day, MeetClock, Post
from knowledge.operations.register import Entry

CREW: Final = staffing.CREW
post_name: Final = staffing.post_name


def require_member(desk: Desk) -> None:
    if not desk.is_member:
        raise Refused(
            "Order och trafik är bara för medlemmar. Be en administratör om en inbjudan; "
            f"ditt id är {desk.speaker.user_id}."
        )


def may_take(desk: Desk, role: Role) -> bool:
    return desk.speaker.is_admin or role in (desk.roles or ())


def booked_from(block: Block | None) -> int:
    """Return the minute of its day when a booked order begins. One that names only its end has the whole day."""
    return minutes(block.hours[0]) if block and block.hours and block.hours[0] != block.hours[1] else 0


def worked_line(book: Book, claims: tuple[Claim, ...], in_force: Iterable[Order]) -> Line:
    """Under single-line working a double track is single. All are, if the book lacks the order's stretch."""
    workings = [(order, effect.track) for order in in_force if (effect := order.effect(SingleLine))]
    single = frozenset(
        (*pair, track)
        for order, track in workings
        for pair in (*pairwise(order.content.places), *pairwise(order.content.places[::-1]))
    )
    double = book.derived(double_track) - {(a, b) for a, b, _ in single}
    return Line(claims, frozenset() if any(order.unplaced for order, _ in workings) else double, single)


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
    # Those in force.
    orders: list[Order] = field(default_factory=list)
    # Those announced that still stand, by train.
    delays: dict[str, Delay] = field(default_factory=dict)
    # Those that are open.
    alarms: list[Alarm] = field(default_factory=list)
    stop_calls: list[StopCall] = field(default_factory=list)
    _staffing: Staffing | None = None
    _plan: Plan | None = None

    @classmethod
    async def open(cls, desk: Desk, book: Book | None = None, *, enrols: bool = True) -> "Shift":
        """On the given book's railway, or else where the speaker holds a post, or else in the chosen book.

        Its day and its clock are those of the moment when the message was sent. Without `enrols` it is only to be
        read, and someone who is new is not stored.
        """
        require_member(desk)
        db = desk.db
        book = book or await book_at_work(desk)
        railway = railways.named(desk.speaker.realm, book.id)
        me = await (enrol if enrols else as_known)(db, desk.speaker.user_id, desk.speaker.name)
        latest = await railways.days(db, railway, limit=1)
        day = latest[0] if latest else await railways.begin_day(db, railway, traffic_date(desk.sent_at), desk.sent_at)
        day = day if desk.practice else await follow_clock(desk, railway, day)
        line = Line(tuple(placed_claim(book, claim) for claim in await railways.load_claims(db, railway)))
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
        await shift._load_emergencies()
        await shift.load_orders()
        if is_over(day, desk.sent_at) and not desk.practice:
            await shift.begin_day()
        shift.delays = await standing_delays(db, shift.day.id)
        if desk.options.follows_hall:
            shift.clock, shift.hall = await railways.load_clock(db, HALL), await load_hall(db)
        shift.book = shift.as_today(book)
        await shift._begin_bookings()
        return shift

    @property
    def booked(self) -> list[Order]:
        """The orders that are to take their track on a later day, and have not yet done so."""
        return [order for order in self.orders if order.is_booked]

    async def _begin_bookings(self) -> None:
        """Give each booked order its track, once its time has come and no train holds the stretch."""
        today = wording.local(self.desk.sent_at).date()
        for order in self.booked:
            block, places = order.effect(Block), order.content.places
            if (today, self.minute) < (order.content.for_date or today, booked_from(block)):
                continue
            try:
                await self.change(self.line.dispose(places, order.number))
            except BlockedError:
                continue
            await orders.begin(self.desk.db, order)
            await self.load_orders()
            text = f"{order.label} gäller nu: {places[0]}—{places[-1]} är spärrad för tåg."
            entry = Entry(self.desk.sent_at, clock(self.minute) if self.clock else None, "boten", "booking", text)
            entry = replace(entry, start=places[0], end=places[-1], order=order.number)
            await register.append(self.desk.db, self.day.id, await the_bot(self.desk.db), entry)
            lines = [text, f"Klart nekas där tills någon skriver ”bandisposition {order.number} slut”."]
            for post in dict.fromkeys(filter(None, (*self.guarding(places), self.leader))):
                self.tell_even_me(post.holder, lines)

    def as_today(self, book: Book) -> Book:
        """Return a version of the book as it is on this traffic day."""
        return book_of_day(book, self.day, self.weekday)

    async def load_orders(self) -> None:
        """Load the orders in force. An assistance ends with its run."""
        issued = await orders.of_day(self.desk.db, self.railway, self.day)
        self.orders = [
            placed_order(self.book, order)
            for order in issued
            if not order.cancelled_by and (not order.effect(Assistance) or self.is_claimed(order))
        ]
        line = worked_line(self.book, self.line.claims, self.orders)
        self.line, self._plan = replace(line, stop_calls=self.line.stop_calls), None

    async def _load_emergencies(self) -> None:
        self.alarms = await emergencies.still_open(self.desk.db, Alarm, self.railway)
        self.stop_calls = await emergencies.still_open(self.desk.db, StopCall, self.railway)
        self.line = replace(self.line, stop_calls=tuple(call.train for call in self.stop_calls))

    async def keep(self, emergency: Kind) -> Kind:
        """Store an alarm or a stop call, and return it."""
        await emergencies.save(self.desk.db, emergency)
        await self._load_emergencies()
        return emergency

    async def count_as_moving(self, train: str) -> list[StopCall]:
        """Take back its crew's word that it stands, and return the stop calls that cover it."""
        calls = [call for call in self.stop_calls if call.covers(train)]
        return [await self.keep(replace(c, standing=tuple(t for t in c.standing if t != train))) for c in calls]

    async def begin_day(self) -> None:
        """Whatever holds a track or is promised one is carried over, with its orders and the posts at its ends.

        A train with klart may be out there although no report of it has come.
        """
        db, now = self.desk.db, self.desk.sent_at
        self.day = with_choice_of(self.day, await railways.begin_day(db, self.railway, traffic_date(now), now))
        await railways.save_day_set(db, self.day)
        self.book = self.as_today(self.book)
        kept = tuple(c for c in self.line.claims if c.holds or c.state is State.WAITING)
        await self.change(replace(self.line, claims=kept))
        trains, numbers = {claim.train for claim in kept}, {claim.order for claim in kept}
        await make_ups.keep_only(db, self.railway, trains)
        for order in self.orders:
            if not order.lasts and (order.number in numbers or trains.intersection(order.trains)):
                await orders.keep(db, order, self.day)
        needed = self.dispatchers(end for claim in kept if claim.train for end in (claim.start, claim.end))
        released = [p for p in self.posts if p not in needed and not (p.role in CREW and p.key in trains)]
        # An open alarm or stop call must go on reaching someone.
        released = [] if self.alarms or self.stop_calls else released
        await self._end_orders(released)
        for post in released:
            await self.release(post)
        self.clock = None
        await railways.save_clock(db, self.railway, None)

    async def begin_session(self, kept: tuple[Claim, ...]) -> None:
        """Go on with the same posts in a register of its own, and with only the `kept` claims on the line."""
        db, ended = self.desk.db, replace(self.day, session=self.day.session or 1)
        new = await railways.begin_day(db, self.railway, ended.date, self.desk.sent_at)
        self.day, self.delays = replace(ended, id=new.id, active_at=new.active_at, session=ended.session + 1), {}
        for day in (ended, self.day):
            await railways.save_session(db, day)
        await railways.save_day_set(db, self.day)
        await self.change(replace(self.line, claims=kept))
        await self._end_orders([], "sessionen")

    async def _end_orders(self, released: list[Post], period: str = "trafikdagen") -> None:
        """Tell the issuers' posts, while those are still held, what the day's end leaves unread."""
        db, before = self.desk.db, self.orders
        await self.load_orders()
        for order in (order for order in before if all(order.id != kept.id for kept in self.orders)):
            sent = await deliveries.of_order(db, order.id)
            if who := unread.lacking(order, sent):
                text = f"INTE KVITTERAD: {order.label} slutade gälla med {period}, utan kvittens från {who}."
                self.tell_issuers_post(order, [text, "Ge en ny order om den behövs än."], even_me=True)
            await self.lapse(sent, None)
        for post in released:
            await self.lapse(await deliveries.open_for(db, post.holder), "trafikdagen tog slut")

    @property
    def dates(self) -> set[date]:
        """The traffic day's and, after midnight, the calendar's."""
        return {self.day.date, wording.local(self.desk.sent_at).date()}

    @property
    def weekday(self) -> int | None:
        """The meet clock's, which then decides what trains run."""
        return played_weekday(self.day, self.clock, self.hall, self.desk.sent_at)

    @property
    def plan(self) -> Plan:
        self._plan = self._plan or Plan(self.book, self.dates, self.orders, self.weekday)
        return self._plan

    @property
    def staffing(self) -> Staffing:
        if self._staffing is None or self._staffing.posts is not self.posts:
            self._staffing = Staffing(self.book, self.posts)
        return self._staffing

    async def moves(self, train: str) -> list[Current]:
        """Today's ut and in as they now stand."""
        return Journal(await register.of_kinds(self.desk.db, self.day.id, train, ABOUT_MOVES)).moves(train)

    async def history(self, train: str) -> list[Current]:
        """Return today's entries on how the train has run, as they now stand."""
        return Journal(await register.of_kinds(self.desk.db, self.day.id, train, ABOUT_RUNNING)).history(train)

    async def followed(self, run: Run) -> list[tuple[Current, int]]:
        """Return the train's reports that follow the timetable's way, each with the position where it was made."""
        return followed(self.book, run, await self.moves(run.train))

    async def release(self, post: Post) -> None:
        await railways.leave_post(self.desk.db, post)
        self.posts = [other for other in self.posts if other != post]
        await self.lapse(await deliveries.open_for(self.desk.db, post.holder), "posten lämnades")

    @property
    def post(self) -> Post | None:
        """The speaker's, as long as the role is still theirs to take."""
        return next((p for p in self.posts if p.holder.id == self.me.id and may_take(self.desk, p.role)), None)

    @property
    def train(self) -> str:
        """The speaker's own, or nothing for someone who is no crew."""
        return post.train if (post := self.post) else ""

    @property
    def title(self) -> str:
        if post := self.post:
            return post_name(post.role, post.key)
        return "administratör" if self.desk.speaker.is_admin else ""

    def require(self, *roles: Role, admin: bool = False) -> Post | None:
        """With `admin`, an admin who holds no post will do too."""
        post = self.post
        has_role = post and (post.role in roles or (Role.CONTROLLER in roles and self.leads(post)))
        if has_role or (admin and post is None and self.desk.speaker.is_admin):
            return post
        holding = f"du är {self.title}" if post else "du har ingen post"
        wanted = wording.one_of(ROLE_NAMES[role] for role in roles)
        raise Refused(f"Det får bara {wanted} göra, och {holding}. Ta en post med ”jag är …”.", ["hjälp jag är"])

    def leads(self, post: Post) -> bool:
        """With no tågledare on duty, the dispatcher of the whole line is one."""
        stands_in = (post.role, post.key) == (Role.DISPATCHER, WHOLE_LINE) and not self.holder(Role.CONTROLLER)
        return post.role is Role.CONTROLLER or stands_in

    @property
    def leader(self) -> Post | None:
        return self.staffing.leader

    @property
    def station(self) -> str:
        """The speaker's own, as the dispatcher of one station."""
        post = self.require(Role.DISPATCHER)
        return post.key if post else ""

    @property
    def stations(self) -> tuple[str, ...]:
        """The speaker's."""
        return self.stations_of(self.post) if self.post else ()

    def stations_of(self, post: Post) -> tuple[str, ...]:
        return self.staffing.stations_of(post)

    @property
    def bounds(self) -> Collection[str]:
        """The stations that bound sections."""
        return self.staffing.keepers.keys()

    def holder(self, role: Role, key: str = "") -> Post | None:
        return next((post for post in self.posts if (post.role, post.key) == (role, key)), None)

    def crew(self, train: str) -> list[Post]:
        return [post for post in self.posts if post.role in CREW and post.key == train]

    def dispatchers(self, places: Iterable[str]) -> list[Post]:
        return self.staffing.dispatchers(places)

    def sections(self, place: str) -> dict[str, tuple[str, ...]]:
        return self.staffing.sections(place)

    def guarding(self, places: tuple[str, ...]) -> list[Post]:
        return self.staffing.guarding(places)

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
        for order in [o for o, _ in self.in_effect(Assistance) if not self.is_claimed(o)]:
            self.orders = [other for other in self.orders if other is not order]
            await self.lapse(await deliveries.of_order(self.desk.db, order.id), "hjälpen avslutades")

    def in_effect(self, kind: type[E]) -> list[tuple[Order, E]]:
        """Return the orders in force that have an effect of the kind, each with it."""
        return [(order, effect) for order in self.orders if (effect := order.effect(kind))]

    def is_claimed(self, order: Order) -> bool:
        """Whether something on the line rests on the order."""
        return any(claim.order == order.number for claim in self.line.claims)

    async def lapse(self, sent: Iterable[Delivery], event: str | None) -> None:
        """Stop waiting for their receipts. The issuer's post is told that the `event` came first, if there is one."""
        for delivery in (each for each in sent if each.is_open):
            await deliveries.advance(self.desk.db, delivery, Progress.LAPSED, self.desk.now)
            if event:
                order = await orders.by_id(self.desk.db, delivery.order_id)
                text = f"{unread.recipient(delivery)} hade inte kvitterat {order.label} när {event}."
                self.tell_issuers_post(order, f"INTE KVITTERAD: {text}", even_me=True)

    async def log(
        self,
        kind: str,
        text: str,
        train: str = "",
        places: tuple[str, ...] = ("",),
        *,
        deviation: bool = False,
        at: str = "",
        corrects: int | None = None,
        order: int | None = None,
        trains: Iterable[str] = (),
        is_traffic: bool = True,
    ) -> int:
        """`at` is when it happened, if the report said so. With `trains` it stands under several.

        Only after an entry that `is_traffic` do those who hear of it get their next steps as buttons.
        """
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
            corrects=corrects,
            order=order,
            trains=tuple(dict.fromkeys(filter(None, trains))),
        )
        if is_traffic:
            self.desk.worked.append((self.book, train))
        return await register.append(self.desk.db, self.day.id, self.me.id, entry)

    def tell(
        self,
        person: Person,
        text: Told,
        choices: Iterable[str] = (),
        delivery_id: int | None = None,
        *,
        asks: bool = False,
        urgency: Urgency = Urgency.ORDINARY,
    ) -> None:
        if person.user_id and person.id != self.me.id:
            parts = parts_of(text).adding([delayed(self.desk) if self.desk.is_late else None])
            notice = Notice.of(person.user_id, person.name, parts, choices, asks=asks, urgency=urgency)
            self.desk.notices.append(replace(notice, delivery_id=delivery_id, sender_id=self.me.user_id))

    def tell_even_me(self, person: Person, text: Told, choices: Iterable[str] = ()) -> None:
        """Tell what the bot has found or done by itself, which the speaker's reply does not say."""
        if person.user_id:
            self.desk.notices.append(Notice.of(person.user_id, person.name, text, choices))

    def tell_issuers_post(self, order: Order, text: Told, *, even_me: bool = False) -> None:
        """`even_me` is for what the speaker's reply does not say."""
        for person in unread.answering(order, self.staffing):
            self.tell(person, text, [ShowOrders(order.number).button()])
            if even_me and person.id == self.me.id:
                self.tell_even_me(person, text)

    def alarm(self, person: Person, text: Told) -> None:
        self.tell(person, text, urgency=Urgency.DANGER)
