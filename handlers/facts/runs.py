"""A train's run by the timetable."""

from collections.abc import Collection, Sequence
from typing import Final

from handlers.replies import wording
from knowledge.books.book import Book
from knowledge.books.lookups.day_books import days_in_words, number_of, variants
from knowledge.books.lookups.duties import Stint, workings
from knowledge.books.lookups.meets import Way, encounters, is_estimated, with_passes
from knowledge.books.lookups.timetable import Stop, clock, planned_train, timetable
from knowledge.books.models.timetable import CrewDuty, EngineTurn, WagonGroup, Working
from knowledge.books.models.train_names import TrainKey, train_key

WORKING_WORDS: Final[dict[type[Working], str]] = {EngineTurn: "Lok", WagonGroup: "Vagnar", CrewDuty: "Tjänst"}
_WAYS: Final = {
    Way.MEETS: "möter",
    Way.OVERTAKES: "förbigår",
    Way.OVERTAKEN: "förbigås av",
    Way.BESIDE: "inne samtidigt med",
}
_MOST_NAMED: Final = 8
# XPLN's own two groups. Any other kind is the planner's word, and is shown as it is.
_KINDS: Final = {"G_Zug": "godståg", "P_Zug": "persontåg"}


def run_of(book: Book, train: TrainKey | None) -> list[Stop]:
    return book.derived(timetable).runs.get(train_key(train), []) if train else []


def stop_times(stop: Stop) -> str:
    if is_estimated(stop):
        return f"ca {clock(stop.arrival)}"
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


def planned_neighbour(book: Book, train: str, station: str, held: Collection[str]) -> list[str]:
    places = [stop.call.place for stop in run_of(book, train)]
    after = [places[index + 1 :] for index, place in enumerate(places) if place == station]
    return [found for rest in after if (found := next((place for place in rest if place in held), None))]


def company(book: Book, stop: Stop, meets: Sequence[str] | None = None) -> list[str]:
    """The other trains that are there, as "möter 32" and "förbigår 401". `meets` replace the timetable's."""
    found, parts = encounters(book, stop), []
    for way, words in _WAYS.items():
        planned = list(dict.fromkeys(str(each.other.call.train) for each in found if each.way is way))
        if trains := planned if meets is None or way is not Way.MEETS else meets:
            more = [f"{len(trains) - _MOST_NAMED} till"] if len(trains) > _MOST_NAMED else []
            parts.append(f"{words} {wording.all_of([*trains[:_MOST_NAMED], *more])}")
    return parts


def stop_details(book: Book, stop: Stop) -> str:
    parts = (stop.call.track and f"spår {stop.call.track}", *company(book, stop), stop.call.remark)
    return "".join(f", {part}" for part in parts if part)


def telling_stops(book: Book, run: Sequence[Stop]) -> list[Stop]:
    """The calls, and the places passed where there is another train."""
    return [stop for stop in with_passes(book, run) if not is_estimated(stop) or encounters(book, stop)]


def stop_line(book: Book, stop: Stop) -> str:
    return f"• {stop_times(stop)} {stop.call.place}{stop_details(book, stop)}"


def about_train(book: Book, train: TrainKey) -> list[str]:
    if not (row := planned_train(book, train)):
        return []
    planned = f"planerat för {wording.kmh(row.speed_kmh)}" if row.speed_kmh else ""
    brakes = row.group and f"bromsgrupp {row.group}", f"bromstal {row.brake_ratio}" if row.brake_ratio else ""
    others = [name for name in book.derived(variants).get(number_of(train), ()) if name != str(train)]
    days = days_in_words(book, row) + (f". Andra dagar: tåg {wording.all_of(others)}" if others else "")
    kinds = (_KINDS.get(kind, kind) for kind in row.kind.split(", "))
    what = ", ".join(filter(None, (row.name, *kinds, planned, *brakes)))
    return list(filter(None, (what[:1].upper() + what[1:], row.days and f"Trafikdagar: {days}", row.remark)))


def working_phrase(leg: Stint, run: Sequence[Stop]) -> str:
    """It names its stretch unless that is the whole run."""
    name, remark = leg.row.name, leg.row.remark
    is_whole = not run or (leg.start, leg.end, len(leg.stops)) == (run[0].call.place, run[-1].call.place, len(run))
    return (name or remark) + wording.bracketed(
        remark if name and remark != name else "", "" if is_whole else f"{leg.start}—{leg.end}"
    )


def working_lines(book: Book, train: TrainKey, kinds: Collection[type[Working]] = WORKING_WORDS) -> list[str]:
    legs, run = workings(book, train), run_of(book, train)
    listed = {
        WORKING_WORDS[kind]: [working_phrase(leg, run) for leg in legs if type(leg.row) is kind] for kind in kinds
    }
    return [f"{word}: {'; '.join(dict.fromkeys(phrases))}" for word, phrases in listed.items() if any(phrases)]


def run_lines(book: Book, train: TrainKey) -> list[str]:
    stops = telling_stops(book, run_of(book, train))
    return [*about_train(book, train), *working_lines(book, train), *(stop_line(book, stop) for stop in stops)]
