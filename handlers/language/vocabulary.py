"""The words that are the same for every subject and book: labels, units and the small words between."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Final

from handlers.language.slots import Slot
from handlers.language.tokens import keys


class Role(Enum):
    FILLER = auto()
    # Lowers no limit, but may be what a question to the rules is about.
    PASSING = auto()
    # May stand between a label and its number: "bromstalet är 16".
    LINK = auto()
    FROM = auto()
    TO = auto()
    VIA = auto()
    AT = auto()
    AND = auto()
    # What follows is asked for, not given: "hur stor bromskraft".
    ASKING = auto()
    BACK = auto()
    THERE = auto()
    NOT = auto()
    ENGINE = auto()
    GROUP = auto()
    # Two engines of a kind.
    PAIR = auto()
    ODD = auto()
    EVEN = auto()
    FOREIGN_UNIT = auto()
    # The brakes do not work.
    NO_BRAKES = auto()


@dataclass(frozen=True)
class Word:
    role: Role | None = None
    subject: str | None = None
    # It suggests the subject only when no other word names one.
    hint: bool = False
    label: Slot | None = None
    # The slots that a number with this unit may fill, the usual one first.
    unit: tuple[Slot, ...] = ()
    # The subjects in whose questions the word is harmless.
    harmless_in: frozenset[str] = frozenset()


_BRAKES: Final = ("broms", "bromsen", "bromsar", "bromsarna", "tryckluftbromsen", "tågbromsen")
_FAULTS: Final = """avstängd, avstängda, urkopplad, urkopplade, trasig, trasiga, sönder, defekt, defekta, ur funktion,
    ur bruk, overksam, overksamma, obrukbar, obrukbara, död, borta"""
_FAILS: Final = "fungerar inte, funkar inte, fungerar ej, tar inte, verkar inte, inte fungerar, inte funkar, saknas"
_LACKING: Final = """ingen, inga, fel på, avstängd, trasig, trasiga, defekt, urkopplad, ingen fungerande,
    inga fungerande, ingen verksam, utan fungerande, utan verksam, utan verksamma, utan någon, saknar"""


def phrases(listing: str) -> list[str]:
    return [" ".join(phrase.split()) for phrase in listing.split(",") if phrase.strip()]


def _brake_faults() -> str:
    after = [*phrases(_FAILS), *(verb + fault for verb in ("", "är ") for fault in phrases(_FAULTS))]
    faults = [f"{brake} {fault}" for brake in _BRAKES for fault in after]
    faults += [f"{lack} {brake}" for brake in _BRAKES for lack in phrases(_LACKING)]
    return ", ".join([*faults, "avstängda bromsar, bromsfel, ingen bromskraft, utan bromskraft, inga bromsaxlar"])


_ROLES: Final = {
    Role.NO_BRAKES: _brake_faults(),
    Role.LINK: "är, e, på, av, om, ca, cirka, ungefär, runt, nr, nummer, blir, var, totalt, bara, endast, högst, max",
    Role.FROM: "från, ifrån, fr, mellan, fr o m",
    Role.TO: "till, mot, t o m, fram till, upp till, ner till, ned till, ända till",
    Role.VIA: "via, över",
    Role.AT: "vid, i, genom, igenom, förbi, hos",
    Role.AND: "och, o, samt, men, eller, å",
    Role.ASKING: """vilken, vilket, vilka, hur stor, hur stort, hur mycket, hur många, hur hög, hur högt,
        erforderlig, erforderligt, erforderliga, nödvändig, vad blir, vad är, vad för, räkna ut, beräkna""",
    Role.BACK: """tillbaka, tillbaks, åter, retur, omvänt, tvärtom, andra hållet, andra riktningen, motsatt,
        motsatta, tillbakavägen, hemvägen, returen, återvägen, andra vägen, hemåt""",
    Role.THERE: "där, dit, därifrån, samma, då, istället, stället, också, även",
    Role.NOT: "inte, ej, icke, utan, utom, förutom",
    Role.ENGINE: "lok, loket, litt, littera, loktyp, loktypen, maskin, ånglok, ångloket, lokomotiv, lok nr, lok litt",
    Role.GROUP: "bromsgrupp, bromsgruppen, grupp, gruppen, bg, brgr",
    Role.PAIR: "dubbelkopplade, dubbelkopplat, dubbla, förspann",
    Role.ODD: "udda, udda tåg",
    Role.EVEN: "jämna, jämnt, jämn, jämnt tåg",
    Role.FOREIGN_UNIT: """kg, kilo, kilogram, gram, hekto, pund, lbs, kn, mph, miles, mil, knop, m/s, m, meter, %,
        procent, grader, vagnar st, min, minuter, timmar, kr, kronor, liter, kiloton""",
    Role.FILLER: """hej, hejsan, hallå, halloj, tjena, tjenare, tja, tjo, tjabba, hejhej, morsning, god, godmorgon,
        goddag, godkväll, morgon, middag, kväll, afton, tack, tackar, snälla, snäll, vänligen, förhand, hjälpen,
        mvh, hälsningar, ok, okej, okay, ja, jo, nej, jaha, jaså, aha, bra, fint, toppen, ursäkta, förlåt, hörru,
        hördu, du, bot, boten, tklbot, pls, please, öh, eh, hmm, alltså, asså, typ, liksom, ju, väl, nog, va,
        egentligen, eg, nu, just, idag, dag, ikväll, natt, natten, nuförtiden, igen, än, ännu, redan, sen, sedan,
        först, snabb, snabbfråga, fråga, frågan, undrar, undra, jag, vi, man, ni, de, dom, han, hon, mig, oss, dig,
        sig, mitt, vårt, vår, våra, vårat, våran, mina, sin, sitt, den, det, detta, denna, dessa, här, en, ett,
        någon, något, några, nån, nåt, nåra, nånting, någonting, alla, allt, all, hela, helt, varje, båda, vad,
        hur, när, vem, vems, vart, varför, vilkas, vilkets, som, att, för, med, så, åt, ur, ut, in, inne, ute,
        inom, innan, före, efter, under, längs, utmed, kring, angående, ang, gällande, enligt, enl, per, hit, fram,
        framåt, vidare, får, fick, få, kan, kunde, kunna, ska, skall, skulle, bör, måste, vill, behöver, behövs,
        behöva, behov, krävs, kräver, kräva, fordras, erfordras, gäller, gälla, finns, finnes, fanns, har, ha,
        hade, vara, varit, bli, blev, gå, går, gick, köra, kör, körs, körde, köras, körning, åka, åker, rulla,
        rullar, framföra, framföras, framförs, passera, passerar, passeras, passage, hålla, håller, hållas, ta,
        tar, tas, tagit, dra, drar, dras, ligga, ligger, stå, står, sitter, sätta, göra, gör, görs, göras, utföra,
        utförs, utföras, sker, ske, ge, ger, ges, komma, kommer, lämna, lämnas, lämnar, räcker, räcka, klara,
        klarar, medger, medges, tillåter, tillåts, tål, motsvarar, säga, säg, säger, visa, visar, kolla, koll,
        kollar, se, ser, slå, upp, veta, vet, tala, ange, anger, anges, hitta, hittar, räkna, räknas, räknar,
        hjälpa, lista, listan, förteckning, tabell, tabellen, boken, använda, används, brukar, tänka, tänker,
        gärna, tillåten, tillåtet, tillåtna, största, störst, högsta, minsta, minst, lägsta, maximal, maximalt,
        maximala, mest, mer, mera, fler, flera, ytterligare, extra, kvar, mycket, mkt, tillkopplas, tillkoppla,
        förfogande, många, stor, stort, hög, högt, exakt, precis, aktuell, aktuella, aktuellt, tillgänglig,
        tillgängliga, sammanlagt, total, totala, normalt, normal, vanligt, ibland, alltid, aldrig,
        någonsin, nånsin, vissa, viss,
        möjligt, lov, rätt, olika, respektive, sträcka, sträckan, sträckor, sträckorna, linje, linjen, linjer,
        bana, banan, bandel, bandelen, väg, vägen, hållet, riktning, riktningen, station, stationen, stationer,
        stationerna, stn, plats, platsen, platser, platserna, driftplats, driftplatsen, driftplatser, hållplats,
        hållplatsen, hållplatser, ställen, tågets, tågen, tågsätt, tågsättet, godståg, godståget, persontåg,
        persontåget, vagn, vagnar, vagnarna, loken, lokets, st, stycken, antal, antalet, värde, värdet, siffra,
        siffran, svar, svara, förare, föraren, lokförare, tkl, tågklarerare, tågklareraren, kompis, kollega,
        grabben, tex, dvs, ifall, fall, ändå, kanske, faktiskt, lite, bakom, kroken, koppla, kopplas, hänga, lägga,
        sätter, oj, sorry, menar, menade, fel, hmmm, jamen, nämen, kul, morrn, morn, varav, kopplar, hänger, lägger,
        tillkommer, ökar, plockar""",
}
_LABELS: Final = {
    Slot.WEIGHT: "vagnvikt, tågvikt, vikt, väger, väga, vägde, tyngd, bruttovikt, totalvikt, maxvikt",
    Slot.FORCE: "bromskraft, bromsvikt, bromston, bromsat, bromsade, bromsar, broms, bk",
    Slot.RATIO: "bromstal, bromsprocent, bt",
    Slot.SPEED: "hastighet, sth, fart",
    Slot.DESCENT: "lutning, lutar, nedför, nerför, utför, bär utför, utförsbacke, nedförsbacke, nedförslutning",
    Slot.ASCENT: "stigning, uppför, bär uppför, uppförsbacke, motlut",
    Slot.KM: "km, kmp, kilometer, kilometertal, kmtal, kilometerpunkt",
    Slot.TRAIN: "tåg, tåget, tågnummer, tågnr",
    Slot.LOAD_AXLES: "lastaxlar, lastaxel",
    Slot.BRAKE_AXLES: "bromsaxlar, bromsaxel, bromsade axlar",
    Slot.AXLES: "axlar",
    Slot.AXLE_LOAD: "axeltryck, axellast",
    Slot.UNBRAKED: """obromsat, obromsad, obromsade, obromsade axlar, obromsade lastaxlar, obromsad vikt, utan broms,
        utan bromsar, axlar utan broms, är obromsat, är obromsade, axlar obromsade, axlar är obromsade""",
    Slot.CUT_OUT: """avstängt, avstängd, avstängda, urkopplade, avstängda bromsaxlar, bromsaxlar avstängda,
        är avstängda, bromsaxlar är avstängda, avstängd bromskraft, bromskraft avstängd,
        bromskraft är avstängd, är avstängt""",
}
_UNITS: Final = {
    (Slot.WEIGHT, Slot.FORCE, Slot.AXLE_LOAD, Slot.UNBRAKED, Slot.CUT_OUT): "t, ton, tons, tonn, tn, tom",
    (Slot.SPEED,): """km/h, km/t, km/tim, km/timme, kmh, kmt, kph, km i timmen, km per timme, kilometer i timmen,
        kilometer per timme, knyck, blås""",
    (Slot.AXLE_LOAD,): "ton per axel, t per axel, ton på varje axel, ton på axeln",
    (Slot.SPEED, Slot.KM): "km, kilometer",
    (Slot.DESCENT, Slot.ASCENT): "‰, promille, promilles, prom, :1000, /1000, 0/00, o/oo",
}
# Figures in words, and words that do arithmetic. Leaving one out would change the answer.
NUMERAL: Final = re.compile(
    r"(noll|ett|tva|tre|fyra|fem|sex|sju|atta|nio|tio|elva|tolv|tretton|fjorton|sjutton|arton|nitton|tjugo"
    r"|trettio|fyrtio|sjuttio|attio|nittio|hundra|tusen|miljon(er)?)+(ton)?"
    r"|minus|plus|ganger|halv[at]?|halften|dubb(el|elt|la)|inf|nan"
)


_Listed = Mapping[str, Iterable[str]]


class Vocabulary:
    """Phrases by their folded words."""

    def __init__(self, subjects: _Listed, hints: _Listed, harmless: _Listed) -> None:
        self.words: dict[tuple[str, ...], Word] = {}
        # Filler first: without dots "får" and "för", or "å" and "a", meet, and the role must win.
        for role, listing in reversed(_ROLES.items()):
            for key, word in self._each(phrases(listing)):
                self.words[key] = replace(word, role=role)
        for slot, listing in _LABELS.items():
            for key, word in self._each(phrases(listing)):
                self.words[key] = replace(word, label=slot)
        for unit, listing in _UNITS.items():
            for key, word in self._each(phrases(listing)):
                self.words[key] = replace(word, unit=unit)
        for subject, listed in subjects.items():
            for key, word in self._each(listed):
                self.words[key] = replace(word, subject=subject)
        for subject, listed in hints.items():
            for key, word in self._each(listed):
                self.words[key] = replace(word, subject=subject, hint=True)
        for subject, listed in harmless.items():
            for key, word in self._each(listed):
                self.words[key] = replace(word, harmless_in=word.harmless_in | {subject})
        self.longest = max(map(len, self.words))
        self.single = [key[0] for key in self.words if len(key) == 1 and len(key[0]) >= 4]

    def _each(self, listed: Iterable[str]) -> list[tuple[tuple[str, ...], Word]]:
        return [(key, self.words.get(key, Word())) for key in map(keys, listed)]
