"""How each place is laid out, staffed and signalled."""

from handlers.questions.listing import Listing, parity_phrase, trains_phrase
from handlers.replies import wording
from knowledge.books.book import Book
from knowledge.books.models.prose import Topic
from knowledge.books.models.row import Quality
from knowledge.books.models.speeds import ShuntingLimit
from knowledge.books.models.stations import (
    DepartureSignal,
    EmergencyStop,
    MasterKey,
    Posting,
    Staffing,
    Tracks,
)


def _tracks(row: Tracks, _: Book) -> str:
    main = f"huvudtågväg spår {row.main_track}" if row.main_track else "huvudtågvägens spår är okänt"
    side = f", sidotågväg spår {wording.all_of(row.side_tracks)}" if row.side_tracks else ""
    where = row.place + wording.bracketed(parity_phrase(row.direction), row.condition)
    return f"{where}: {main}{side}. {row.signals}".strip()


def staffed(row: Staffing, _: Book) -> str:
    if row.trains:
        staff = f"personal för {trains_phrase(row.trains)}"
    else:
        staff = (
            "okänt för vilka tåg personal finns" if row.quality is Quality.UNREADABLE else "ingen personal för tågen"
        )
    sign = {
        True: "påstigningsmärke finns",
        False: "inget påstigningsmärke",
        None: "okänt om påstigningsmärke finns",
    }
    return f"{row.place}: {sign[row.boarding_sign]}; {staff}. {row.remark}".strip()


def _posting(row: Posting, _: Book) -> str:
    return f"{row.place}: {row.side or 'sidan går inte att läsa'}. {row.remark}".strip()


def _departure(row: DepartureSignal, _: Book) -> str:
    return f"{row.place}{wording.bracketed(row.condition)}: {row.given_by}"


def _emergency_stop(row: EmergencyStop, _: Book) -> str:
    return f"{row.place}{wording.bracketed(row.condition)}: {row.method or 'sättet går inte att läsa säkert'}"


def _key(row: MasterKey, _: Book) -> str:
    uses = ", ".join(filter(None, (row.purpose, wording.all_of(row.places), trains_phrase(row.trains))))
    return f"{row.place}{wording.bracketed(row.holder)}: {row.count} st{uses and ', '}{uses}. {row.remark}".strip()


def _shunting(row: ShuntingLimit, _: Book) -> str:
    speed = f"högst {wording.kmh(row.kmh)}" if row.kmh else "hastigheten går inte att läsa"
    return f"{row.place}, {row.crossing}{wording.bracketed(row.track)}: {speed}. {row.remark}".strip()


ENTRIES = (
    Listing(heading="Tågspår", model=Tracks, describe=_tracks).subject(
        "spår",
        summary="huvudtågväg, sidotågvägar och signaler",
        words="""genomfartsspår, rakspår, spåret, tågspår, huvudspår, sidospår, huvudtågväg, sidotågväg, tågväg,
            tågvägar, spårnummer, signal, signaler, signalbild, infartssignal, utfartssignal, försignal""",
        examples=("spår {place}",),
        topic=Topic.TRACKS,
        weak=True,
    ),
    Listing(heading="Personal och påstigningsmärken", model=Staffing, describe=staffed).subject(
        "påstigningsmärke",
        summary="påstigningsmärken, och för vilka tåg en plats är bemannad",
        words="""påstigningsmärken, påstigning, bemanning, bemannad, bemannat, bemannade,
            personal, platsvakt, tjänstgöring, tjänstgör""",
        examples=("påstigningsmärke {stretch}",),
        topic=Topic.STAFFING,
        harmless="stationär",
    ),
    Listing(heading="Tågexpeditörens plats", model=Posting, describe=_posting).subject(
        "tågexpeditör",
        summary="var tågexpeditören står när tåg passerar",
        words="txp, postning, postar, posta, tågexpeditörens, vilken sida ska jag stå",
        examples=("tågexpeditör",),
        topic=Topic.POSTINGS,
        harmless="sida, sidan, passerande",
    ),
    Listing(heading="Avgångssignal", model=DepartureSignal, describe=_departure).subject(
        "avgångssignal",
        summary="vem som ger avgångssignal",
        words="avgång, a-signal, vinkar av, vinka av, avvinkning",
        examples=("avgångssignal {place}",),
        topic=Topic.DEPARTURE,
        covers=("tågexpeditör",),
    ),
    Listing(heading="Signal till stopp i nödfall", model=EmergencyStop, describe=_emergency_stop).subject(
        "nödstopp",
        summary="hur huvudsignalen ställs till stopp i nödfall",
        words="""nödfall, nödläge, till stopp, i stopp, på stopp, nödstoppa, nödstoppar, till rött, på rött,
            nödsituation, få stopp på, stoppar man tåget, stoppar jag tåget""",
        examples=("nödstopp {place}",),
        topic=Topic.EMERGENCY_STOP,
        covers=("obevakad",),
        harmless="ställa, ställer, ställs, semafor, huvudsignal, signal, signalen, snabbt, rött, slå, slår, vev, spak",
    ),
    Listing(heading="Huvudnycklar", model=MasterKey, describe=_key).subject(
        "huvudnycklar",
        summary="var huvudnycklarna K 16 finns",
        words="huvudnyckel, nyckel, nycklar, nycklarna, k 16, reservnyckel, reservnycklar",
        examples=("huvudnycklar {place}",),
        topic=Topic.KEYS,
        harmless="förvaras, plomberar",
    ),
    Listing(heading="Växling", model=ShuntingLimit, describe=_shunting).subject(
        "växling",
        summary="hastighet och regler vid växling",
        words="växla, växlingsrörelse, växlingsrörelser, växlingshastighet",
        examples=("växling",),
        topic=Topic.SHUNTING,
        covers=("hastighet", "vägkorsningar"),
        harmless="växlar, hamnspår, gata, gatan, gator",
    ),
)
