"""What a train passes along the line: crossings and boards. Also standing bandispositioner."""

from decimal import Decimal

from handlers.facts.routes import short
from handlers.questions.listing import Listing, parity_phrase
from handlers.replies import wording
from knowledge.books.book import Book
from knowledge.books.models.lineside import Crossing, Disposition, OrientationBoard, WhistleBoard
from knowledge.books.models.prose import Topic
from knowledge.books.models.row import Lineside


def _position(book: Book, row: Lineside, km: Decimal | None) -> str:
    section = short(book, row.start, row.end) if row.end else row.start
    return section if km is None else f"km {wording.km_post(km)}, {section}"


def _crossing(row: Crossing, book: Book) -> str:
    protection = row.protection or "skyddet är okänt"
    worked = f"sköts av {row.worked_by}" if row.worked_by else ""
    name = "" if row.name == row.start and not row.end else f"{row.name}, "
    return f"{name}{_position(book, row, row.km)}: {protection}{wording.bracketed(worked, row.remark)}"


def _whistle_board(row: WhistleBoard, book: Book) -> str:
    board = f"märke vid km {wording.km_post(row.board_km)}" if row.board_km is not None else ""
    shape = {"triangle": "triangel", "rectangle": "rektangel", None: ""}[row.shape]
    details = wording.bracketed(board, parity_phrase(row.direction), shape, row.remark)
    return f"{row.hazard}, {_position(book, row, row.km)}{details}"


def _orientation_board(row: OrientationBoard, book: Book) -> str:
    what = f"försignalen till {row.place}" if row.announces == "signal" else f"läget av {row.place}"
    return f"{_position(book, row, row.km)}: {what} ({parity_phrase(row.direction)})"


def _disposition(row: Disposition, _: Book) -> str:
    return f"Nr {row.number}, {row.start}—{row.end}{wording.bracketed(row.days)}: {row.text}"


ENTRIES = (
    Listing(heading="Vägkorsningar", model=Crossing, describe=_crossing).subject(
        "vägkorsningar",
        summary="vägkorsningar och deras skydd",
        words="""vägkorsning, korsning, korsningar, plankorsning, vägövergång, övergång, övergångar, bommar, bom,
            bommarna, fällbommar, grindar, vägskydd, vägvakt, ringverk, järnvägsövergång,
            vägbom, vägbommar, järnvägskorsning""",
        examples=("vägkorsningar {stretch}", "vägkorsningar {place}"),
        topic=Topic.CROSSINGS,
        covers=("obevakad",),
        harmless="skydd, skyddas, skyddsanordning, viktigare, viktiga, sköter, bevakar, ljussignaler",
    ),
    Listing(heading="Lystringsmärken", model=WhistleBoard, describe=_whistle_board).subject(
        "lystringsmärken",
        summary="var ”tåg kommer” ska ges",
        words="""lystringsmärke, lystring, lystringssignal, vissla, visslar, visselmärke, visseltavla, tuta, tutar,
            ljudsignal, tuttavla, tut-tavla, tut-tavlan, visselskylt, signaltavla, ljudsignaltavla, tyfon""",
        examples=("lystringsmärken {stretch}",),
        topic=Topic.WHISTLE_BOARDS,
        covers=("vägkorsningar",),
    ),
    Listing(heading="Orienteringsmärken", model=OrientationBoard, describe=_orientation_board).subject(
        "orienteringsmärken",
        summary="märken före försignaler och platser",
        words="orienteringsmärke, orienteringstavla, orienteringstavlor, orientering, orienteringsskylt",
        examples=("orienteringsmärken {stretch}",),
    ),
    Listing(heading="Bandispositioner", model=Disposition, describe=_disposition).subject(
        "bandispositioner",
        summary="stående bandispositioner",
        words="bandisposition, bdisp, bandisp, vagnuttagning",
        examples=("bandispositioner",),
        topic=Topic.DISPOSITIONS,
        harmless="stående, fasta",
    ),
)
