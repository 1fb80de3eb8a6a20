"""From a reading, and the question before it, to a question. Nothing that could matter is dropped in silence."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from handlers.catalogue import catalogue, has_answers, in_book
from handlers.catalogue.entries import Subject
from handlers.dialogue.filling import fill_numbers
from handlers.dialogue.thread import Thread
from handlers.dialogue.tracks import on_track
from handlers.language.asides import is_aside
from handlers.language.circumstances import Stated, circumstances, holding
from handlers.language.doubts import doubts, side_issues
from handlers.language.features import names_feature
from handlers.language.items import Item, Kind
from handlers.language.lexicon import lexicon
from handlers.language.places import refuse_unknown_place
from handlers.language.question import Given, Part, Question
from handlers.language.reading import Reading, read
from handlers.language.slots import Slot
from handlers.language.tokens import tokenize
from handlers.language.vocabulary import Role
from handlers.replies import wording
from handlers.replies.interrupts import Choose, Refused
from knowledge.books.book import Book
from knowledge.books.lookups import conditions
from knowledge.books.lookups.excerpt import Excerpt
from knowledge.books.models.speeds import Condition

_LEADS = ("och", "men", "med", "o", "samt", "om")
_WAGON = ("vagn", "vagnen", "vagnarna", "godsvagn", "godsvagnen", "godsvagnar", "godsvagnarna")
_PARTS: dict[Kind, Given] = {
    Kind.TRAIN: Slot.TRAIN,
    Kind.PLACE: Part.PLACES,
    Kind.LINE: Part.PLACES,
    Kind.ENGINE: Part.ENGINE,
    Kind.GROUP: Part.GROUP,
}


@dataclass(frozen=True)
class Understood:
    question: Question
    subject: Subject
    book: Book
    # It asks one thing, and every word went into the question.
    plain: bool
    remarks: list[str] = field(default_factory=list)
    choices: list[str] = field(default_factory=list)
    # The number of the track that it names at its place.
    track: str = ""


class NotUnderstood(Exception):
    pass


def _given(reading: Reading) -> set[Given]:
    parts: set[Given] = {_PARTS[item.kind] for item in reading.of(*_PARTS)}
    slots = {figure.slots[0] for figure in reading.figures if figure.slots and not figure.change}
    if reading.no_brakes or slots & {Slot.UNBRAKED, Slot.CUT_OUT} or reading.stated.wagon_numbers:
        slots.add(Slot.FORCE)
    if Slot.UNBRAKED in slots and Slot.LOAD_AXLES not in slots:
        slots.add(Slot.WEIGHT)
    if any(figure.change for figure in reading.figures):
        parts.add(Part.ADDED)
    if reading.stated.names:
        parts.add(Part.CONDITIONS)
    return parts | slots - {Slot.UNBRAKED, Slot.CUT_OUT}


def _named(reading: Reading) -> list[Subject]:
    """The subjects that the message asks about, the one to answer first."""
    subjects = catalogue().subjects
    given = _given(reading)
    named = [subjects[name] for name in reading.mentions]
    named += [
        subject for subject in catalogue().claiming if not given.isdisjoint(subject.claims) and subject not in named
    ]
    if named and all(subjects[name].weak for name in reading.mentions):
        # With nothing named outright, a whole train is a train check and not only a question on its brakes.
        named += [subject for subject in [_implied(reading)] if subject and named[-1].name in subject.covers]
    covered = {name for subject in named for name in subject.covers}
    left = [subject for subject in named if subject.name not in covered] or named
    strong = [subject for subject in left if not subject.weak]
    # Of everyday words, the one whose subject can use what was given.
    hinted = [subjects[name] for name in reading.hints if Part.ENGINE in given]
    return strong or [subject for subject in (*left, *hinted) if given <= set(subject.takes)][:1]


def _implied(reading: Reading) -> Subject | None:
    given = _given(reading)
    if any(names_feature(item.text, reading.book) for item in reading.of(Kind.UNKNOWN)):
        given.add(Part.FEATURE)
    fitting = [
        ((sum(isinstance(each, Slot) for each in needed), len(needed)), subject)
        for subject in catalogue().subjects.values()
        for needed in subject.implied_by
        if given >= set(needed)
    ]
    # "Sf—Nka 60 km/h" asks for a bromstal, and "kan vi köra 60 till Nka" for the speed.
    if any(figure.slots == (Slot.SPEED,) and not figure.has_unit for figure in reading.figures):
        speed = catalogue().subjects["hastighet"]
        if given & {Part.PLACES, Part.GROUP} and "avstånd" not in reading.mentions and given <= set(speed.takes):
            return speed
    return max(fitting, key=lambda pair: pair[0])[1] if fitting else None


def _leads_on(reading: Reading) -> bool:
    words = [item.text.lower() for item in reading.items if item.kind is not Kind.PAUSE]
    return bool(words) and (
        words[0] in _LEADS or words[-1] == "det" or "den" in words or reading.has(Role.THERE, Role.BACK)
    )


def _continues(reading: Reading, named: list[Subject], thread: Thread) -> bool:
    """Whether the message builds on the question before it."""
    if thread.question is None or thread.question.subject not in catalogue().subjects:
        return False
    before = catalogue().subjects[thread.question.subject]
    given = _given(reading)
    count = len(given) + sum(not figure.slots for figure in reading.figures)
    changes = Part.ADDED in given or reading.no_brakes or any(Slot.CUT_OUT in f.slots[:1] for f in reading.figures)
    if changes and Part.ADDED in before.takes and len(reading.of(Kind.PLACE)) < 2 and Slot.WEIGHT not in given:
        return True
    if named and named[0].name in before.covers and not reading.mentions:
        # "bromskraft 90" claims the brakes by itself, but here it adds to a question that covers them.
        return count <= 2 and (_leads_on(reading) or thread.missing is not None)
    if named and before not in named:
        return _leads_on(reading) and Part.PLACES not in given and count <= 1
    if named:
        return count <= 1 and (_leads_on(reading) or (thread.missing is not None and count == 1))
    if not given <= set(before.takes):
        return False
    if given == {Slot.TRAIN} and count == 1:
        # "tåg 31" is a question of its own.
        return _leads_on(reading) or thread.missing is not None
    if Part.PLACES in given:
        return _leads_on(reading) or thread.missing in (Part.PLACES, Slot.DESCENT)
    return bool(count) or reading.has(Role.BACK, Role.ODD, Role.EVEN) or thread.missing is Part.PLACES


def _choose_reading(readings: list[Reading]) -> Reading:
    if len(readings) == 1:
        return readings[0]
    named = _named(readings[0])
    able = [reading for reading in readings if named and has_answers(named[0], reading.book)] or readings
    if len(able) == 1:
        return able[0]
    meanings = {each.book.manifest.short_title: in_book(each.text, each.book) for each in able}
    names = wording.all_of(wording.quoted(item.text) for item in able[0].of(Kind.PLACE, Kind.ENGINE))
    raise Choose(f"{names} finns i flera böcker. Vilken menar du?", meanings)


def _up_to(reading: Reading, kind: Kind, most: int, what: str) -> list[Item]:
    # In "rälsbuss Y 6" the first word only says what kind of thing the second is.
    items = [
        item
        for item in reading.of(kind)
        if not (
            len(item.text) > 5 and item.text.isalpha() and (after := reading.beside(item, 1)) and after.kind is kind
        )
    ]
    items = items if most > 1 else list({item.names: item for item in items}.values())
    if len(items) > most:
        raise Refused(
            f"Det blir för många {what}: {wording.all_of(item.text for item in items)}. Fråga om ett i taget."
        )
    return items


def _engines(reading: Reading, subject: Subject) -> list[str]:
    if Part.ENGINE not in subject.takes:
        return [item.text for item in reading.of(Kind.ENGINE)[:1]]
    items = _up_to(reading, Kind.ENGINE, 1 + (Part.SECOND_ENGINE in subject.takes), "lok")
    if unknown := [item for item in items if not item.names]:
        book = reading.book
        written = unknown[0].text
        if match := book.derived(lexicon).engines.at(tokenize(written.removesuffix("en")), 0):
            choices = [reading.rewritten(unknown[0], f"lok {name}") for name in match.names]
            raise Refused(f"Menar du {wording.one_of(match.names)} med {wording.quoted(written)}?", choices)
        listed = f"Boken har {wording.all_of(book.engines)}." if book.engines else "Boken tar inte upp några lok."
        raise Refused(f"Lok {wording.quoted(unknown[0].text)} finns inte i {book.manifest.short_title}. {listed}")
    return [reading.name(item) for item in items] * (2 if len(items) == 1 and reading.has(Role.PAIR) else 1)


def _places(reading: Reading, before: Question | None, thread: Thread) -> tuple[str, ...]:
    places = reading.places()
    if before is None or not before.places:
        return places
    if len(places) != 1:
        return places or before.places
    role = reading.role_before(reading.of(Kind.PLACE)[0])
    if Part.ADDED in _given(reading) and role is not Role.TO:
        # Where the wagons are coupled on. The heavier train is checked all the way.
        return before.places
    if role is Role.FROM or (before.is_bound_for and role is not Role.TO):
        return (*places, before.places[-1])
    if role is Role.TO and before.is_bound_for:
        return places
    if role is Role.TO or thread.missing is Part.PLACES:
        return (before.places[0], *places)
    return places


def _carried_over(before: Question, subject: Subject, book: Book) -> Question:
    kept = {slot: value for slot, value in before.numbers.items() if slot in subject.takes}
    dropped = [part.value for part in Part if part is not Part.PLACES and part not in subject.takes]
    if book.id != before.book_id:
        dropped += ["engine", "second_engine", "group", "second_group"]
    blank = Question(book_id=book.id, subject=subject.name)
    cleared = {name: getattr(blank, name) for name in (*dropped, "feature", "unread", "passed_over")}
    places = before.places if book.id == before.book_id and Part.PLACES in subject.takes else ()
    asked = before.asked if subject.name == before.subject else frozenset()
    return before.but(book_id=book.id, subject=subject.name, numbers=kept, places=places, asked=asked, **cleared)


def _features(reading: Reading, subject: Subject) -> list[Item]:
    if Part.FEATURE not in subject.takes:
        return []
    words = [item for item in reading.of(Kind.UNKNOWN, Kind.WORD) if not item.word.role and not item.word.label]
    return [item for item in words if names_feature(item.text, reading.book)]


def _build(
    reading: Reading, subject: Subject, thread: Thread | None, books: Sequence[Book], consulted: Sequence[Book]
) -> Question:
    reading.refuse_bad_numbers(subject.name)
    features = _features(reading, subject)
    if Part.PLACES in subject.takes and not reading.no_brakes:
        for item in reading.of(Kind.UNKNOWN):
            if item not in features and not reading.stated.explains(item.text) and reading.stands_as_place(item):
                refuse_unknown_place(reading, item, books, catalogue().vocabulary)
    before = _carried_over(thread.question, subject, reading.book) if thread and thread.question else None
    base = before or Question(book_id=reading.book.id, subject=subject.name)
    groups = [
        item.names[0] for item in _up_to(reading, Kind.GROUP, 1 + (Part.SECOND_GROUP in subject.takes), "bromsgrupper")
    ]
    engine, second_engine, *_ = (*(tuple(_engines(reading, subject)) or base.engines), None, None)
    group, second_group, *_ = (*(tuple(groups) or base.groups), None, None)
    parity = "odd" if reading.has(Role.ODD) else "even" if reading.has(Role.EVEN) else base.parity
    places = _places(reading, before, thread or Thread())
    question = base.but(
        asked=reading.asked or base.asked,
        places=places,
        is_bound_for=len(places) == 1 and (reading.names_destination if reading.of(Kind.PLACE) else base.is_bound_for),
        engine=engine,
        second_engine=second_engine,
        group=group,
        second_group=second_group,
        parity=None if reading.has(Role.ODD) and reading.has(Role.EVEN) else parity,
        conditions=holding(reading.stated, base.conditions, reading.book, consulted),
        wagons=reading.stated.wagons or base.wagons,
        wagon_numbers=reading.stated.wagon_numbers or base.wagon_numbers,
        feature=" ".join(item.text for item in features),
        no_brakes=reading.no_brakes or (base.no_brakes and not _given(reading) & {Slot.FORCE, Slot.BRAKE_AXLES}),
    )
    return fill_numbers(question, reading, subject, thread.missing if thread else None)


def _book_for(question: Question, subject: Subject, book: Book, books: Sequence[Book]) -> Book:
    """A question that names no place goes to the one book that can answer it, when this one cannot."""
    tables = subject.needs(question) if subject.needs else subject.tables
    if not tables or any(book.rows(model) for model in tables):
        return book
    others = (other for other in books if book.consults(other) and (not other.is_own or other.id == book.rulebook_id))
    able = [other for other in others if any(other.rows(model) for model in tables)]
    if len(able) == 1 and not question.places and (able[0].id == book.rulebook_id or subject.needs):
        return able[0]
    return book


@dataclass(frozen=True)
class _Topic:
    reading: Reading
    subject: Subject | None
    named: list[Subject]
    continues: bool


def _topic(text: str, home: Book, books: Sequence[Book], thread: Thread, stated: Stated | None = None) -> _Topic:
    vocabulary = catalogue().vocabulary
    last = next((book for book in books if thread.question and book.id == thread.question.book_id), home)
    readings = read(text, vocabulary, last, books, stated)
    first, named = readings[0], _named(readings[0])
    continues = _continues(first, named, thread)
    if not continues and last is not home:
        readings = read(text, vocabulary, home, books, stated)
    reading = _choose_reading(readings)
    if reading is not first:
        named = _named(reading)
    earlier = catalogue().subjects[thread.question.subject] if continues and thread.question else None
    if (
        earlier
        and named
        and named[0].name in earlier.covers
        and (not reading.mentions or Part.ADDED in _given(reading))
    ):
        named = [earlier]
    return _Topic(reading, named[0] if named else earlier or _implied(reading), named, continues)


def _under_circumstances(
    text: str, home: Book, books: Sequence[Book], thread: Thread, consulted: Sequence[Book]
) -> _Topic | None:
    """The message read with its circumstances set apart, if it then asks for a limit that they bear on."""
    stated = circumstances(tokenize(text), consulted)
    if not stated.taken:
        return None
    topic = _topic(text, home, books, thread, stated)
    subject, reading = topic.subject, topic.reading
    if subject is None or Part.CONDITIONS not in subject.takes:
        return None
    # A railway's own book has a speed under a condition through its rules, also with no table of speeds.
    by_rules = reading.book.is_own and Condition in subject.tables
    if not has_answers(subject, reading.book) and subject.needs is None and not by_rules:
        return None
    limiting = [
        name
        for name in stated.names
        for book in consulted
        if any(row.kmh for row in conditions.named(name, book, None))
    ]
    if not reading.mentions:
        # "obevakad?" names a subject of its own.
        whole = read(text, catalogue().vocabulary, reading.book)[0]
        own = any(not catalogue().subjects[name].weak for name in whole.mentions)
        return topic if not own or reading.figures or (limiting and topic.continues and len(whole.items) > 1) else None
    # With nothing else given it is a question on the rules, unless it is about the remembered train or a speed.
    has_matter = topic.continues or _given(reading) - {Part.CONDITIONS} or Slot.TRAIN in subject.takes
    return topic if has_matter or (limiting and Part.FEATURE in subject.takes) else None


def understand(
    text: str, home: Book, books: Sequence[Book], thread: Thread, rulebook: Book | None = None
) -> Understood:
    """One of `books` answers. The rulebook's conditions hold whether it is among them or not."""
    consulted = [*books, rulebook] if rulebook and rulebook not in books else books
    topic = _under_circumstances(text, home, books, thread, consulted) or _topic(text, home, books, thread)
    reading, subject, named, continues = topic.reading, topic.subject, topic.named, topic.continues
    if subject is None:
        raise NotUnderstood
    question = _build(reading, subject, thread if continues else None, books, consulted)
    features = _features(reading, subject) if question.feature else []
    strange = [item for item in reading.unexplained(subject.name) if item not in features]
    if Slot.AXLE_LOAD in question.numbers:
        # It only says whose axle load that is.
        strange = [item for item in strange if item.text.lower() not in _WAGON]
    named = [other for other in named if other is subject or all(other.name != item.word.subject for item in features)]
    # With no subject named, the word that was not understood may well be the subject.
    is_open = reading.has(Role.PASSING) or any(item.kind is Kind.UNKNOWN for item in strange)
    if not named and is_open and len(question.given) < 2:
        raise NotUnderstood
    book = _book_for(question, subject, reading.book, books)
    question = question.but(book_id=book.id)
    remarks = reading.interpretations()
    choices: list[str] = []
    for back in (item for item in reading.items if item.word.role is Role.BACK):
        turned = question.but(places=question.places[::-1])
        if len(question.places) < 2:
            raise Refused(f"Jag har ingen sträcka att vända på. Skriv {wording.quoted(subject.name)} och två platser.")
        if reading.role_before(back) is Role.AND and reading.of(Kind.PLACE):
            remarks.append("Svaret gäller ditvägen. Fråga ”och tillbaka?” för andra riktningen.")
            choices.append(turned.spelled())
        else:
            question = turned
        break
    unused = [question.spell(each) for each in sorted(question.given - set(subject.takes))]
    ignored = [*(item.text for item in strange), *unused, *question.passed_over]
    if Part.CONDITIONS in subject.takes:
        question, told, unplaced = on_track(question, reading.stated.track, book)
        remarks += told
        if (rulebook := book.rulebook_among(consulted)) and (question.conditions or question.groups):
            question = question.but(excerpt=Excerpt.of(rulebook, question.conditions, question.groups))
        # A train's number and direction lower no limit.
        untaken = sorted(question.given - {*subject.takes, Slot.TRAIN, Part.PARITY})
        asides = [item.text for item in strange if is_aside(item, reading, list(filter(None, (book, rulebook))))]
        unread = [*question.unread, *(item.text for item in strange if item.text not in asides)]
        unread += [*map(question.spell, untaken), *unplaced]
        question = question.but(passed_over=(*question.passed_over, *asides))
        unread += [
            *doubts(reading, catalogue().vocabulary),
            *side_issues(reading, {other.name for other in named if other is not subject}),
        ]
        question = question.but(unread=tuple(dict.fromkeys(x for x in unread if x not in question.feature.split())))
    if ignored:
        remarks.append(f"Svaret tar inte hänsyn till {wording.all_of(map(wording.quoted, ignored[:8]))}.")
    for other in named[1:]:
        remarks.append(f"Du nämnde också {other.name}; det är en egen fråga.")
        choices.append(_carried_over(question, other, book).spelled())
    single = len(named) <= 1 and (len(reading.mentions) <= 1 or bool(question.numbers))
    plain = single and not ignored and not question.unread and not reading.has(Role.PASSING)
    return Understood(question, subject, book, plain, remarks, choices, reading.stated.track if question.places else "")
