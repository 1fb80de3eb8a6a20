"""Words that read as known ones, but that may lower a limit in a way that the reading has lost."""

from collections.abc import Collection
from typing import Final

from handlers.language.items import Item, Kind
from handlers.language.lexicon import Doubt
from handlers.language.reading import Reading
from handlers.language.tokens import pattern
from handlers.language.vocabulary import Role, Vocabulary, Word
from knowledge.books.search import fold

# Made of small words, each harmless by itself.
_TELLING: Final = pattern(
    r"\b(?:fel (?:på|i) (?!broms)\w+|lok(?:et)? (?:\w+ )?(?:bakom|efter|sist)|(?:extra|ytterligare|fler) lok"
    r"|ett lok till|(?:bara|endast) lok(?:et)?\b|vagn\w* (?:först|före)|ser (?:knappt|ingenting|inget)|dubblar)"
)
# The figure is a margin, and no speed.
_OVER: Final = pattern(r"\b(?:[0-9]|1[0-5]) (?:k\S+ )?(?:för fort|fortare|extra|över(?! \w*(?:bro|väg|gata|kors)))")
_ON_THE_LINE: Final = pattern(
    r"(?: \w+){0,2}? (?:på|i|vid|över|intill|längs) (?:banan|spår\w*|linjen|vägen|bron|taket)\b"
)
_SOME_WAGONS: Final = pattern(r"\b(?:vagn|vagnen|några|någon av|vissa|fler|flera)\b")
# Words that change no limit, in a question about one.
HARMLESS: Final = """lagligt, säkert, säker, gräns, gränsen, maxgräns, egentlig, ner, ned, hem, norrut, söderut,
    österut, västerut, rakt, direkt, resan, turen, färden, gällde, kört, åkt, gått, kommit, fått, blivit, dags, strax,
    snart, imorgon, försenade, försenad, försenat, sena, sent, bråttom, delen, biten, ungefärlig, tidtabellsboken,
    föreskriven, föreskrivs, medgiven, medgivet, godkänd, godkänt, duger, tillräcklig, tillräckligt, verkligen,
    stämmer, tror, trodde, sa, sade, sagt, påstår, undrade, berätta, fungerar, funkar, eftersom, medan, därför,
    dessutom, annars, oftast, vanlig, vanliga, vanligtvis, själv, själva, utan att stanna, utan uppehåll, genomfart,
    genomgående, passerande, dragen, draget, dragna, drog, bestående, består, lastat, lastad, lastade, ihop,
    tillsammans, tåla, dem, deras, dess, er, ert, era, din, ditt, dina, sina, ombord, framför oss, hinna, hinner,
    orka, önskar, ville, behövde, lägg, lagt, kopplat, hängt, tillåtas, vore, alls, heller, snabbast, fortast,
    fortare, snabbare, tyngst, tyngsta, längst, allra, full, fullt, fulla, ungefärligen, uppgift, uppgiften, besked,
    tidtabellen, ankommer, avgår, startar, fortsätter, fortsätta, nästa"""


def _lost_a_part(item: Item, vocabulary: Vocabulary) -> bool:
    """ "tunnelhastighet" is read by its last part, and "olåst" as a slip for "låst"."""
    key = fold(item.text)
    if item.doubt is Doubt.SLIP:
        return key.startswith("o") and (key[1:],) in vocabulary.words
    is_compound = item.doubt is Doubt.DOTS and item.word == Word(subject=item.word.subject)
    beginnings = (vocabulary.words.get((key[:length],)) for length in range(3, len(key)))
    return is_compound and not any(
        word and (word.role or word.label or word.subject == item.word.subject) for word in beginnings
    )


def doubts(reading: Reading, vocabulary: Vocabulary) -> list[str]:
    found = [item.text for item in reading.of(Kind.WORD) if item.doubt and _lost_a_part(item, vocabulary)]
    said = " ".join(item.text for item in reading.items)
    found += _TELLING.findall(said)
    found += [] if reading.stated.names else _OVER.findall(said)
    # Children are harmless on board, and not on the line.
    passing = (item for item in reading.items if item.word.role is Role.PASSING)
    found += [item.text + where[0] for item in passing if (where := _ON_THE_LINE.match(reading.text, item.end))]
    if reading.no_brakes and (some := _SOME_WAGONS.search(said)):
        # How much of the brake force that is cannot be known.
        found.append(some[0])
    return found


def side_issues(reading: Reading, others: Collection[str]) -> list[str]:
    """Words for other subjects, unless "och" makes a second question of them: "sth Lima vägkorsningen"."""
    words = [item.text for item in reading.free_words if item.word.subject in others]
    joined = words and any(reading.role_before(item) is Role.AND for item in reading.free_words if item.word.subject)
    return [] if joined else words
