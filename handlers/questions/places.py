"""A place's card, a stretch's summary, and the list of places."""

from handlers.catalogue import catalogue, has_answers
from handlers.catalogue.entries import Subject
from handlers.facts import provisions
from handlers.facts.routes import route_between, short, title
from handlers.facts.speeds import station_phrase
from handlers.language.question import Missing, Part, Question
from handlers.questions import distance, gradient
from handlers.replies import wording
from handlers.replies.citing import QUALITY_WORDS, cited
from handlers.replies.reply import Reply, Status
from knowledge.books.book import Book
from knowledge.books.lookups.spans import touching
from knowledge.books.models.geography import Distance, Gradient, LineStop, Place
from knowledge.books.models.prose import Rule
from knowledge.books.models.row import Row
from knowledge.books.models.speeds import StationSpeed
from knowledge.books.models.stations import Tracks, Unattended


def _named(place: Place) -> str:
    return place.name + wording.bracketed(place.signature)


def _position(book: Book, stop: LineStop) -> str:
    neighbours = [step.end for step in book.network.steps_from(stop.place) if step.line == stop.line]
    km = "" if stop.km is None else f", omkring km {wording.number(stop.km)}"
    return f"Linjen {stop.line}{km}, {'mellan' if len(neighbours) > 1 else 'närmast'} {wording.all_of(neighbours)}."


def _subjects_with_facts(question: Question, book: Book) -> dict[str, list[tuple[str, Row]]]:
    found = {
        name: [(fact.text, fact.row) for fact in subject.facts(question, book)]
        for name, subject in catalogue().subjects.items()
        if subject.facts and not any(catalogue().subjects[other].facts for other in subject.covers if other in name)
    }
    return {name: facts for name, facts in found.items() if facts}


def _card(question: Question, book: Book) -> Reply:
    place = book.places[question.places[0]]
    stops = touching(book, LineStop, [place.name])
    lines = [_named(place) + (f": {place.kind}" if place.kind else ""), *(_position(book, stop) for stop in stops)]
    rows: list[Row] = [place, *stops]
    stations = touching(book, StationSpeed, [place.name])
    lines += [f"Hastighet{wording.bracketed(row.line, row.condition)}: {station_phrase(row)}." for row in stations]
    rows += stations
    found = _subjects_with_facts(question, book)
    for text, row in (fact for facts in found.values() for fact in facts if isinstance(fact[1], Unattended | Tracks)):
        lines.append(wording.sentence(text.replace(place.name, "Spår", 1) if isinstance(row, Tracks) else text))
        rows.append(row)
    if found:
        lines.append(f"Fråga vidare om: {', '.join(found)}.")
    rules = provisions.local(book, book.rows(Rule), [place.name])
    if rules:
        own = provisions.at_places(rules, [place.name])
        lines += ["", "Bestämmelser:", *(f"• {rule.title}" for rule in own)]
        lines += [f"• {len(rules) - len(own)} för hela linjen"] * (len(rules) > len(own)) + [""]
    names = [
        *["hastighet"] * has_answers(catalogue().subjects["hastighet"], book),
        *found,
        *["regler"] * bool(rules),
    ]
    data = {"place": place.name, "signature": place.signature or None}
    return cited(book, lines, rows, data=data, choices=[f"{name} {place.name}" for name in names])


def _summary(question: Question, book: Book) -> Reply:
    route = route_between(question.places, book)
    parts = [
        part.answer(question, book) for part, model in ((distance, Distance), (gradient, Gradient)) if book.rows(model)
    ]
    lines = [
        title(route),
        *(part.text.partition("\n")[0] for part in parts),
        f"Platser: {', '.join(route.places)}.",
    ]
    names = [name for name in ("hastighet", "bromstal", "lutning") if has_answers(catalogue().subjects[name], book)]
    stretch = short(book, route.start, route.end)
    choices = [f"{name} {stretch}" for name in (*names, *_subjects_with_facts(question, book))]
    doubts = [
        line for part in parts for line in part.text.splitlines() if line.startswith(tuple(QUALITY_WORDS.values()))
    ]
    data = {key: value for part in parts for key, value in part.data.items()}
    sources = tuple(source for part in parts for source in part.sources) or (book.manifest.short_title,)
    return Reply(Status.ANSWER, "\n".join([*lines, *doubts, *sources]), data, sources, tuple(choices))


def _answer(question: Question, book: Book) -> Reply:
    if not question.places:
        raise Missing(Part.PLACES, "Vilken plats? Skriv namn eller signatur.", ["platser"])
    return _card(question, book) if len(question.places) == 1 else _summary(question, book)


def _list(question: Question, book: Book) -> Reply:
    if len(question.places) == 1:
        return _card(question, book)
    if question.places:
        route = route_between(question.places, book)
        groups = {title(route): list(route.places)}
    else:
        groups = {line: [stop.place for stop in stops] for line, stops in book.network.lines.items()}
        groups["Utan känt läge på någon linje"] = [name for name in book.places if not book.network.lines_at(name)]
    lines = [
        f"{line}: {', '.join(_named(book.places[name]) for name in names)}.\n"
        for line, names in groups.items()
        if names
    ]
    rows = [book.places[name] for names in groups.values() for name in names]
    return cited(book, lines, rows, status=Status.ANSWER)


ENTRIES = (
    Subject(
        name="plats",
        summary="en plats kort, med knappar till resten; namnet eller signaturen räcker",
        words="info, information, fakta, uppgifter, berätta, kort, signatur, förkortning, heter, var ligger",
        examples=("{place}", "{stretch}"),
        featured=5,
        tables=(Place,),
        answer=_answer,
        takes=(Part.PLACES,),
        implied_by=((Part.PLACES,),),
        weak=True,
        harmless="betyder, namn, förkortas",
    ),
    Subject(
        name="platser",
        summary="alla platser och signaturer, linje för linje",
        words="stationer, driftplatser, signaturer, linjer",
        examples=("platser",),
        tables=(Place, LineStop),
        answer=_list,
        takes=(Part.PLACES,),
        weak=True,
    ),
)
