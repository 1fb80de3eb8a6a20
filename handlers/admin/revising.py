"""Putting a new version of a book to use, under whatever is going on. Every way in comes here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.large_books import index_traffic, with_prepared
from handlers.language.actions.admin import ShowVersions
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.shift import carrying
from handlers.shift.brake_tests import void_outdated
from handlers.shift.carrying import Carried
from handlers.shift.shift import Shift
from handlers.shift.staffing import CREW
from knowledge.books.book import Book
from knowledge.books.importing.revision import Revision, compare, compare_stored
from knowledge.books.lookups.day_books import as_stored, number_of
from knowledge.books.store import Shelf
from knowledge.core.places import PlaceChanges, places_in, renamed_in
from knowledge.operations import former_names, own_books, practices, railways, sessions, trains, waiting_notices
from knowledge.operations.database import Database
from knowledge.operations.own_books import Files, PackedFiles, Version
from knowledge.operations.railways import Post
from knowledge.workers import BOOKS

_LINES_TOLD: Final = 12
_LINES_LOGGED: Final = 30
# A book as small as this is compared in less time than a child process takes to start.
_QUICK_CHARACTERS: Final = 20_000
_PRACTICE_OVER: Final = "Övningen kan inte fortsätta i den nya boken. Skriv ”övning slut”, och börja om."


@dataclass(frozen=True)
class Changeover:
    """What a revision means for every railway that uses the book."""

    revision: Revision
    real: Sequence[Carried]
    practices: Sequence[tuple[practices.Practice, Carried]]
    # They name the terminal's traffic as such, unless that is the speaker's own.
    obstacles: Sequence[str]

    @property
    def remarks(self) -> list[str]:
        return list(dict.fromkeys(line for each in self.real for line in each.remarks))


def capped(lines: Sequence[str], most: int) -> list[str]:
    return [*lines[:most], f"Och {len(lines) - most} ändringar till."] if len(lines) > most + 1 else list(lines)


async def _compared(version: int | None, work: Callable[[], Revision]) -> tuple[int | None, Revision]:
    revision = await BOOKS.run(work)
    if version is not None:
        await index_traffic(revision.book)
    return version, revision


async def revision_of(desk: Desk, book_id: str, files: Files, read: Book | None = None) -> Revision:
    """Compare the files with the version in use. `read` is the book that they were just written from."""
    old, formerly = desk.shelf.books.get(book_id), await former_names.of_book(desk.db, book_id)
    old = old and as_stored(old)
    work = partial(compare, old, read, formerly) if read else partial(compare_stored, old, book_id, files, formerly)
    is_small = not isinstance(files, PackedFiles) and (
        max(sum(map(len, files.values())), await own_books.size(desk.db, book_id)) < _QUICK_CHARACTERS
    )
    if is_small or (read and old is None):
        return work()
    while True:
        # Someone else may put another version to use meanwhile.
        against, revision = await desk.outside(_compared, desk.shelf.own.get(book_id), work)
        if against == desk.shelf.own.get(book_id):
            return revision


def _desk_in(desk: Desk, realm: str, practice: int = 0) -> Desk:
    if realm == desk.speaker.realm:
        return desk
    options = replace(desk.options, follows_hall=False)
    speaker = replace(desk.speaker, realm=realm)
    return replace(desk, speaker=speaker, options=options, practice=practice, notices=[], worked=[])


async def _pass_on(desk: Desk, other: Desk) -> None:
    """Leave what was told in another realm for that realm's door."""
    while other.notices is not desk.notices and other.notices:
        notice = other.notices.pop(0)
        await waiting_notices.leave(desk.db, other.speaker.realm, notice.user_id, notice.name, notice.text)


async def plan_changeover(desk: Desk, revision: Revision) -> Changeover:
    """Find out what can be carried over. A traffic day that is over ends, as it would at any message."""
    if (old := desk.shelf.books.get(revision.book.id)) is None:
        return Changeover(revision, (), (), ())

    async def carried(realm: str, practice: int = 0) -> Carried:
        shift = await Shift.open(_desk_in(desk, realm, practice), old)
        await _pass_on(desk, shift.desk)
        return await carrying.carry(shift, shift.as_today(revision.book), revision.places)

    in_use = map(railways.parts, await railways.in_use(desk.db))
    realms = dict.fromkeys([*filter(None, [desk.speaker.realm]), *(realm for realm, used in in_use if used == old.id)])
    real = {realm: await carried(realm) for realm in realms}
    played = [(p, await carried(practices.realm_of(p.id), p.id)) for p in await practices.of_book(desk.db, old.id)]
    obstacles = [
        f"I terminalchatten: {line}" if realm == "terminal" != desk.speaker.realm else line
        for realm, each in real.items()
        for line in each.obstacles
    ]
    return Changeover(revision, list(real.values()), played, obstacles)


def _news_for(post: Post, carried: Carried, revision: Revision) -> list[str]:
    """Return the changes that concern a post: a crew's train, the trains at a dispatcher's stations, or all."""
    if post.role in CREW:
        own = [each for each in revision.trains if post.key in (each.train, number_of(each.train))]
    else:
        own = [each for each in revision.trains if not post.stations or not each.places.isdisjoint(post.stations)]
    parts = (revision.geography, [each.text for each in own], revision.figures)
    return [*carried.remarks, *(line for part in parts for line in capped(part, _LINES_TOLD))]


async def _tell(desk: Desk, shift: Shift, carried: Carried, revision: Revision, heading: str) -> None:
    for post in shift.posts:
        if news := _news_for(post, carried, revision):
            shift.tell(post.holder, [heading, *(f"• {line}" for line in news)])
    await _pass_on(desk, shift.desk)


async def _carry_practice(desk: Desk, practice: practices.Practice, carried: Carried, lines: Sequence[str]) -> None:
    """Carry a practice over, or halt it. A halted one stays a practice, so that nothing in it turns real."""
    if carried.obstacles:
        await practices.halt(desk.db, practice)
    else:
        await carrying.store(carried)
    if news := [_PRACTICE_OVER] if carried.obstacles else capped(lines, _LINES_TOLD):
        text = "\n".join([f"{wording.PRACTICE_MARK}Boken är ändrad.", *news])
        await waiting_notices.leave(desk.db, practice.realm, practice.user_id, practice.name, text)


async def _carry_drafts(desk: Desk, book_id: str, places: PlaceChanges) -> None:
    """Rename the places in drafts and remembered trains. A draft asks again for a place that is gone."""
    for user_id, chat_id, draft in await sessions.drafts_in(desk.db, book_id):
        lost = [name for name, value in draft.answers.items() if places.lost(places_in({name: value}))]
        answers = renamed_in({name: value for name, value in draft.answers.items() if name not in lost}, places.renamed)
        if answers != draft.answers:
            field = next((name for name in lost if not name.startswith("_")), draft.field)
            await sessions.save_draft(desk.db, user_id, chat_id, replace(draft, answers=answers, field=field))
    await trains.rename_places(desk.db, book_id, places.renamed)


async def _carry_over(desk: Desk, change: Changeover, book: Book, what: str) -> None:
    """Store the traffic as it is in `book`, enter the change in each register, and tell those concerned."""
    revision = change.revision
    if not revision.counts:
        return
    heading = f"Boken {book.manifest.short_title} är {what}"
    for carried in change.real:
        await carrying.store(carried)
        shift = await Shift.open(carried.shift.desk, book)
        lines = capped([*carried.remarks, *(revision.lines or revision.counts)], _LINES_LOGGED)
        await shift.log("book", " ".join([f"{heading}.", *lines]))
        await void_outdated(shift, carried.shift.book)
        await _tell(desk, shift, carried, revision, f"{heading}, {shift.time}.")
    for practice, carried in change.practices:
        await _carry_practice(desk, practice, carried, revision.lines)
    await _carry_drafts(desk, book.id, revision.places)


async def put_to_use(desk: Desk, change: Changeover, files: Files, restores: int = 0) -> Book:
    """Add the version, with the traffic carried over to it. `restores` is the number of the one that it copies."""
    revision = change.revision
    # Opened before the commit, so that a book that does not open is never stored.
    opened = with_prepared if desk.options.serves_many else Shelf.with_own
    shelf = await desk.outside(opened, desk.shelf, revision.book.id, 0, files, revision.book)
    book = shelf.books[revision.book.id]
    await own_books.add_version(desk.db, book.id, files, desk.now)
    version = (await own_books.versions(desk.db, book.id))[-1]
    what = f"återställd till version {restores}" if restores else f"ändrad till version {version.number}"
    await _carry_over(desk, change, book, what)
    desk.shelved.append((book, version.id))
    return book


async def _reopen(shelf: Shelf, book_id: str, files: Files) -> None:
    await shelf.with_own(book_id, 0, files, worker=BOOKS)


async def put_back(desk: Desk, book_id: str) -> None:
    """Index the version in use again, since traffic may have come in the way while a new one was being opened."""
    if (files := await own_books.files_of(desk.db, book_id)) is not None:
        await desk.outside(_reopen, desk.shelf, book_id, files)


def version_lines(versions: Sequence[Version]) -> list[str]:
    return [
        f"Version {each.number}: {wording.moment(each.imported_at)}{' (används nu)' * (each is versions[-1])}"
        for each in versions
    ]


async def earlier_version(db: Database, book_id: str, number: int) -> tuple[int, Files]:
    """Return a version's number and files. 0 asks for the one before that in use."""
    count = len(await own_books.versions(db, book_id))
    if count < 2:
        raise Refused(f"Det finns ingen tidigare version av en importerad bok {wording.quoted(book_id)}.", ["bok"])
    if number >= count or number < 0:
        text = f"{book_id} är nu i version {count}. Välj en av de tidigare, {'1' if count == 2 else f'1–{count - 1}'}."
        raise Refused(text, [ShowVersions(book_id).button()])
    number = number or count - 1
    files = await own_books.files_of(db, book_id, back=count - number)
    return number, {} if files is None else files
