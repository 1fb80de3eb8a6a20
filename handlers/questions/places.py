"""A place's card, a stretch's summary, and the list of places."""

from handlers.catalogue import catalogue, has_answers
from handlers.catalogue.entries import Subject
from handlers.facts import provisions
from handlers.facts.routes import route_between, short, title
from handlers.facts.speeds import station_phrase
from handlers.language.question import Missing, Part, Question
from handlers.questions import distance, gradient
from handlers.replies import wording
from handlers.replies.citing import cited, quality_lines, quality_warnings
from handlers.replies.fitting import Foldable, fitted, if_room
from handlers.replies.reply import Reply, Status
from knowledge.books.book import Book
from knowledge.books.lookups.spans import touching
from knowledge.books.models.geography import Distance, Gradient, LineStop, Place
from knowledge.books.models.prose import Rule
from knowledge.books.models.row import Quality, Row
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


def _rule_titles(rules: list[Rule], place: Place) -> Foldable:
    own = provisions.at_places(rules, [place.name])
    lines = ["", "Bestämmelser:", *(f"• {rule.title}" for rule in own)]
    if len(rules) > len(own):
        lines.append(f"• {len(rules) - len(own)} för hela linjen")
    return if_room(lines, [f"Bestämmelser: {len(rules)}, se nedan."])


def _card(question: Question, book: Book) -> Reply:
    place = book.places[question.places[0]]
    stops = touching(book, LineStop, [place.name])
    stations = touching(book, StationSpeed, [place.name])
    found = _subjects_with_facts(question, book)
    facts = [fact for each in found.values() for fact in each if isinstance(fact[1], Unattended | Tracks)]
    rules = provisions.local(book, book.rows(Rule), [place.name])
    tracks = [wording.sentence(text.replace(place.name, "Spår", 1)) for text, row in facts if isinstance(row, Tracks)]
    lines = [
        _named(place) + (f": {place.kind}" if place.kind else ""),
        # Any other note comes with the source.
        wording.sentence(place.note) if place.note and place.quality is Quality.PRINTED else None,
        if_room([_position(book, stop) for stop in stops]),
        *(f"Hastighet{wording.bracketed(row.line, row.condition)}: {station_phrase(row)}." for row in stations),
        *(wording.sentence(text) for text, row in facts if isinstance(row, Unattended)),
        if_room(tracks, ["Spår och signaler: se nedan."]),
        if_room([f"Fråga vidare om: {', '.join(found)}."]) if found else None,
        _rule_titles(rules, place) if rules else None,
    ]
    names = ["hastighet", *found] if has_answers(catalogue().subjects["hastighet"], book) else list(found)
    if rules:
        names.append("regler")
    rows = [place, *stops, *stations, *(row for _, row in facts)]
    data = {"place": place.name, "signature": place.signature or None}
    return cited(book, lines, rows, data=data, choices=[f"{name} {place.name}" for name in names])


def _summary(question: Question, book: Book) -> Reply:
    route = route_between(question.places, book)
    subjects = [subject for subject, model in ((distance, Distance), (gradient, Gradient)) if book.rows(model)]
    parts = [subject.answer(question, book) for subject in subjects]
    rows = [subject.rows_used(book, route) for subject in subjects]
    places = if_room([f"Platser: {', '.join(route.places)}."], [f"{len(route.places)} platser, se nedan."])
    names = [name for name in ("hastighet", "bromstal", "lutning") if has_answers(catalogue().subjects[name], book)]
    stretch = short(book, route.start, route.end)
    return fitted(
        [title(route), *(part.headline for part in parts), places],
        warnings=quality_warnings(row for each in rows for row in each),
        details=[line for each in rows for line in quality_lines(each)],
        sources=[source for part in parts for source in part.sources] or [book.manifest.short_title],
        data={key: value for part in parts for key, value in part.data.items()},
        choices=[f"{name} {stretch}" for name in (*names, *_subjects_with_facts(question, book))],
    )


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
        words="""info, information, fakta, uppgifter, berätta, kort, signatur, förkortning, heter, var ligger,
            för ställe, för station, för plats, vilket ställe, vilken station är, vilken plats är, står för,
            vilken kilometer ligger, vilken km ligger""",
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
