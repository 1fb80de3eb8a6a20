"""Places and stretches among an action's words, and the refusal of a place that no book has."""

from collections.abc import Sequence
from typing import Final

from handlers.language.items import Item, Kind
from handlers.language.lexicon import Doubt, Match, lexicon
from handlers.language.marks import mark_at
from handlers.language.reading import Reading, read
from handlers.language.stretches import split_stretch
from handlers.language.tokens import Shape, keys, pattern
from handlers.language.vocabulary import Vocabulary
from handlers.language.words import Words
from handlers.replies import wording
from handlers.replies.interrupts import Choose, Refused
from knowledge.books.book import Book

_DEFINITE: Final = pattern(r"\w{2,5}(?:en|et|an|rna)|bron|ån|sjön")
_LEADS: Final = keys("i vid på till mot från fr mellan förbi före efter om för tkl")
_VERBS: Final = "gick, går, gått, la, lade, startar, dog, tog, rasade, brast"
_FEW: Final = 6


class UnknownPlace(Refused):
    pass


def _unknown(written: str, book: Book, choices: Sequence[str] = ()) -> UnknownPlace:
    close = book.derived(lexicon).places.suggestions(written)
    hint = f"Menar du {wording.one_of(close)}?" if close else "Skriv namn eller signatur; ”platser” visar alla."
    return UnknownPlace(f"Jag känner inte igen {wording.quoted(written)} som plats. {hint}", choices)


def refuse_unknown_place(reading: Reading, item: Item, books: Sequence[Book], vocabulary: Vocabulary) -> None:
    homes = [book for book in books if read(item.text, vocabulary, book)[0].of(Kind.PLACE)]
    if homes and reading.book not in homes and (others := reading.of(Kind.PLACE)):
        raise Refused(
            f"Ingen linje går mellan {others[0].names[0]} ({reading.book.manifest.short_title}) och "
            f"{wording.quoted(item.text)} ({homes[0].manifest.short_title}). Välj två platser i samma bok.",
            ["platser"],
        )
    close = reading.book.derived(lexicon).places.suggestions(item.text)
    choices = [reading.rewritten(item, name) for name in close if len(reading.text) <= 60]
    raise _unknown(item.text, reading.book, choices or ["platser", "hjälp"])


def _exact(words: Words, index: int, book: Book) -> Match | None:
    match = book.derived(lexicon).places.at(words.tokens, index)
    return match if match and words.taken.isdisjoint(range(index, index + match.length)) else None


def _slipped(words: Words, index: int, book: Book) -> Match | None:
    names, after = book.derived(lexicon).places, index + 1
    if after in words.left(after) and not words.meaning(after) and not mark_at(words.tokens, after):
        found = names.slipped(words.tokens[index : after + 1])
        if found and found[1] < len(words.tokens[after].key):
            return found[0]
    found = names.slipped(words.tokens[index:after])
    return found[0] if found else None


def _by_first_word(words: Words, index: int, book: Book) -> Match | None:
    """A name is often cut short: "Ängsö" for Ängsö bruk."""
    key = words.tokens[index].key
    names = tuple(name for name in book.places if " " in name and keys(name)[0] == key) if len(key) > 3 else ()
    return Match(names, 1, Doubt.NONE) if names else None


def _take(words: Words, index: int, match: Match) -> str:
    last = index + match.length - 1
    words.use(index, last)
    if len(match.names) > 1 or match.doubt is Doubt.GUESS:
        before, after = words.text[: words.tokens[index].start], words.text[words.tokens[last].end :]
        question = f"Menar du {wording.one_of(match.names)} med {wording.quoted(words.typed(index, last))}?"
        words.fault = Choose(question, {name: before + name + after for name in match.names})
    return match.names[0]


def place_at(words: Words, index: int, books: Sequence[Book]) -> tuple[Book, str] | None:
    """Where the wording calls for a place. An ordinary word there is left over, and any other is an unknown place."""
    if index not in words.left(index):
        return None
    found = [(book, match) for book in books if (match := _exact(words, index, book))]
    if not found:
        if words.meaning(index) or mark_at(words.tokens, index) or words.tokens[index].shape is not Shape.WORD:
            return None
        found = [(book, match) for book in books if (match := _slipped(words, index, book))]
    found = found or [(book, match) for book in books[:1] if (match := _by_first_word(words, index, book))]
    if not found:
        words.use(index, index)
        words.fault = _unknown(words.tokens[index].text, books[0])
        return books[0], words.tokens[index].text
    book, match = min(found, key=lambda pair: (-pair[1].length, pair[1].doubt))
    name, after = _take(words, index, match), index + match.length
    # "Storfors (Sf)" is one place.
    if (again := _exact(words, after, book)) and again.names == (name,):
        words.use(after, after + again.length - 1)
    return book, name


def place_after(words: Words, leads: str) -> str:
    """As in "till Nka"."""
    for index in words.left():
        if (lead := words.peek(leads, index)) and (found := place_at(words, lead.last + 1, [words.scene.railway])):
            words.use(lead.first, lead.last)
            return found[1]
    return ""


def is_plainly_place(words: Words, index: int, book: Book) -> bool:
    """With no word to lead it in, a place could be a small word ("va") or someone's initials ("/NA")."""
    token = words.tokens[index]
    if not (match := _exact(words, index, book)) or words.text[: token.start].rstrip().endswith("/"):
        return False
    if words.typed(index, index + match.length - 1) in book.derived(lexicon).places.written:
        before = words.tokens[index - 1]
        is_led = index > 0 and (before.shape is Shape.DASH or words.peek("till, mot, från, i", index - 1))
        return not (token.text.lower() == "va" and index == max(words.left())) or bool(is_led)
    like_initials = match.length == 1 and token.text.isupper() and len(token.text) <= 3 and not words.text.isupper()
    return not (like_initials or words.meaning(index) or mark_at(words.tokens, index) or _is_noun(words, index, match))


def _is_noun(words: Words, index: int, match: Match) -> bool:
    """Return whether a name such as Sågen is typed as a noun that is the subject or object of a verb."""
    token, around = words.tokens[index], words.tokens[max(index - 1, 0) : index + 2]
    if match.length > 1 or not token.text.islower() or not _DEFINITE.fullmatch(token.text) or index - 1 in words.taken:
        return False
    is_led = index > 0 and words.tokens[index - 1].key in _LEADS
    return not is_led and all(each.shape is not Shape.DASH for each in around) and _is_in_prose(words, index)


def _is_in_prose(words: Words, index: int) -> bool:
    names = words.scene.railway.derived(lexicon).places
    if any(names.at(words.tokens, each) for each in (index - 2, index - 1, index + 1) if each >= 0):
        return False
    # Whoever uses capitals would have given a name one.
    has_capitals = not words.text.islower()
    return bool(words.peek(_VERBS, index + 1)) or (has_capitals and len(words.tokens) > _FEW)


def lone_place(words: Words) -> str:
    book = words.scene.railway
    index = next((index for index in words.left() if is_plainly_place(words, index, book)), None)
    found = None if index is None else place_at(words, index, [book])
    return found[1] if found else ""


def _stretch_at(words: Words, index: int) -> tuple[str, ...]:
    book, vocabulary, start = words.scene.railway, words.scene.vocabulary, words.tokens[index].start
    following = min((words.tokens[each].start for each in words.taken if each > index), default=len(words.text))
    if not (found := split_stretch(words.text[start:following], vocabulary, [book])):
        return ()
    reading = read(found[0], vocabulary, book)[0]
    if len(reading.of(Kind.PLACE, Kind.UNKNOWN)) < 2:
        return ()
    if unknown := reading.of(Kind.UNKNOWN):
        raise _unknown(unknown[0].text, book)
    places: tuple[str, ...] = tuple(item.names[0] for item in reading.of(Kind.PLACE))
    try:
        places = reading.places()
    except Choose as choose:
        before, after = words.text[:start], words.text[start + len(found[0]) :]
        words.fault = choose.rewritten(lambda part: before + part + after)
    if len(places) < 2:
        return ()
    words.taken.update(i for i, token in enumerate(words.tokens) if start <= token.start < start + len(found[0]))
    words.take_before("på, sträckan, linjen, banan, mellan", index)
    words.is_pointed = True
    return places


def stretch(words: Words) -> tuple[str, ...]:
    """The first two or more places that stand together, in running order."""
    unknown = None
    for index in list(words.left())[:30]:
        dashed = any(token.shape is Shape.DASH for token in words.tokens[index + 1 : index + 2])
        if dashed or words.peek("från, mellan", index) or _opens_stretch(words, index):
            try:
                if places := _stretch_at(words, index):
                    return places
            except UnknownPlace as refusal:
                unknown = unknown or refusal
    words.fault = words.fault or unknown
    return ()


def _opens_stretch(words: Words, index: int) -> bool:
    book = words.scene.railway
    if words.meaning(index) or mark_at(words.tokens, index):
        return is_plainly_place(words, index, book)
    return bool(_exact(words, index, book) or _slipped(words, index, book))
