"""Brake force by type of vehicle."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Final

from handlers.catalogue.entries import Lookup
from handlers.facts import provisions
from handlers.language.brake_faults import says_brake_is_out
from handlers.language.library import Library
from handlers.language.tokens import pattern
from handlers.questions.classes import Classes
from handlers.replies import wording
from handlers.replies.button import BOOKS
from handlers.replies.citing import cited
from handlers.replies.reply import Reply, Status
from knowledge.books.models.brakes import VehicleBrake
from knowledge.books.models.prose import Topic
from knowledge.books.search import fold

_VEHICLE: Final = (
    r"(?:(?:boggie?|gods|person|post|fång|resgods|malm|tjänste|inspektions)vagn|fordon|vagnstyp|vagntyp|överksam|axlig|broms.*\bvagn\b"
    r"|(?:kall|död|dött)\w* \w*lok)"
)
_FORCE: Final = r"(?:broms(?:kraft|vikt|ton|ar\b)|(?:hur mycket|hur många ton) broms|ton broms\b|vad ger (?:den|en)\b)"
# A brake force that is given, and not asked for, belongs to a train.
_OTHER_SUBJECT: Final = pattern(
    r"bromstal|bromsaxl|lastaxl|bromsprov|tågkontroll|tågkoll|broms(?:kraft|vikt) [0-9]+(?![0-9]|[ -]*(?:axl|eller))"
    r"|^(?!.*axlig).*[0-9] ?t(?:on)? broms"
)
_ASKED: Final = pattern(rf"fordonsbroms.*|(?=.*{_FORCE})(?=.*{_VEHICLE}).*")
# In folded text.
_ON_HALF: Final = pattern(r"tjanstevagn|inspektionsvagn|\bb[o0]? ?7\b|(?:halva|halften av|varannan) (?:antalet )?ax")


def force_of(row: VehicleBrake) -> str:
    force = "oläsligt" if row.force_t is None else wording.tonnes(row.force_t)
    return f"{force} {'per vagn' if row.per == 'vehicle' else 'per bromsad axel'}"


def _figure(row: VehicleBrake) -> str:
    setting = ", ".join(filter(None, (row.brake, row.setting)))
    return f"• {setting}{setting and ': '}{force_of(row)}{wording.bracketed(row.remark)}"


def _by_vehicle(rows: Iterable[VehicleBrake]) -> Iterator[str]:
    for vehicle, group in groupby(rows, key=lambda row: row.vehicle):
        yield f"\n{wording.sentence(vehicle)[:-1]}:"
        yield from map(_figure, group)


def _read(text: str, _: Library) -> Classes | None:
    return Classes.of(text) if _ASKED.fullmatch(text) and not _OTHER_SUBJECT.search(text) else None


def _answer(asked: Classes, library: Library) -> Reply:
    book, everything = library.book, library.book.rows(VehicleBrake)
    if says_brake_is_out(asked.folded):
        why = "Ett fordon utan verksam broms ger ingen bromskraft, men dess vikt räknas."
        return Reply.of("Bromskraft: 0 ton", [why], choices=["fordonsbroms"])
    if not everything:
        lines = ["Boken har ingen tabell över fordonens bromskraft."]
        return cited(book, lines, [], choices=["sök bromsaxlar", BOOKS], status=Status.UNKNOWN)
    fitting = [row for row in everything if not asked.rule_out(row)]
    rows = fitting or list(everything)
    lines = ["Bromskraft hos fordon" if fitting else "Tabellen har ingen rad för det fordonet. Den har dessa:"]
    on_topic = provisions.on_topic(book, Topic.VEHICLE_BRAKES) if _ON_HALF.search(asked.folded) else []
    if halving := [rule for rule in on_topic if _ON_HALF.search(fold(rule.text))]:
        # The table's figure is twice too high for these, so it does not show.
        whole = ["Tabellens hela värden:", *_by_vehicle(rows)]
        return cited(book, [rule.text for rule in halving], [*halving, *rows], details=whole)
    lines += _by_vehicle(rows)
    return cited(book, [*lines, ""], rows, choices=["regler fordonsbroms"])


ENTRIES = (
    Lookup(
        name="fordonsbroms",
        summary="bromskraft efter typ av fordon och broms",
        examples=("bromskraft 2-axlig godsvagn", "fordonsbroms"),
        tables=(VehicleBrake,),
        topic=Topic.VEHICLE_BRAKES,
        read=_read,
        answer=_answer,
    ),
)
