"""Words in a spoken question that no list has, but that can be told to lower no limit."""

from typing import Final

from rapidfuzz import process
from rapidfuzz.distance import DamerauLevenshtein

from handlers.language.chatter import role_of
from handlers.language.items import Item, Kind
from handlers.language.reading import Reading
from handlers.language.tokens import pattern
from knowledge.books.book import Book
from knowledge.books.finding.words import cuts, may_lower, root, stem, word_lists, words_of
from knowledge.books.models.prose import Rule
from knowledge.books.models.speeds import Condition, Restriction

# In a message of fewer words, each is there because it matters.
SPOKEN: Final = 8
_SHORTEST_PART, _SHORTEST_SLIP = 4, 5
_ON_A_LIMIT: Final = pattern(r"km/h|hastighet|broms|vikt|axlar")
_PERSON_DOES: Final = pattern(
    r"(?:^ska|\b(?:jag|vi|han|hon|man))(?: (?:ska|skall|vill|ville|tänker|tänkte|har|hade|fått|får|fick|kan|måste"
    r"|brukar|sitter och|står och|håller på att|precis|just|nyss|ju|nog|väl|bara|redan|äntligen|alltid|gärna))* $"
)
# A noun after "vi har" seldom ends so.
_VERB: Final = pattern(r"\w{2,}(?:a|ar|er|ade|[^e]t|te|de)")
_PERFECT: Final = pattern(r"\w{2,}[^e]t")
_PERSON: Final = pattern(r"\b(?:jag|vi|man|du|oss|mig|min|mitt|vår)\b")
# What leads into a circumstance or a fault, and what follows one: "med en stor …", "loket …", "… på banan".
_LEADS_IN: Final = pattern(
    r"\b(?:med|vid|i|på|under|över|genom|förbi|trots|pga|av|utan|efter|före|bakom|framför|mot|ingen|inga|inget|är|e|var"
    r"|blir|blev|blivit|har|hade|fått|fick|finns|det|den|de|ligger|står|går|kör|drar|tar|ser|såg|som|när|om|fast|och"
    r"|\w*(?:lok|tåg|vagn|buss|broms|spår|ban|linj)\w*)"
    r"(?: (?:en|ett|den|det|de|lite|mycket|många|några|nå[gnt]\w*|så|ju|väl|nog|nu|också|\w+t|stora?|liten|små))* $"
)
_FOLLOWS: Final = pattern(
    r"[,.!?]| (?:är|har|på|i|vid|över|längs|ligger|står|hänger|sitter|inte|framför|bakom|ute)\b|$"
)
_DONE_TO_THE_TRAIN: Final = pattern(
    r"(?: (?:en|ett|den|på|av|ur|om|till|några|[0-9]+))* \w*(?:tåg|vagn|broms|ax[el]|lok)"
)
_INTRODUCES: Final = pattern(r"(?:(?:hej\w*|tjena|hallå),? )?(?:det (?:här )?är|jag heter) (?=\w+ (?:här|jag)\b)")


def _limit_words(book: Book) -> frozenset[str]:
    """Return the stems of what the book says about limits."""
    texts = [
        *(f"{rule.title} {rule.text}" for rule in book.rows(Rule) if _ON_A_LIMIT.search(rule.text)),
        *(" ".join((row.name, row.remark, *row.words)) for row in book.rows(Condition)),
        *(row.reason for row in book.rows(Restriction)),
    ]
    return frozenset(map(stem, words_of(" ".join(texts))))


def _may_matter(word: str, books: list[Book]) -> bool:
    lists, word_stem = word_lists(), stem(word)
    forms = {word_stem, root(word_stem), *lists.same.get(word_stem, ()), *lists.close.get(word_stem, ())}
    for known in (book.derived(_limit_words) for book in books):
        is_slip = len(word_stem) >= _SHORTEST_SLIP and process.extractOne(
            word_stem, known, scorer=DamerauLevenshtein.distance, score_cutoff=1
        )
        if is_slip or forms & known:
            return True
    return may_lower(word)


def _is_done_by_a_person(item: Item, reading: Reading) -> bool:
    lead = _PERSON_DOES.search(reading.text, 0, item.start)
    is_had = lead is not None and any(word in ("har", "hade", "fått", "fick") for word in lead[0].split())
    return lead is not None and bool((_PERFECT if is_had else _VERB).fullmatch(item.text))


def _ends_in_chatter(word: str) -> bool:
    """A födelsedagsfest is a fest."""
    return any(min(map(len, cut)) >= _SHORTEST_PART and cut[1] in word_lists().passing for cut in cuts(word))


def _stands_as_circumstance(item: Item, reading: Reading) -> bool:
    before = reading.beside(item, -1)
    if (greeting := _INTRODUCES.match(reading.text)) and greeting.end() == item.start and len(greeting[0].split()) > 2:
        return False
    # What opens a clause may be the part that is at fault.
    if before is None or before.kind is not Kind.WORD:
        return True
    return bool(_LEADS_IN.search(reading.text, 0, item.start) or _FOLLOWS.match(reading.text, item.end))


def is_aside(item: Item, reading: Reading, books: list[Book]) -> bool:
    """Return whether it neither stands where a circumstance does, nor is a word of anything that `books` limit."""
    if item.word.role or len(reading.items) < SPOKEN or (item.start and not item.text.islower()):
        return False
    word = item.text.lower()
    # The vocabulary has it for another subject's sake.
    if role_of(word):
        return not may_lower(word)
    if _DONE_TO_THE_TRAIN.match(reading.text, item.end):
        return False
    is_talk = _is_done_by_a_person(item, reading) or _ends_in_chatter(word)
    is_talk = is_talk or (bool(_PERSON.search(reading.text)) and not _stands_as_circumstance(item, reading))
    return is_talk and word.isalpha() and not _may_matter(word, books)
