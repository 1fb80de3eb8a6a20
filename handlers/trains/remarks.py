"""Free text in a wagon list. What may change the result is applied or asked about, and the rest is quoted back."""

import re
from dataclasses import dataclass, replace
from typing import Final

from handlers.language.tokens import pattern
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.trains.describing import read_vehicles
from knowledge.core.vehicles import Vehicle

_BRAKE: Final = pattern(
    r"broms|brems|brake|\bbr\b|\bu\.? ?b\b|avst(?!ånd)|(?:av|från)slag|\bavs\b|stängd|urkoppl"
    r"|(?:från|bort)koppl|(?:ur|utan) (?:funk|bruk|drift)|ledning"
    r"|ventil|luft|läck|block(?:ena?)?\b|cylind|slang|kran(?:en)?\b|\bläge|lastväx|omställ|cut.?out"
)
_SPEED: Final = pattern(r"km/?[ht]|\bsth|hastigh|\bfart|sakta|långsam|\b(?:max|högst|märkt)\b|speed")
_WEIGHT: Final = pattern(r"[0-9] ?(?:t|ton|kg)\b|\bton\b|vikt|väger|\btara\b|överlast|\btung|axl|axel")
_FAULT: Final = pattern(
    r"\bfel|fel\b|defekt|trasig|sönder|skad[ae]|spr[iu]ck|hjul|platt|varmgång|lager|förbud|\b(?:inte|ej|icke)\b"
    r"|fungera|funkar|röd ?lapp|kärv|\bur (?:trafik|tåget)|\butgår|struken|avkoppl|kopplad av|inställd"
)
_LOAD: Final = pattern(r"\b(?:o|av|ur|full|halv)?last|\btom(?:ma|t|vagn)?\b|lossad")
_EMPTY: Final = pattern(r"tom(?:vagn)?|olastad|lossad")
_CARGO: Final = pattern(r"\b(?:djur|kreatur|boskap|styckegods|manskap|post|lik|åkdon)\b")
_CARRIES: Final = pattern(r"(?:lastad(?: med)?|last:?)(?: [^\W\d]+){0,3}")
_SOUND: Final = pattern(
    r"(?:broms\w*:? (?:är )?(?:ok|u\.? ?a|utan anm\w*|provad|provat|godkänd|godkänt|fungerar|i funktion|inkopplad|hel)"
    r"|(?:broms(?:en)? (?:är )?)?(?:ej|inte) avst(?:ängd)?(?: broms)?|ing(?:a|et|en) (?:fel|anm\w*|skador))"
)
_TOP_SPEED: Final = pattern(r"(?:sth|max|högst|maxfart|maxhastighet)\.?:? ?([0-9]{1,3})(?: ?km(?:/h|/t|/tim)?)?")
# A remark with one of these may be about another vehicle, or about a part of the run.
_ELSEWHERE: Final = pattern(r"[0-9]|\b(?:nästa|föregående|alla|samtliga|båda|även|också|ovan|nedan|sista|första)\b")
# Each is read together with those before it. A vehicle has fewer properties than this.
_MOST_PHRASES: Final = 30


@dataclass(frozen=True)
class Remarked:
    vehicles: list[Vehicle]
    applied: list[str]
    # About the brake, but not understood. It is counted as cut out, which is the safer.
    doubted: list[str]
    harmless: list[str]
    # A table's row that does not say what kind of vehicle it is.
    lacks_kind: bool = False


def is_about_brake_or_speed(text: str) -> bool:
    return bool(_BRAKE.search(text) or _SPEED.search(text))


def _matters(part: str, vehicle: Vehicle) -> bool:
    if _SOUND.fullmatch(part):
        return False
    if any(risk.search(part) for risk in (_BRAKE, _SPEED, _WEIGHT, _FAULT)):
        return True
    is_weighed = bool(vehicle.load_t or vehicle.gross_t)
    if vehicle.load_t == 0 and _EMPTY.fullmatch(part):
        return False
    if is_weighed and _CARRIES.fullmatch(part) and not re.search(r"\b(?:tom|av|ur)\b", part, re.IGNORECASE):
        return False
    return bool(_LOAD.search(part) or (_CARGO.search(part) and not is_weighed))


def _phrase(part: str) -> str | None:
    """The remark as a part of a description, where every word of it is one."""
    phrase = f"märkt {top[1]}" if (top := _TOP_SPEED.fullmatch(part)) else part
    try:
        [alone] = read_vehicles(phrase)
    except (Refused, ValueError):
        return None
    # A number after "vagn" is another vehicle's, and a weight with no label may be any weight.
    return None if alone.label or (alone.gross_t and "brutto" not in part.lower()) else phrase


def with_remarks(description: str, remarks: list[str]) -> Remarked:
    """Raises `Refused`, with a question that quotes the remark."""
    vehicles = read_vehicles(description)
    applied: list[str] = []
    doubted: list[str] = []
    harmless: list[str] = []
    phrases = 0
    for remark in dict.fromkeys(remarks):
        written = re.split(r"[;\n]|,(?![0-9])|\s[-–]\s", remark)
        parts = dict.fromkeys(re.sub(r"(?i)^obs\b\W*", "", part.strip(" .!()")) for part in written)
        asked = f"vad betyder {wording.quoted(remark)} för vagnen? Det kan ändra resultatet"
        way_on = "Skriv det som ”broms avstängd”, ”sth 30” eller ”last 5 ton”, rätta kolumnerna, eller ta bort det"
        mattering = [part for part in parts if _matters(part, vehicles[0])]
        if mattering and any(_ELSEWHERE.search(part) for part in parts if not _phrase(part)):
            raise Refused(f"{asked}. {way_on}")
        for part in mattering:
            if phrase := _phrase(part):
                if (phrases := phrases + 1) > _MOST_PHRASES:
                    raise Refused(f"anmärkningarna har fler än {_MOST_PHRASES} uppgifter om vagnen. Korta ned dem")
                try:
                    vehicles = read_vehicles(description := f"{description}, {phrase}")
                except Refused as clash:
                    if not _BRAKE.search(part):
                        raise Refused(f"{asked}, och {clash.reply.text}. Rätta det ena") from None
                    description = description.removesuffix(f", {phrase}")
                    doubted.append(remark)
            elif _BRAKE.search(part) and not _SPEED.search(part):
                doubted.append(remark)
            else:
                raise Refused(f"{asked}. {way_on}")
        if remark not in doubted[-1:]:
            (applied if mattering else harmless).append(remark)
    if doubted:
        vehicles = [replace(vehicle, cut_out=True) for vehicle in vehicles]
    return Remarked(vehicles, applied, list(dict.fromkeys(doubted)), harmless)
