"""What one cell of a printed timetable says."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, StrEnum
from functools import lru_cache
from typing import Final

from knowledge.books.files.columns import headings
from knowledge.books.files.textfiles import split_unit
from knowledge.books.models.cells import DASHES
from knowledge.books.models.geography import Place
from knowledge.books.models.timetable import Call, PlannedTrain
from knowledge.books.search import heading_key


class Label(StrEnum):
    """What a row or a column is headed as. Those that are columns of a table have their names."""

    TRAIN = "train"
    PLACE = "place"
    SIGNATURE = "signature"
    KM = "km"
    ARRIVAL = "arrival"
    DEPARTURE = "departure"
    TIME = "time"
    TRACK = "track"
    DAYS = "days"
    REMARK = "remark"
    # Any other fact about a train, which keeps its label.
    FACT = "fact"


class Numbers(Enum):
    """What a spreadsheet has made of the times."""

    NOTHING = 0
    # 11.30 has become 11.3.
    DECIMALS = 1
    # 12:00 has become 0.5.
    FRACTIONS = 2


ROLES: Final = (Label.ARRIVAL, Label.DEPARTURE)
DITTO: Final = ('"', "”", "»", "〃", "„", '-"-', "d:o", "''")
_ALSO: Final = {
    Label.ARRIVAL: "t, till, an",
    Label.DEPARTURE: "fr, från, f, ab, av",
    Label.PLACE: "stationer/hållplatser, station/hållplats, hållplatser, station/hpl, trafikplatser, platser",
    Label.TRAIN: "tågno, tågensnummer, stationtåg, tågstation",
    Label.DAYS: "gårdagar, körs, trafikeras, period, trafikperiod, gäller",
    Label.REMARK: "tågslag, slag, typ, tågtyp, dragkraft, fordon, not, fotnot, tecken, namn, tågnamn",
    Label.FACT: """lok, klass, möte, möter, möten, anslutning, ansluter, fortsätter, vändertill, servering, tjänst, sth,
        sth km/h, sth km/tim, hastighet, största hastighet, största tillåtna hastighet, bromsgrupp, bromsgr,
        bromstal""",
    Label.TIME: "ank/avg, avg/ank, tid, tider, kl, klockan",
}
_PASSES: Final = re.compile(r"[|¦│┃∣ǀIl!↓↑▼▲⁞⋮~≀]+|(?i:pass(?:erar)?\.?|genom)")
_EMPTY: Final = re.compile(rf"[{DASHES}.…·_= ]+")
_CLOCK: Final = r"[0-9]{1,2}[:.,][0-9]{2}(?:½|:[0-9]{2}(?:\.[0-9]+)?|\.[0-5][0-9])?(?: ?[ap]m\b)?"
_TIME: Final = re.compile(rf"(?i)(?<![0-9])(?:[0-9]{{4}}-[0-9-]{{5}}[ t])?({_CLOCK}|0[.,][0-9]{{3,}})(?![0-9])")
_BARE_TIME: Final = re.compile(r"(?<![0-9.,:])([0-9]{1,2}[ h]?[0-5][0-9])(?![0-9.,:])")
_BETWEEN: Final = re.compile(rf"(?i)[{DASHES}/,;\n]|\bkl\b\.?")
_TRAIN: Final = re.compile(
    r"(?is)(?P<word>(?:(?:tåg|tur)(?![^\W\d])\.? ?|(?:tåg|tur)?(?:nr|nummer)(?![^\W\d])\.? ?)+\n?)?"
    r"(?P<name>(?:[^\W\d]{1,12}[.-]?[ \n]?)?"
    r"0{0,3}[1-9][0-9]{0,5}(?:/[0-9]+|[a-zåäö](?![\w)]))?)(?![0-9]|[.,:][0-9])(?P<rest>.*)"
)
_DIRECTION: Final = re.compile(
    r"(?i)(?:(?:läs(?:es)?|tåg|går|riktning|körriktning|udda|jämna|ned(?:åt)?|ner(?:åt)?|upp(?:åt)?|(?:ned|upp)ifrån|och"
    r"|norrut|söderut|österut|västerut|(?:norr|nord|söder|syd|öst|väst)gående|retur|åter|tillbaka|ut|hem)\b|[\W_])+"
    r"(?:\b(?:mot|från|till) [^0-9]{1,50})?|(?:mot|från|till) [^0-9]{1,50}"
)
_BY_THE_NAME: Final = re.compile(r"^x(?= )|(?<= )(?:[x×]|\(x\)|\w\))$|(?<=[\w ])[*†¹²³⁴⁵⁶⁷⁸⁹]+$")
_EVENT: Final = re.compile(r"(?i)(?:möte|möter|förbigå|byte|tågbyte|ansl|vatten|fortsätt|vänder|rundgång)")
_CHANGE: Final = re.compile(
    r"(?i)(?:(?:tåg)?byte(?: till)?(?: tåg)?|byt till|nytt tåg(?:nummer|nr)?|fortsätter som)\b\W*"
)
_MINUTES: Final = re.compile(r"((?:[^\W\d] ?)?)[.:]?([0-5][0-9])( ?[^\W\d]|\*|)")
_NO_STATION: Final = re.compile(r"(?i)(?:(?:res|kör|gång|åk)tid|ansl(?:\b|ut)|buss(?:en)? (?:från|till|mot|avg|ank))")
_STRETCH: Final = re.compile(rf"[^0-9]{{2,40}}[{DASHES}→>][^0-9]{{2,40}}")


def _keys(names: str) -> Iterable[str]:
    return map(heading_key, names.split(","))


@lru_cache(maxsize=1)
def _labels() -> dict[str, Label]:
    columns = headings(Place) | headings(PlannedTrain) | headings(Call)
    known = {key: Label(column) for key, column in columns.items() if column in set(Label)}
    return known | {key: label for label, names in _ALSO.items() for key in _keys(names)}


@lru_cache(maxsize=4096)
def label_of(cell: str) -> Label | None:
    key = heading_key(split_unit(cell)[0]) if len(cell) < 40 else ""
    return Label.KM if re.fullmatch("(km|avstand(km)?)(fr.*)?", key) else _labels().get(key)


def role_of(cell: str) -> Label | None:
    """Alone in a column, "a" is the arrival and "d" the departure."""
    label = {"a": Label.ARRIVAL, "d": Label.DEPARTURE}.get(cell.lower().rstrip(".")) or label_of(cell)
    return label if label in ROLES else None


def passes(cell: str) -> bool:
    return bool(_PASSES.fullmatch(cell))


def is_filler(cell: str) -> bool:
    return bool(_EMPTY.fullmatch(cell))


def is_direction(cell: str) -> bool:
    """Such as "Läs nedåt" or "Mot Dal", which the times say too."""
    return len(cell) < 100 and bool(_DIRECTION.fullmatch(cell))


def is_event(cell: str) -> bool:
    """Such as "möter 2", between a station's times."""
    return bool(_EVENT.match(cell))


def after_change(cell: str) -> str | None:
    """Return what follows "Tågbyte", if the cell begins so."""
    return cell[found.end() :] if (found := _CHANGE.match(cell)) else None


def minutes_in(cell: str) -> tuple[int, str] | None:
    """Return the minutes and any marks of a time that is printed without its hour."""
    return (int(found[2]), f"{found[1]}{found[3]}".strip()) if (found := _MINUTES.fullmatch(cell)) else None


def is_no_station(cell: str) -> bool:
    """Such as "Restid" or "Anslutande buss", whose times are not the train's."""
    return bool(_NO_STATION.match(cell))


def is_stretch(cell: str) -> bool:
    return bool(_STRETCH.fullmatch(cell))


@dataclass(frozen=True)
class Times:
    # One, or an arrival and a departure.
    times: tuple[str, ...]
    marks: str
    role: Label | None = None


def _from_number(cell: str, numbers: Numbers) -> str:
    short = re.fullmatch(r"([0-9]{1,2})(?:[.,]([0-9]{1,2}))?", cell)
    if short and numbers is Numbers.DECIMALS:
        return f"{short[1]}:{short[2] or '':0<2}"
    return f"0.{short[2] or '':0<9}" if short and numbers is Numbers.FRACTIONS and short[1] == "0" else cell


@lru_cache(maxsize=8192)
def times_in(cell: str, numbers: Numbers = Numbers.NOTHING, *, bare: bool = False) -> Times | None:
    """`bare` takes 1105 for a time too, which outside the times would be a train."""
    text = _from_number(cell, numbers)
    parts = _TIME.split(text)
    if bare and len(parts) == 1:
        parts = _BARE_TIME.split(text)
    times, around = parts[1::2], parts[::2]
    if not 0 < len(times) <= 2 or len(around[0]) > 6 or len(cell) > 50:
        return None
    words = _BETWEEN.sub(" ", " ".join(around).replace("( )", "()")).split()
    if len(times) == 2 and [role_of(word) for word in words] == list(ROLES):
        words = []
    roles = [role for word in words if len(word) > 2 and (role := role_of(word))]
    marks = " ".join(word for word in words if len(word) <= 2 or not role_of(word))
    if re.match(r"[.:]?[0-9]+(?![0-9)])", marks):
        return None
    # Among other times, 0.20 is no fraction of a day.
    return Times(
        tuple(re.sub(r"^0[.,](?=[0-9]{2}$)", "0:", time) for time in times), marks, roles[0] if roles else None
    )


@dataclass(frozen=True)
class TrainHeading:
    name: str
    # Marks, or further lines.
    rest: str
    says_train: bool

    @property
    def is_plain(self) -> bool:
        """Not a sentence that begins with a train."""
        return len(self.rest.partition("\n")[0]) <= (25 if self.rest.lstrip(" ")[:1] == "(" else 10)


@lru_cache(maxsize=8192)
def train_heading(cell: str) -> TrainHeading | None:
    match = _TRAIN.fullmatch(cell)
    return match and TrainHeading(" ".join(match["name"].split()), match["rest"], bool(match["word"]))


@dataclass(frozen=True)
class StationCell:
    name: str
    signature: str
    role: Label | None
    marks: str


@lru_cache(maxsize=8192)
def station_in(cell: str) -> StationCell:
    """ "Fr. Bro (Br)" and "Bro ank" hold more than the name."""
    words, role = re.sub(r"(?:\. ?){2,}|…+", " ", cell).split(), None
    for end in (0, -1):
        word = words[end].strip("(),") if words else ""
        # "Åby F" is a name, and "An" a signature.
        leads = end == 0 and word in ("Fr", "T", "FR") and len(words) > 1 and words[1][0].isupper()
        is_word = len(word) > 2 or word.islower() or word.endswith(".") or leads
        if role is None and is_word and (role := role_of(word)):
            del words[end]
    name = " ".join(words).rstrip(",")
    marks = " ".join(_BY_THE_NAME.findall(name))
    name = _BY_THE_NAME.sub("", name).strip()
    signed = re.fullmatch(r"(.+) \(([A-ZÅÄÖ][^\W_]{0,4})\)", name)
    return StationCell(signed[1], signed[2], role, marks) if signed else StationCell(name, "", role, marks)
