"""A vehicle in words, to and from `Vehicle`."""

import re
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from functools import cache
from typing import Any, Final

from handlers.language.tokens import pattern
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from knowledge.books.lookups.consist import Lack
from knowledge.books.search import fold
from knowledge.core.vehicles import BrakeSystem, Vehicle, VehicleKind, WeightCase

MOST_VEHICLES: Final = 300
EXAMPLE: Final = "godsvagn 2 axlar tara 8 last 12 G-broms läge Last"

KINDS: Final = {
    VehicleKind.GOODS: "godsvagn",
    VehicleKind.COACH: "personvagn",
    VehicleKind.LUGGAGE: "resgodsvagn",
    VehicleKind.ORE: "malmvagn",
    VehicleKind.DEAD_STEAM: "overksamt ånglok",
    VehicleKind.DEAD_ELECTRIC: "overksamt ellok",
}
_BRAKES: Final = {
    BrakeSystem.P: "P-broms",
    BrakeSystem.G: "G-broms",
    BrakeSystem.M: "M-broms",
    BrakeSystem.SCREW: "skruvbroms",
    BrakeSystem.THROUGH: "genomgående broms",
    BrakeSystem.NONE: "obromsad",
}
LACKS: Final = {
    Lack.WEIGHT: "vikten saknas; skriv till exempel ”20 ton” eller ”tara 8 last 12”",
    Lack.AXLES: "antalet axlar saknas; skriv till exempel ”2 axlar”",
    Lack.STANDARD_LOAD: "boken har ingen läsbar schablonvikt för den lasten; skriv till exempel ”last 2”",
    Lack.LOAD: "vagnen är lastad men lastens vikt saknas; skriv till exempel ”last 12”",
    Lack.ENGINE_RULE: "boken säger inte hur ett sådant fordon räknas",
}

_N: Final = r"(-?[0-9]+(?:[.,][0-9]+)?)"
_TON: Final = r"(?:\s*(?:ton|t)\b)?"
_IS: Final = r"[\s:=]*"
_WORDED: Final = {"tva": 2, "tre": 3, "fyr": 4, "fyra": 4, "sex": 6}
_DEAD: Final = r"(?:(?:överksamt?|dött|kallt)\s+)?"
_CUT_OUT: Final = r"(?:avstängda?|avst\.?|urkopplade?|frånkopplade?)"
# Tried in order. A field name takes the pattern's number; a dict is set as it stands.
_PHRASES: Final[tuple[tuple[str, str | dict[str, Any]], ...]] = (
    # A wagon's own number, straight after its kind.
    (r"(?<=vagn )(?-i:[A-ZÅÄÖ]{2,4} )?([0-9]{3,5})(?!\s*(?:ton|t|kg|km|st)\b)", "label"),
    (r"(?:nr|nummer|littera|litt)\.?[\s:]*([\w/.-]*\w)", "label"),
    (
        rf"bromsade axlar{_IS}{_N}(?!\s*(?:ton|t|axl\w+)\b)|{_N}\s*(?:bromsade axlar|bromsad axel|bromsaxlar)",
        "braked_axles",
    ),
    (rf"{_N}[\s-]*(?:axlar|axlig[at]?|axl|ax)|(två|tre|fyra?|sex)axlig[at]?|axlar{_IS}{_N}", "axles"),
    (rf"(?:bromsvikt|bromskraft|skylt){_IS}{_N}{_TON}", "plate_t"),
    (rf"omställningsvikt{_IS}{_N}{_TON}", "changeover_t"),
    (rf"(?:bärighet|lastförmåga){_IS}{_N}{_TON}", "capacity_t"),
    (rf"(?:taravikt|tara|egenvikt|tomvikt){_IS}{_N}{_TON}", "tare_t"),
    (rf"(?:bruttovikt|brutto|totalvikt){_IS}{_N}{_TON}", "gross_t"),
    (r"(?:i )?läge[t:]?\s*last", {"set_loaded": True}),
    (r"(?:i )?läge[t:]?\s*tom", {"set_loaded": False}),
    (rf"(?:lastvikt|lastad med|last){_IS}{_N}{_TON}", "load_t"),
    (rf"(?:märkt|sth){_IS}{_N}(?:\s*km(?:/h|/tim)?)?|{_N}\s*km/h", "marked_kmh"),
    (r"märkt s{1,2}|s{1,2}-märkt", {"international_mark": True}),
    (r"(?:minst )?4\s*kg(?:/cm[2²])?|högtryck", {"high_pressure": True}),
    (r"1[.,]6\s*kg(?:/cm[2²])?|lågtryck", {"high_pressure": False}),
    (rf"{_N}\s*(?:ton|t) last(?=$|,)", "load_t"),
    (rf"(?:vikt|väger){_IS}{_N}{_TON}|{_N}\s*(?:ton|t)", "weight"),
    (r"(?:inte|icke|ej) nedkopplat", {}),
    (r"nedkopplat", {"uncoupled": True}),
    (rf"{_DEAD}(?:el-?lok|elektrolok|elektriskt lok)", {"kind": VehicleKind.DEAD_ELECTRIC}),
    (rf"{_DEAD}ånglok", {"kind": VehicleKind.DEAD_STEAM}),
    (r"helbromsad", {"wholly_braked": True}),
    (r"halvbromsad|halvbroms", {"half_braked": True}),
    (r"(?:tjänste|inspektions)vagn(?:ar)?", {"kind": VehicleKind.COACH, "service": True}),
    (r"(?:person|post|fång|sov|restaurang)vagn(?:ar)?", {"kind": VehicleKind.COACH}),
    (r"resgodsvagn(?:ar)?|f-vagn", {"kind": VehicleKind.LUGGAGE}),
    (r"malmvagn(?:ar)?", {"kind": VehicleKind.ORE}),
    (r"överföringsvagn(?:ar)?", {"kind": VehicleKind.GOODS, "transporter": True}),
    (r"godsvagn(?:ar)?", {"kind": VehicleKind.GOODS}),
    (rf"(?:broms(?:en|arna)?:? (?:är )?)?{_CUT_OUT}(?: broms(?:ar)?)?|broms(?:en)? ur funktion", {"cut_out": True}),
    (r"obromsa(?:de?|t)|utan broms|ingen broms|(?:endast )?ledning", {"brake": BrakeSystem.NONE}),
    (r"manskap (?:i )?gsh?", {"cargo": WeightCase.TROOPS_SMALL_WAGON}),
    (r"(?:broms )?vakuum(?:[ -]?broms)?", {"brake": BrakeSystem.P, "brake_make": "vakuum"}),
    (r"k\.?k\.?p\.?(?:-broms)? (?:i )?läge godst", {"brake": BrakeSystem.G, "brake_make": "kkp"}),
    (
        r"(?:broms )?k\.?k\.?p(?:[ -]?broms)?(?:\.? (?:i )?läge perst)?",
        {"brake": BrakeSystem.P, "brake_make": "kkp"},
    ),
    (r"(?:broms )?k\.?k\.?g(?:[ -]?broms)?", {"brake": BrakeSystem.G, "brake_make": "kkg"}),
    (r"(?:broms )?(?:p|persontågs)(?:[ -]?broms)?", {"brake": BrakeSystem.P}),
    (r"(?:broms )?(?:g|godstågs)(?:[ -]?broms)?", {"brake": BrakeSystem.G}),
    (r"(?:broms )?(?:m|malmtågs)(?:[ -]?broms)?", {"brake": BrakeSystem.M}),
    (r"(?:broms )?(?:skruv|hand)(?:broms(?:ad)?)?", {"brake": BrakeSystem.SCREW}),
    (r"genomgående broms|genomgångsbroms(?:ad)?|tryckluft(?:s?broms)?|bromsade?|broms", {"through": True}),
    (r"(?:levande )?djur|kreatur|boskap", {"cargo": WeightCase.LIVESTOCK}),
    (r"styckegods|stgv", {"cargo": WeightCase.PIECE_GOODS}),
    (r"manskap(?:stransport)?", {"cargo": WeightCase.TROOPS}),
    (r"post(?:transport)?", {"cargo": WeightCase.POST}),
    (r"lik", {"cargo": WeightCase.CORPSE}),
    (r"åkdon", {"cargo": WeightCase.CARRIAGE}),
    (r"lastade?", {"loaded": True}),
    (r"last", {"set_loaded": True}),
    (r"tom(?:ma)?|olastad", {"loaded": False}),
    (r"vagn(?:ar)?|en|ett|med|och|på|om|för", {}),
)


@cache
def _phrases() -> list[tuple[re.Pattern[str], str | dict[str, Any]]]:
    return [(pattern(rf"(?<![\w.,-])(?:{phrase})(?![\w-]|[.,][0-9])"), meaning) for phrase, meaning in _PHRASES]


_COUNT: Final = pattern(
    r"([0-9]{1,4})\s*(?:st\b\.?|stycken\b|[x×](?![a-z])|(?=\s(?:tomma |lastade )?\w*vagn(?:ar)?\b))"
)
_MOST: Final = {"axles": 24, "braked_axles": 24, "marked_kmh": 200}
_NAMES: Final = {"axles": "antal axlar", "braked_axles": "antal bromsade axlar", "marked_kmh": "hastighet"}


def _number(name: str, written: str) -> Decimal | int:
    value = Decimal(_WORDED.get(fold(written)) or written[:12].replace(",", "."))
    whole = name in _MOST
    if not (0 < value <= _MOST.get(name, 400) or (value == 0 and name in ("load_t", "plate_t", "braked_axles"))):
        raise Refused(f"{wording.quoted(written)} är inte rimligt som {_NAMES.get(name, 'ton för ett fordon')}")
    if whole and value % 1:
        raise Refused(f"{wording.quoted(written)} ska vara ett heltal")
    return int(value) if whole else value


def _setter(values: dict[str, Any], meaning: str | dict[str, Any]) -> Callable[[re.Match[str]], str]:
    def take(match: re.Match[str]) -> str:
        written = next(filter(None, match.groups()), "")
        found = (
            meaning
            if isinstance(meaning, dict)
            else {meaning: written[:20] if meaning == "label" else _number(meaning, written)}
        )
        for name, value in found.items():
            if values.setdefault(name, value) != value:
                raise Refused(f"{wording.quoted(match[0])} strider mot något annat på raden")
        return " \0 "

    return take


def _settle_weight(values: dict[str, Any]) -> None:
    """A weight with no label is the tare where the load is counted separately or not at all."""
    if (weight := values.pop("weight", None)) is not None:
        counted_apart = values.get("kind", VehicleKind.GOODS) not in (VehicleKind.GOODS, VehicleKind.ORE)
        is_tare = counted_apart or "load_t" in values or "cargo" in values or values.get("loaded") is False
        name = "tare_t" if is_tare and "tare_t" not in values else "gross_t"
        if values.setdefault(name, weight) != weight:
            raise Refused("raden har två olika vikter")
    tare, load, gross = (values.get(name) for name in ("tare_t", "load_t", "gross_t"))
    if gross is not None and tare is None and load is not None:
        tare = values["tare_t"] = gross - load
    if gross is not None and tare is None and values.get("kind") in (VehicleKind.DEAD_STEAM, VehicleKind.DEAD_ELECTRIC):
        tare = values["tare_t"] = gross
    if tare is not None and gross is not None and (not 0 < tare <= gross or load not in (None, gross - tare)):
        raise Refused("tara och last går inte ihop med bruttovikten")


def read_vehicles(text: str) -> list[Vehicle]:
    """One description, which may open with a count. Raises `Refused` with the cause, as a phrase."""
    count = _COUNT.match(text)
    rest = re.sub(r",(?![0-9])|(?<![0-9]),|[\t|]", " , ", text[count.end() if count else 0 :])
    values: dict[str, Any] = {}
    for expression, meaning in _phrases():
        rest = expression.sub(_setter(values, meaning), rest)
    if left := [part for piece in rest.split("\0") if (part := piece.strip(" ,.:()"))]:
        hint = "; skriv vad talet är" if re.fullmatch(_N, left[0]) else ""
        raise Refused(f"jag förstår inte {wording.quoted(left[0])}{hint}")
    if not values:
        raise Refused("raden beskriver inget fordon")
    _settle_weight(values)
    service, wholly = values.pop("service", False), values.pop("wholly_braked", False)
    if values.pop("through", False):
        values.setdefault("brake", BrakeSystem.THROUGH)
    if values.pop("transporter", False) and (values.get("brake") or values.get("plate_t")) not in (
        None,
        BrakeSystem.NONE,
    ):
        values.setdefault("braked_axles", 2)
    if values.get("braked_axles") == 0 or values.get("plate_t") == 0:
        values |= {"brake": BrakeSystem.NONE, "braked_axles": None, "plate_t": None}
    vehicle = Vehicle(**values)
    if vehicle.axles and (vehicle.braked_axles or 0) > vehicle.axles:
        raise Refused("fordonet har fler bromsade axlar än axlar")
    if vehicle.loaded is False and (vehicle.set_loaded or vehicle.load_t or vehicle.cargo):
        raise Refused("vagnen är både tom och lastad")
    if vehicle.load_t == 0 and vehicle.set_loaded:
        raise Refused("vagnen är tom, men bromsen står i läge Last")
    if count and not 0 < int(count[1]) <= MOST_VEHICLES:
        raise Refused(f"antalet ska vara 1–{MOST_VEHICLES}")
    # A service car's through brake is taken to work on half its axles, unless something else is said.
    wholly = wholly or vehicle.brake is BrakeSystem.SCREW or (vehicle.braked_axles or 0) == vehicle.axles
    vehicle = replace(vehicle, half_braked=vehicle.half_braked or (service and not wholly))
    return [vehicle] * (int(count[1]) if count else 1)


def describe(vehicle: Vehicle) -> str:
    parts = [
        vehicle.label if vehicle.is_listed else f"{KINDS[vehicle.kind]} {vehicle.label}".strip(),
        vehicle.axles and f"{vehicle.axles} axlar",
        vehicle.brake and _BRAKES[vehicle.brake],
        vehicle.set_loaded and "läge Last",
        vehicle.plate_t and f"bromsvikt {wording.tonnes(vehicle.plate_t)}",
        vehicle.half_braked and "halvbromsad",
        vehicle.cut_out and "avstängd broms",
        vehicle.marked_kmh and f"märkt {wording.kmh(vehicle.marked_kmh)}",
    ]
    return ", ".join(part for part in parts if part and isinstance(part, str))
