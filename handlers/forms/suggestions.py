"""What a described order leaves unsaid, and the line or the timetable can suggest. Each suggestion is shown."""

from handlers.forms.form import Form
from handlers.forms.sentences import Described
from handlers.shift.progress import TrainProgress
from handlers.shift.shift import Shift
from knowledge.books.lookups.km_posts import stretches_at


def _around_kms(shift: Shift, said: Described, way: tuple[str, ...]) -> tuple[str, ...]:
    """Return the places on both sides of the km posts, in the direction of the train's way if they lie on it."""
    spans = []
    for km in said.kms:
        found = stretches_at(shift.book, km)
        spans.append([places for places in found if len({*places} & {*way}) > 1] or found)
    if any(len(found) != 1 for found in spans):
        return ()
    named = {place for found in spans for place in found[0]}
    lines = ([stop.place for stop in stops] for stops in shift.book.network.lines.values())
    ordered = [place for place in next((line for line in (way, *lines) if named <= {*line}), ()) if place in named]
    return (ordered[0], ordered[-1]) if ordered else ()


def _stretch(said: Described, train: TrainProgress, *, is_whole_run: bool) -> tuple[tuple[str, ...], str]:
    if said.kms:
        way = train.run.way if train.run else train.section
        return _around_kms(train.shift, said, tuple(dict.fromkeys(way))), "där kilometertalet ligger"
    if is_whole_run:
        way = train.run.way[train.position :] if train.run else ()
        return (way[0], way[-1]) if way and way[0] != way[-1] else (), "tågets väg i tidtabellen"
    chain = train.shift.line.chain(train.train)
    return (chain[0].start, chain[-1].end) if chain else (), "där tåget är ute eller har klart"


def _moved_from(said: Described, train: TrainProgress) -> list[str]:
    """Fill in the timetable's meet, and put first the train that comes to the new place before the old: it waits."""
    way, lines = train.run.way if train.run else (), []
    planned = [(place, other) for at, place in enumerate(way) for other, _ in train.shift.plan.meets(train.train, at)]
    planned = [(at, other) for at, other in planned if said.former in ("", at) and said.trains[1:] in ([], [other])]
    if len(planned) == 1 and not (said.former and said.trains[1:]):
        said.former, said.trains[1:] = planned[0][0], [planned[0][1]]
        lines.append(f"Mötet med {said.trains[1]} i {said.former} har jag tagit ur tidtabellen.")
    places = (*said.places[:1], said.former)
    if len(places) == 2 and {*places} <= {*way} and way.index(places[0]) > way.index(places[1]):
        said.trains.reverse()
    return lines


async def suggest(said: Described, form: Form, shift: Shift) -> list[str]:
    """Add to what is described, and return the lines that say what was added."""
    names = {field.name for field in form.fields}
    train = await TrainProgress.of(shift, "".join(said.trains[:1]))
    if "former" in names:
        return _moved_from(said, train)
    if "stretch" not in names or said.places or not (said.kms or len(said.trains) == 1):
        return []
    said.places, why = _stretch(said, train, is_whole_run={"day", "train"} <= names)
    return [f"Sträckan {'—'.join(said.places)} är mitt förslag: {why}."] if said.places else []
