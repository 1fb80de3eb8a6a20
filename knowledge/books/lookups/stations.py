"""Where trains can meet, as far as the book tells."""

from typing import Final

from knowledge.books.book import Book
from knowledge.books.lookups.meets import meets
from knowledge.books.lookups.spans import touching
from knowledge.books.lookups.timetable import Calls
from knowledge.books.models.stations import Tracks

_STATION_KINDS: Final = ("station", "mötesplats", "mötesstation", "ändstation", "driftplats som tidvis är station")
# Enough to see a second track or a meet, however large the timetable is.
_MOST_CALLS: Final = 400


def listed_tracks(book: Book, place: str) -> set[str]:
    rows = [row for row in touching(book, Tracks, [place]) if row.place == place]
    names = (name for row in rows for name in (*row.main_track.split(","), *row.side_tracks))
    return {name.strip().upper() for name in names if name.strip()}


def _has_second_track(book: Book, place: str) -> bool:
    calls = book.derived(Calls)
    there = calls.at.get(place, ())[:_MOST_CALLS]
    tracks = listed_tracks(book, place) | {track.upper() for index in there if (track := calls.tracks[index])}
    return len(tracks) > 1 or any(meets(book, calls.stop(index)) for index in there)


def can_meet(book: Book, place: str) -> bool | None:
    """Return whether trains can meet there, or None where the book says nothing of the place's kind or tracks."""
    if book.derived(_has_second_track, place):
        return True
    if book.is_own and book.derived(listed_tracks, place):
        # The printed books list the usual tracks only, and a railway's own lists them all.
        return False
    kind = book.places[place].kind.casefold() if place in book.places else ""
    return kind in _STATION_KINDS if kind else None


def is_line_end(book: Book, place: str) -> bool:
    return len({step.end for step in book.network.steps_from(place)}) == 1


def line_ends(book: Book) -> frozenset[str]:
    return frozenset(place for place in book.places if is_line_end(book, place))


def meeting_stations(book: Book, places: tuple[str, ...]) -> tuple[str, ...]:
    """Return the places that bound sections. In a railway's own book a place of no stated kind is a station."""
    counted = (True, None) if book.is_own else (True,)
    return tuple(place for place in places if place in book.derived(line_ends) or can_meet(book, place) in counted)
