"""The railways at one moment. Each is opened once, however many look at it."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import replace
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.replies.reply import Speaker
from handlers.shift.outlook import late_lines
from handlers.shift.shift import Shift, may_take
from handlers.shift.staffing import CREW
from handlers.views import boards
from handlers.views.boards import LineBoard, StationBoard
from handlers.views.day_graph import DayGraph, day_graph
from handlers.views.panel import Panel, open_orders, panel
from handlers.views.schematic import Tracks
from handlers.views.watching import Reports, Watched
from knowledge.books.book import Book
from knowledge.operations import railways, register
from knowledge.operations.hall_clock import HALL, load_hall
from knowledge.operations.sessions import load_session

DeskOf = Callable[[Speaker], Awaitable[Desk]]

_ON_A_BOARD: Final = 10
_LATE_ON_A_WALL: Final = 4


class Lookout:
    """For use inside a transaction that keeps nothing: opening a shift may begin a day."""

    def __init__(self, desk_of: DeskOf, nobody: Desk, reports: dict[int, Reports]) -> None:
        self._desk_of = desk_of
        self._nobody = nobody
        self._reports = reports
        self._db = nobody.db
        self._opened: dict[str, tuple[Watched, Tracks]] = {}

    @classmethod
    async def open(cls, desk_of: DeskOf, realm: str, reports: dict[int, Reports]) -> "Lookout":
        """`reports` is kept by the caller from one look to the next."""
        return cls(desk_of, await desk_of(Speaker("tavla", "", "tavla", is_admin=True, realm=realm)), reports)

    @property
    def books(self) -> Mapping[str, Book]:
        return self._nobody.shelf.books

    async def version(self) -> object:
        """Differs when something has happened on a railway. The mere passing of time does not count."""
        return await register.last_id(self._db), await railways.load_clock(self._db, HALL), await load_hall(self._db)

    async def _railway(self, book: Book, desk: Desk | None = None) -> tuple[Watched, Tracks]:
        """The real one, unless the desk is that of a practice."""
        desk = desk if desk and desk.practice else self._nobody
        if (railway := railways.named(desk.speaker.realm, book.id)) not in self._opened:
            shift = await Watched.of(await Shift.open(desk, book), self._reports)
            self._opened[railway] = shift, Tracks(shift)
        return self._opened[railway]

    def at_work(self) -> set[str]:
        """On the railways looked at so far: the users at a post, but for crews whose train is not on the line."""
        found = set()
        for shift, _ in self._opened.values():
            trains = {claim.train for claim in shift.line.claims}
            found |= {post.holder.user_id or "" for post in shift.posts if post.role not in CREW or post.key in trains}
        return found

    def busy_stations(self) -> set[str]:
        """Return the addresses of the stations where a claim begins or ends, on the railways looked at so far."""
        return {
            shift.book.derived(boards.addresses).get(end, end)
            for shift, _ in self._opened.values()
            for claim in shift.line.claims
            for end in (claim.start, claim.end)
        }

    async def _book_held(self, user_id: str) -> Book | None:
        held = await railways.posts(self._db, user_id=user_id)
        return self.books.get(railways.parts(held[0].railway)[1]) if held else None

    async def book_of(self, member: Speaker) -> Book:
        """Where they hold a real post, or else the one that they have chosen. A practice's does not count."""
        chosen = (await load_session(self._db, member.user_id, member.chat_id)).book_id
        return await self._book_held(member.user_id) or self.books.get(chosen or "", self._nobody.book)

    async def panel(self, member: Speaker) -> Panel | None:
        desk = await self._desk_of(member)
        if (book := await self._book_held(desk.speaker.user_id)) is None:
            return None
        shift, tracks = await self._railway(book, desk)
        post = next((each for each in shift.posts if each.holder.user_id == desk.speaker.user_id), None)
        if post is None or not may_take(desk, post.role):
            return None
        found = await panel(shift, tracks, post)
        # A real post is kept during a practice, and its orders must not go unseen.
        for real in await railways.posts(self._db, user_id=member.user_id) if desk.practice else ():
            found = replace(found, orders=[*await open_orders(self._db, real), *found.orders])
        return found

    async def line(self, book: Book) -> LineBoard:
        shift, tracks = await self._railway(book)
        whole = tracks.whole()
        whole = replace(whole, notes=[*whole.notes, *await late_lines(await shift.picture(), _LATE_ON_A_WALL)])
        return LineBoard(book.manifest.short_title, boards.clock_of(shift), whole, book.derived(boards.addresses))

    async def graph(self, book: Book) -> DayGraph | None:
        shift, _ = await self._railway(book)
        return day_graph(shift, await shift.picture())

    async def departures(self, book: Book, name: str) -> StationBoard | None:
        """None unless the name or signature is that of one place."""
        if (place := boards.station_named(book, name)) is None:
            return None
        shift, tracks = await self._railway(book)
        found = await boards.departures(await shift.picture(), [place], _ON_A_BOARD)
        return StationBoard(place, boards.clock_of(shift), tracks.around([place]), not shift.plan.is_empty, found)
