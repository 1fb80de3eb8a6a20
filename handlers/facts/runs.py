"""A train's run by the timetable."""

from collections.abc import Collection

from handlers.replies import wording
from knowledge.books.book import Book
from knowledge.books.lookups.timetable import Stop, clock, meets, planned_train, timetable
from knowledge.books.models.train_names import TrainKey, train_key


def run_of(book: Book, train: TrainKey | None) -> list[Stop]:
    return book.derived(timetable).runs.get(train_key(train), []) if train else []


def stop_times(stop: Stop) -> str:
    return clock(stop.arrival) if stop.arrival == stop.departure else f"{clock(stop.arrival)}–{clock(stop.departure)}"


def planned_times(book: Book, train: TrainKey | None) -> dict[str, str]:
    times: dict[str, str] = {}
    for stop in run_of(book, train):
        times.setdefault(stop.call.place, stop_times(stop))
    return times


def planned_ends(book: Book, train: TrainKey | None) -> tuple[str, ...]:
    """From the start to the end or, for a train that turns back, to where it turns."""
    places = [stop.call.place for stop in run_of(book, train)]
    outward = next((index for index, place in enumerate(places) if place in places[: max(index - 1, 0)]), len(places))
    return (places[0], places[outward - 1]) if len(set(places)) > 1 else ()


def planned_neighbour(
    book: Book, train: str, station: str, held: Collection[str], *, arriving: bool = False
) -> list[str]:
    places = [stop.call.place for stop in run_of(book, train)][:: -1 if arriving else 1]
    after = [places[index + 1 :] for index, place in enumerate(places) if place == station]
    return [found for rest in after if (found := next((place for place in rest if place in held), None))]


def stop_details(book: Book, stop: Stop) -> str:
    met = wording.all_of(str(other.call.train) for other in meets(book, stop))
    parts = (stop.call.track and f"spår {stop.call.track}", met and f"möter {met}", stop.call.remark)
    return "".join(f", {part}" for part in parts if part)


def run_lines(book: Book, train: TrainKey) -> list[str]:
    stops = run_of(book, train)
    row = planned_train(book, train)
    about = filter(None, (row.name, row.days and f"Trafikdagar: {row.days}", row.remark) if row else ())
    return [*about, *(f"• {stop_times(stop)} {stop.call.place}{stop_details(book, stop)}" for stop in stops)]
