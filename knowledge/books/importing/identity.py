"""Which place in a new version of a book is which in the old one."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from decimal import Decimal

from knowledge.books.book import Book
from knowledge.books.models.geography import LineStop
from knowledge.books.search import fold
from knowledge.core.places import PlaceChanges

# The marks that a place may be known by, given its book.
Marks = Callable[[Book, str], Iterable[Hashable]]


def _km_posts(book: Book) -> Mapping[str, frozenset[Decimal]]:
    found = defaultdict(set)
    for row in book.rows(LineStop):
        if row.km is not None:
            found[row.place].add(row.km)
    return {place: frozenset(posts) for place, posts in found.items()}


def _by_name(book: Book, name: str) -> Iterable[Hashable]:
    return map(fold, (name, *book.places[name].aliases))


def _by_signature(book: Book, name: str) -> Iterable[Hashable]:
    return filter(None, [book.places[name].signature.casefold()])


def _by_km(book: Book, name: str) -> Iterable[Hashable]:
    return filter(None, [book.derived(_km_posts).get(name)])


def _sole_bearers(book: Book, names: Iterable[str], marks: Marks) -> dict[Hashable, str]:
    bearers = defaultdict(set)
    for name in names:
        for mark in marks(book, name):
            bearers[mark].add(name)
    return {mark: next(iter(its)) for mark, its in bearers.items() if len(its) == 1}


def _pair(old: Book, new: Book, same: dict[str, str], marks: Marks | None) -> None:
    """Add to `same` the places that share a mark and lie in the same part of the line.

    With no `marks`, a place is known by being the only one there, unless its km post says otherwise.
    """
    around = old.network.surroundings(old.places, same)
    was = {name: frozenset(same[each] for each in its) for name, its in around.items()}
    now = new.network.surroundings(new.places, set(same.values()))

    def alone(book: Book, name: str) -> Iterable[Hashable]:
        return filter(None, [(was if book is old else now)[name]])

    olds, news = _sole_bearers(old, was, marks or alone), _sole_bearers(new, now, marks or alone)
    for mark, before in olds.items():
        if (after := news.get(mark)) is None or before not in was or after not in now:
            continue
        has_moved = not marks and len({*_by_km(old, before), *_by_km(new, after)}) > 1
        if not has_moved and (was[before] <= now[after] or now[after] <= was[before]):
            same[before] = after
            del was[before], now[after]


def _doubtful(old: Book, new: Book, kept: Collection[str]) -> frozenset[str]:
    """Return the names that have got another place's signature and its km post, if the book has those."""
    bearers = _sole_bearers(old, old.places, _by_signature)
    others = {name: bearers.get(mark) for name in kept for mark in _by_signature(new, name)}
    return frozenset(
        name
        for name, other in others.items()
        if other and other != name and list(_by_km(old, other)) == list(_by_km(new, name))
    )


def place_changes(old: Book, new: Book, formerly: Mapping[str, str]) -> PlaceChanges:
    """A name that stays is the same place. `formerly` leads from earlier names to those in `old`."""
    same = {name: name for name in old.places if name in new.places}
    doubtful = _doubtful(old, new, same)

    def by_history(book: Book, name: str) -> Iterable[Hashable]:
        return [name if book is old else formerly.get(name)]

    for marks in (by_history, _by_signature, _by_name, _by_km, None):
        if len(same) < min(len(old.places), len(new.places)):
            _pair(old, new, same, marks)
    return PlaceChanges(
        {name: same[name] for name in old.places if same.get(name, name) != name},
        frozenset(new.places.keys() - same.values()),
        frozenset(old.places.keys() - same.keys()),
        doubtful,
    )
