"""A track named by its number, read as the main route or a side route by the book's table of tracks."""

from handlers.language.question import Question
from knowledge.books.book import Book
from knowledge.books.lookups.conditions import SIDE_ROUTE
from knowledge.books.lookups.spans import touching
from knowledge.books.models.stations import Tracks


def on_track(question: Question, track: str, book: Book) -> tuple[Question, list[str], list[str]]:
    """The question, what to tell of the reading, and the words that stay unread where the table does not say."""
    if not track:
        return question, [], []
    listed = touching(book, Tracks, question.places) if len(question.places) == 1 else []
    rows = [row for row in listed if question.parity is None or row.direction in (None, question.parity)]
    is_main = [row.main_track.upper() == track for row in rows]
    if rows and all(is_main):
        return question, [f"Spår {track} är huvudtågväg där."], []
    if any(track in map(str.upper, row.side_tracks) for row in rows):
        both = " för vissa tåg och huvudtågväg för andra; jag räknar med sidotågväg" if any(is_main) else " där"
        return (
            question.but(conditions=tuple(dict.fromkeys((*question.conditions, SIDE_ROUTE)))),
            [f"Spår {track} är sidotågväg{both}."],
            [],
        )
    return question, [], [f"spår {track}"]
