"""What is done for the trains at each place, and what stands ready for them."""

from functools import partial
from typing import Final

from handlers.questions.listing import Listing, trains_phrase
from handlers.replies import wording
from knowledge.books.book import Book
from knowledge.books.models.prose import Topic
from knowledge.books.models.stations import RescueWagon, ReserveEngine, TrainDuty

_DUTIES: Final = {
    "start_brake_test": "utgångsprov",
    "end_brake_test": "slutprov",
    "inspection": "avsyning",
    "coal": "kol",
    "water": "vatten",
    "papers_out": "föraren tar emot konvolutet",
    "papers_in": "föraren lämnar konvolutet",
}


def _duty(row: TrainDuty, _: Book) -> str:
    details = wording.bracketed(row.track and f"spår {row.track}", "vid behov" if row.when_needed else "")
    trains = trains_phrase(row.trains)
    return f"{row.place}: {_DUTIES[row.duty]}{trains and ', '}{trains}{details}. {row.remark}".strip()


def _is_one_of(duties: tuple[str, ...], row: TrainDuty) -> bool:
    return row.duty in duties


def _duties(heading: str, *duties: str) -> Listing[TrainDuty]:
    return Listing(heading=heading, model=TrainDuty, describe=_duty, keep=partial(_is_one_of, duties))


def _reserve(row: ReserveEngine, _: Book) -> str:
    return f"{row.place}: lok {row.engine}{row.hours and ', kl. '}{row.hours}"


def _rescue(row: RescueWagon, _: Book) -> str:
    return f"{row.place}: {row.count} {row.wagon}"


ENTRIES = (
    _duties("Bromsprov", "start_brake_test", "end_brake_test").subject(
        "bromsprov",
        summary="var och för vilka tåg bromsprov görs",
        words="bromsprovning, bromsprova, bromsprovas, utgångsprov, slutprov, bromstest, prova bromsarna",
        examples=("bromsprov", "bromsprov tåg {train}"),
        topic=Topic.BRAKE_TESTS,
    ),
    _duties("Vagnavsyning", "inspection").subject(
        "vagnavsyning",
        summary="var och för vilka tåg vagnarna synas",
        words="avsyning, avsyna, avsynas, syning, synas, syna, vagnsyning",
        examples=("vagnavsyning",),
        topic=Topic.INSPECTIONS,
    ),
    _duties("Vatten", "water").subject(
        "vatten",
        summary="var tågen tar vatten",
        words="vattnet, vattentagning, vattenkran, vattenhäst, vattna",
        examples=("vatten tåg {train}",),
        topic=Topic.SUPPLIES,
        harmless="fylla, fyller, tanka",
    ),
    _duties("Kol", "coal").subject(
        "kol",
        summary="var tågen tar kol",
        words="kolet, koltagning, kolning, kola, kolar",
        examples=("kol",),
        topic=Topic.SUPPLIES,
        harmless="fylla, fyller",
    ),
    _duties("Kol och vatten", "coal", "water").subject(
        "kol och vatten",
        summary="båda på en gång",
        words="vatten och kol, kol o vatten, kol vatten",
        examples=("kol och vatten tåg {train}",),
        topic=Topic.SUPPLIES,
        covers=("kol", "vatten"),
    ),
    _duties("Konvolut", "papers_out", "papers_in").subject(
        "konvolut",
        summary="var en förare som också är tågbefälhavare får och lämnar tåghandlingarna",
        words="tåghandlingar, handlingar",
        examples=("konvolut",),
        topic=Topic.PAPERS,
    ),
    Listing(heading="Reservlok", model=ReserveEngine, describe=_reserve).subject(
        "reservlok",
        summary="var och när reservlok står redo",
        words="reservloket, reservloktjänst, hjälplok, reservmaskin, extralok, ersättningslok, beredskapslok",
        examples=("reservlok",),
        covers=("lok",),
        harmless="tid, tider, beredskap",
    ),
    Listing(heading="Hjälpvagnar", model=RescueWagon, describe=_rescue).subject(
        "hjälpvagnar",
        summary="var ambulans- och redskapsvagnar står",
        words="hjälpvagn, ambulansvagn, redskapsvagn, ambulans, bärgningsvagn, räddningsvagn, olycksvagn",
        examples=("hjälpvagnar",),
        harmless="närmaste, närmast, placerade, placerad, spårar ur, spårat ur, urspårning, olycka",
    ),
)
