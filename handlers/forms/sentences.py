"""An order that is described in a sentence, shared out among its form's fields."""

from dataclasses import dataclass, field
from decimal import Decimal
from itertools import groupby
from typing import Final

from handlers.forms.form import Form
from handlers.forms.simple_fields import DAY_IN_LINE
from handlers.language.examples.learning import learnt
from handlers.language.lexicon import lexicon
from handlers.language.marks import mark_at
from handlers.language.places import lone_place, place_after, place_at, stretch
from handlers.language.tokens import Shape, pattern, without_closing
from handlers.language.words import Words
from handlers.replies import wording
from knowledge.books.lookups.train_names import trains_called
from knowledge.operations.order_content import ALL_TRAINS

_POST: Final = r"[0-9]{1,4}(?:[.,][0-9]{1,3}|\+[0-9]{3})?"
_KM: Final = r"(?:kmp?|kilometer)\.? ?"
_KMS: Final = pattern(
    rf"(?:(?:vid|på|mellan|från) )?(?:{_KM}|(?=[0-9]+\+))({_POST})(?:(?: ?[-–—] ?| till | och )(?:{_KM})?({_POST}))?"
)
_CLOCK: Final = r"(?:kl(?:ockan)?\.? ?)?([0-9]{1,2}[:.][0-9]{2})|kl(?:ockan)?\.? ?([0-9]{1,4})"
_TIME: Final = pattern(rf"(?:(?:fram )?tills? |från |mellan |och )?(?:{_CLOCK})")
# Where there is no train, this is a dictated time.
_BARE_TIME: Final = pattern(r"(?:(?:fram )?tills?|från|mellan|och) ([0-9]{1,2} ?[0-5][0-9]|[0-9]{1,2}$)")
_KMH: Final = "km/h, km/tim, km/t, kmh, km i timmen, kilometer i timmen, km per timme, kilometer per timme, knyck"
_SPEED_LEADS: Final = """max, maximalt, högst, sth, hastighet, hastigheten, fart, farten, köra, kör, gå, hålla, håll,
    än, över, bara, endast, nedsättning, nedsatt, krypa, åka, överskrida"""
# A train may stand after these too.
_WEAK_LEADS: Final = "till, i, på, om, med"
_COUNTED: Final = pattern(r"min\w*|m|meter|man|st|\w*vagnar|ton|axlar|person\w*")
_CAUSES: Final = "på grund av, pga, p g a, orsak, orsaken är, anledning, med anledning av, eftersom, för att, för"
_INSTEAD: Final = "i stället för i, istället för i, i stället för, istället för, inte i, från"
_AND: Final = pattern(r" ?, ?| (?:och|samt|o|&) ")
_LATER: Final = frozenset({"imorgon", "morgon"})
_LATE: Final = pattern(r" (?:är|blir|ligger|ska|får) (?:\S+ ){0,2}?(?:sent?|försena[dt]|vänta|hållas)\b")


@dataclass
class Described:
    """What a sentence says, each part as it would be typed into its field."""

    trains: list[str] = field(default_factory=list)
    # In the order said, and the one after "från" or "i stället för".
    places: tuple[str, ...] = ()
    former: str = ""
    kms: tuple[Decimal, ...] = ()
    speed: str = ""
    times: list[str] = field(default_factory=list)
    day: str = ""
    note: str = ""

    def parts(self, form: Form) -> dict[str, str]:
        """Return them by the names that the effects know their fields by."""
        names = {each.name for each in form.fields}
        first, second, *_ = *self.trains, "", ""
        said = {
            "train": first if "other" in names else ", ".join(self.trains),
            "other": second,
            "stretch": "—".join(self.places) if len(self.places) > 1 else "",
            "place": "".join(self.places) if len(self.places) == 1 else "",
            "former": self.former,
            "km": wording.km_post(self.kms[0]) if len(self.kms) == 1 and form.definition else "",
            "speed": self.speed,
            "day": self.day,
            "from": self.times[0] if self.times[1:] else "",
            "until": "–".join(self.times[-1:] if "from" in names else self.times[:2]),
            "times": "–".join(self.times) if len(self.times) == 2 else "",
        }
        if form.free_field and form.free_field.is_verbatim:
            said[form.free_field.name] = self.note
        return {name: part for name, part in said.items() if part and name in names}


def _is_count(words: Words, index: int) -> bool:
    return any(_COUNTED.fullmatch(token.text) for token in words.tokens[index + 1 : index + 2])


def _speed(words: Words) -> str:
    """Take the one number that is most plainly a speed. Of two that are as plain, neither is."""
    numbers = [index for index in words.left() if words.tokens[index].shape is Shape.NUMBER]

    def plainness(index: int) -> int:
        text = words.tokens[index].text
        if words.peek("från, för", index - 1) or _is_count(words, index):
            return 0
        if words.peek(_KMH, index + 1):
            return 4
        if not text.isdecimal() or int(text) > 200 or words.peek("tåg, tåget, spår", index - 1):
            return 0
        if words.peek(_SPEED_LEADS, index - 1) or words.peek("km, kilometer", index + 1):
            return 3
        if int(text) % 5:
            return 0
        is_train = bool(trains_called(words.scene.railway, text))
        return 2 if not is_train and (words.peek(_WEAK_LEADS, index - 1) or numbers[1:]) else int(index != numbers[0])

    ranked = [*sorted(map(plainness, numbers), reverse=True), 0, 0]
    if ranked[0] == ranked[1]:
        return ""
    best = max(numbers, key=plainness)
    words.use(best, best)
    words.take_at(f"{_KMH}, km, kilometer", best + 1)
    words.take_before(f"{_SPEED_LEADS}, {_WEAK_LEADS}", best)
    return words.tokens[best].text


def _ends_apart(words: Words) -> tuple[str, ...]:
    """Take a stretch whose ends stand apart, or are everyday words too: "från Åby med 20 till Bro"."""
    book = words.scene.railway
    places = book.derived(lexicon).places
    starts = [i + 1 for i in words.left() if words.peek("från, mellan", i) and places.at(words.tokens, i + 1)]
    ends = [i + 1 for i in words.left() if words.peek("till, och, mot", i) and places.at(words.tokens, i + 1)]
    if len(starts) != 1 or len(ends) != 1:
        return ()
    return tuple(found[1] for index in (*starts, *ends) if (found := place_at(words, index, [book])))


def _train_at(words: Words, index: int) -> str:
    """In an order's description, the number after "order" or before "km 33" is a train too."""
    text = words.tokens[index].text
    if _is_count(words, index):
        return ""
    if (train := words.train_at(index)) or not text.isdecimal():
        return train
    known = trains_called(words.scene.railway, text)
    if not (words.peek("order", index - 1) or index + 1 in words.taken) or not (len(known) == 1 or len(text) > 2):
        return ""
    words.use(index, index)
    return known[0] if len(known) == 1 else text


def _trains(words: Words, *, is_pair: bool) -> list[str]:
    """Take the trains, with one that is said to be late or to wait first. A further number must plainly be one."""
    if words.take("alla tåg, samtliga tåg, alla tågen, all trafik"):
        return [ALL_TRAINS]
    found: list[str] = []
    end = 0
    for index in words.left():
        is_listed = words.peek("tåg", index - 1) or _AND.fullmatch(words.text, end, words.tokens[index].start)
        if (is_pair or not found or is_listed) and (train := _train_at(words, index)):
            end = words.tokens[next(words.left(index), len(words.tokens)) - 1].end
            found = [train, *found] if is_pair and _LATE.match(words.text, end) else [*found, train]
            end = end - words.text[:end].endswith(",")
    return list(dict.fromkeys(found))


def _note(words: Words, frame: set[str]) -> list[str]:
    """Return what no field has taken, without the words that only frame an order."""
    left, notes = list(words.left()), []
    for _, numbered in groupby(enumerate(left), key=lambda pair: pair[1] - pair[0]):
        run = [index for _, index in numbered]
        marked = [index for index in run if mark_at(words.tokens, index)]
        # "imorgon" or "om det går" at the end is no frame.
        closing = marked if run[0] > max(words.taken, default=0) else []
        telling = [index for index in run if words.tokens[index].key not in frame or index in closing]
        if not telling:
            continue
        cause = next(filter(None, (words.peek(_CAUSES, i) for i in reversed(run) if i <= telling[0])), None)
        is_clause = run[0] - 1 not in words.taken and run[-1] + 1 not in words.taken
        first = cause.last + 1 if cause else run[0] if is_clause else min(telling + marked)
        last = max(telling + marked) if run[-1] + 1 in words.taken else run[-1]
        notes.append(words.scene.dictation.spoken(words.typed(min(first, last), last)))
    return notes


def described(form: Form, words: Words) -> Described:
    """Return what the words say that the form has fields for. The rest is its free text, so that none is lost."""
    names, said = {each.name for each in form.fields}, Described()
    for name in words.own_forms:
        words.use(name.first, name.last)
    kms = words.match(_KMS)
    said.kms = tuple(Decimal(km.replace(",", ".").replace("+", ".")) for km in kms.groups() if km) if kms else ()
    for index in words.left() if names & {"until", "times"} else ():
        time = words.match_at(_TIME, index) or (None if "train" in names else words.match_at(_BARE_TIME, index))
        said.times += filter(None, time.groups()) if time else ()
    if "day" in names and (day := words.match(DAY_IN_LINE)):
        said.day = day[0]
    if "place" in names and "stretch" not in names:
        said.former = place_after(words, _INSTEAD) if "former" in names else ""
        said.places = tuple(filter(None, [place_after(words, "till") or lone_place(words)]))
        if "former" in names and not said.former:
            said.former = lone_place(words)
    else:
        said.places = stretch(words) or _ends_apart(words)
    if words.fault:
        # The stretch is asked for again, so its words are no free text.
        words.taken.update(
            i + side for i, token in enumerate(words.tokens) if token.shape is Shape.DASH for side in (-1, 1)
        )
    said.speed = _speed(words) if "speed" in names else ""
    said.trains = _trains(words, is_pair="other" in names) if "train" in names else []
    model = learnt("orders")
    notes = _note(words, {word for label in model.labels if label != "other" for word in model.words[label]} - _LATER)
    where = [words.scene.dictation.spoken(kms[0])] if kms else []
    said.note = without_closing(", ".join([*notes, *where]))
    return said
