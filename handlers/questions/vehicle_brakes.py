"""Brake force by type of vehicle."""

import re
from collections.abc import Callable
from itertools import groupby
from typing import Final

from handlers.catalogue.entries import Lookup
from handlers.language.library import Library
from handlers.language.tokens import pattern
from handlers.replies import wording
from handlers.replies.citing import cited
from handlers.replies.reply import Reply, Status
from knowledge.books.models.brakes import VehicleBrake
from knowledge.books.models.prose import Topic
from knowledge.books.search import fold

_VEHICLE: Final = r"(?:(?:gods|person|post|fång|resgods|malm)vagn|fordon|vagnstyp|vagntyp|överksam|axlig|broms.*vagn\b)"
_AXLES: Final = {"tva": "2", "tre": "3", "fyr": "4"}
_KINDS: Final = ("godsvagn", "person", "post", "fang", "resgods", "malm", "verksam")
_OTHER_SUBJECT: Final = pattern(r"bromstal|bromsaxl|lastaxl|bromsprov|tågkontroll|tågkoll")
_ASKED: Final = pattern(rf"fordonsbroms.*|(?=.*broms(?:kraft|vikt|ton|ar\b))(?=.*{_VEHICLE}).*")


def _filters(text: str) -> list[Callable[[str], bool]]:
    """Each word that narrows the table, as a test on a vehicle's folded name."""
    words = fold(text)
    tests: list[Callable[[str], bool]] = []
    if axles := re.search(r"([0-9]+|tva|tre|fyr)a?[ -]?axl", words):
        count = _AXLES.get(axles[1], axles[1])
        many = len(count) > 1 or count > "4"
        tests.append(lambda name: "mer an" in name if many else f"{count}-" in name)
    if kinds := [kind for kind in _KINDS if re.search(rf"\bo?{kind}(?!tag)", words)]:
        tests.append(lambda name: any(re.search(rf"\bo?{kind}", name) for kind in kinds))
    return tests


def _figure(row: VehicleBrake) -> str:
    force = "oläsligt" if row.force_t is None else wording.tonnes(row.force_t)
    per = "per vagn" if row.per == "vehicle" else "per bromsad axel"
    setting = ", ".join(filter(None, (row.brake, row.setting)))
    return f"• {setting}{setting and ': '}{force} {per}{wording.bracketed(row.remark)}"


def _read(text: str, _: Library) -> list[Callable[[str], bool]] | None:
    return _filters(text) if _ASKED.fullmatch(text) and not _OTHER_SUBJECT.search(text) else None


def _answer(tests: list[Callable[[str], bool]], library: Library) -> Reply:
    book, everything = library.book, library.book.rows(VehicleBrake)
    if not everything:
        lines = ["Boken har ingen tabell över fordonens bromskraft."]
        return cited(book, lines, [], choices=["sök bromsaxlar", "bok"], status=Status.UNKNOWN)
    rows = [row for row in everything if all(test(fold(row.vehicle)) for test in tests)] or list(everything)
    lines = ["Bromskraft hos fordon"]
    for vehicle, group in groupby(rows, key=lambda row: row.vehicle):
        lines += [f"\n{wording.sentence(vehicle)[:-1]}:", *map(_figure, group)]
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
