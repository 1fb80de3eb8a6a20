"""Negation, future, condition, hearsay and question form: what makes a message less than a plain statement.

These lists only name the doubt, and find it in free text. Elsewhere a word that they lack is still left over, and
stops an action just the same.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Final

from handlers.language.phrases import Hit, listed
from handlers.language.tokens import Shape, Token


class Mark(Enum):
    NEGATED = auto()
    FUTURE = auto()
    CONDITIONAL = auto()
    HEARSAY = auto()
    ASKED = auto()


@dataclass(frozen=True)
class Marked:
    mark: Mark
    # As typed.
    text: str


_LISTINGS: Final = {
    Mark.NEGATED: """inte, int, ente, ej, icke, aldrig, inget, ingen, inga, ingalunda, nej, nä, näe, nix, knappast,
        ingenting, not, no, glöm, strunta, skoja, skojar, ännu, än""",
    Mark.FUTURE: """imorgon, i morgon, imorn, imorron, i morron, bitti, övermorgon, morgondagen, ikväll, i kväll,
        inatt, i natt, eftermiddag, förmiddag, kvällen, middagstid, lunch, midnatt, helgen, veckan, vecka, måndag,
        tisdag, onsdag, torsdag, fredag, lördag, söndag, senare, sen, sedan, snart, strax, stund, timme, timmar,
        minut, minuter, kvart, halvtimme, efter, efteråt, därefter, framöver, småningom, nästa, från och med, fr o m,
        tills, ska, skall, kommer, blir, tänker, beräknas, väntas, vänta, avvakta, planerat, nästan, på väg,
        klockan, kl, tidigast, senast""",
    Mark.CONDITIONAL: """om, ifall, i fall, när, då, förutsatt, förutsättning, såvida, såframt, så snart, så fort,
        så länge, villkor, villkoret, förbehåll, eventuellt, ev, kanske, möjligen, möjligtvis, vid behov, annars,
        utom, förutom, bara, endast, enbart, men, fast, eller, delvis, skulle, innan, preliminärt,
        halva, halvvägs, hälften, del, delen, delar, resten, tillfälligt, förresten""",
    Mark.HEARSAY: """enligt, enl, säger, sa, sade, sägs, sagt, lär, tydligen, påstår, påstås, uppger, uppges,
        meddelar, hälsar, ryktas, hörde, hört, tror, antar, gissar, nog, troligen, troligtvis, antagligen,
        förmodligen, sannolikt, verkar, tycks, borde, bör, osäker, osäkert, obekräftat""",
    Mark.ASKED: "va, väl, eller hur, visst, undrar, stämmer",
}
QUESTION_WORDS: Final = "hur, vad, vilken, vilket, vilka, varför, vem"
# A Swedish question needs no question mark: it opens with one of these, or with its verb.
_OPENINGS: Final = f"""{QUESTION_WORDS}, var, vart, är, e, har, hade, kan, får, finns, ska, skall, måste, går, gick,
    kom, ankom, avgick, blev, gäller, står, vet, behöver"""


def mark_at(tokens: Sequence[Token], index: int) -> tuple[Mark, Hit] | None:
    found = [(mark, hit) for mark, listing in _LISTINGS.items() if (hit := listed(listing).at(tokens, index))]
    return max(found, key=lambda pair: pair[1].last, default=None)


def opens_question(tokens: Sequence[Token], index: int) -> bool:
    return listed(_OPENINGS).at(tokens, index) is not None


def marks_among(text: str, tokens: Sequence[Token], indexes: Iterable[int]) -> Iterator[Marked]:
    done = -1
    for index in indexes:
        if index > done and tokens[index].shape is Shape.WORD and (found := mark_at(tokens, index)):
            mark, hit = found
            done = hit.last
            yield Marked(mark, text[tokens[index].start : tokens[done].end])
