"""Answers from a railway's own documents: the paragraph that comes closest, or a section by its number or heading."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import Final

from handlers.catalogue.entries import Lookup
from handlers.facts import instructions
from handlers.facts.instructions import Lower, heading, place_of
from handlers.language.library import Library
from handlers.language.tokens import keys, pattern
from handlers.questions.classes import Classes
from handlers.questions.closest import Closest, lacks_what_is_needed
from handlers.replies.citing import source_line
from handlers.replies.excerpts import excerpt
from handlers.replies.fitting import Foldable, Form, first_of, fitted, size
from handlers.replies.passages import Passage
from handlers.replies.reply import SCREEN, Closeness, Lines, Reply, Status
from knowledge.books.book import Book
from knowledge.books.finding.query import Sort
from knowledge.books.finding.scoring import ScoredRow
from knowledge.books.finding.widening import widened
from knowledge.books.finding.words import stem, telling
from knowledge.books.models.prose import Instruction, Rule

# What a paragraph gains by holding the kind of figure that is asked for.
_HAS_WANTED: Final = 1.25
# And by each pair of words that stand together in it as they do in the question.
_HAS_PAIR: Final = 1.2
# Shares of the best one's score, from which another is shown beside it, and gets a button.
_BESIDE, _IN_SIGHT = 0.5, 0.3
# A word that fits so well is held, and a runner-up with so much of the best one's share casts doubt on it.
_HELD, _AS_MUCH = 0.7, 0.9
# What the best one keeps of the screen, and by how much room is added for a sentence that needs more.
_LEAST_ROOM, _STEP = 350, 30
_LOOKED_AT: Final = 8
_FOLDED_ROOM: Final = 2800
_DIGITS: Final = dict(zip(("två", "tre", "fyra", "fem", "sex"), "23456", strict=True))
_COUNT: Final = r"\b(?:[0-9]+|en|ett|två|tre|fyra|fem|sex|sju|åtta|nio|tio|elva|tolv|\w+ton|\w+tio|tjugo\w*) "
# What a kind of question wants to see in its answer.
_WANTED: Final = tuple(
    (pattern(rf"\b(?:{asks})\b"), pattern(answers))
    for asks, answers in (
        (r"hur (?:fort|snabbt|sakta)|sth|\w*hastighet\w*|\w*fart", r"km/|km i tim|\b(?:gång|kryp|sikt)fart"),
        (
            r"hur (?:länge|lång tid|tidigt|snart|sen\w*|lång \w*(?:dag|pass)|långt (?:innan|före|i förväg))",
            rf"{_COUNT}(?:min|tim|dag|dygn|veck|månad|år)",
        ),
        (
            r"hur dags|vilken tid|klockslag|när\b.*\b(?:kväll|morgon)\w*",
            r"\bkl(?:\.|ockan)|\b[0-9]{1,2}[.:][0-5][05]\b",
        ),
        (
            r"^när|när (?:ska|måste|får|kan) \w+|gäller (?:\w+ ){0,3}(?:än|fortfarande)|halvtimme\w*",
            rf"{_COUNT}(?:sek|min|tim|dag|dygn|veck|månad)|\b(?:senast|tidigast|först när|förrän)\b",
        ),
        (r"hur (?:tungt?|tunga)|väg(?:a|er)|\w*vikt|tål", rf"{_COUNT}(?:ton|kg|kilo)\b"),
        (r"hur (?:varmt|kallt)|grader", r"grader|°"),
        (r"hur (?:djupt?|stort?|tjockt?)", rf"{_COUNT}(?:m|\w*meter|cm|mm|liter)\b"),
        (r"hur ofta", r"\b(?:varje|vart\w*|var \w+|gång(?:er)?|\w+ligen)\b"),
        (r"hur (?:gammal|gamla|ung)|\w*ålder\w*|\w+åring\w*|[0-9]+ år", rf"{_COUNT}års?\b"),
        (r"hur (?:långt?|nära|högt?|bred)|\w*avstånd\w*", rf"{_COUNT}(?:m|meter|km|cm|mm)\b(?!/)"),
        (r"hur (?:många|mycket)|antal|max", r"[0-9]|\b(?:två|tre|fyra|fem|sex|åtta|tio|tolv)\b"),
        (r"\w*telefonnum\w+|(?:vilket|vad \w+ \w*) ?nummer|numret", r"[0-9]{2}[- ][0-9]{2}|\b112\b"),
    )
)
_ASKS_MEANING: Final = pattern(r"vad (?:betyder|menas med|är en|är ett) (\w+)\W*")
_DEFINES: Final = pattern(r"betyder|avses|menas|innebär|kallas|förkortas|^[^.]{1,40}(?: är | [-–=] |: )|\(\w{2,5}\)")
_BY_NUMBER: Final = pattern(
    r"(?:(?:vad (?:står (?:det )?(?:i|på|under)|säger|gäller enligt)|visa|läs|se|hur lyder|slå upp) )?"
    r"(?:(?P<before>[^\W\d][^§0-9]{1,60}?),? )??"
    r"(?P<sign>§+|paragraf(?:en)?|par\.?|avsnitt(?:et)?|punkt(?:en)?|kap(?:itel|\.)?|regel(?: §)?|p\.?)? ?"
    r"(?P<number>(?:[A-H]\.?)?[0-9]{1,3}(?:[.:][0-9]{1,2}){0,4}(?: ?[a-e]\b)?)\.? ?(?P<closing>§)?"
    r"(?:,? ?(?:mom(?:ent)?|punkt|p)\.? ?(?P<item>[0-9]{1,2}))?(?: (?:i|ur|enligt) (?P<after>.{1,60}))?"
)
_MENTION: Final = pattern(r"(?:§|\bparagraf) ?[0-9]{1,3}(?:[.:][0-9]{1,2})*")
_OF_THE_RULEBOOK: Final = pattern(r"\bsäo|säkerhetsordning|tillägg|\b19[0-9]{2}\b|^(?:regel|sök) ")
_CONTENTS: Final = pattern(r"avsnitt(?:en)?|innehåll(?:et|sförteckning(?:en)?)?")
_BY_HEADING: Final = pattern(r"(?:avsnitt|regel|kapitel|(?=bilaga)) ?(?P<heading>.+)")
_ANY_DOCUMENT: Final = pattern(r"(?:vår[at]? )?(?:\w*instruktion(?:en)?|dokument(?:et)?|tri|\w*föreskrifter(?:na)?)")


def row_of(candidate: ScoredRow) -> Instruction:
    assert isinstance(candidate.row, Instruction)
    return candidate.row


def _pairs(text: str) -> set[tuple[str, str]]:
    return set(pairwise(_DIGITS.get(word) or stem(word) for word in telling(text)))


def _wanted(question: str) -> list[re.Pattern[str]]:
    return [answers for asks, answers in _WANTED if asks.search(question)]


def leaves_no_doubt(found: Closest) -> bool:
    """Return whether the best paragraph alone has every telling word, and the kind of figure that is asked for."""
    best = found.best
    fits = [fit for word, fit in zip(found.words, best.fits, strict=True) if word.sought.sort is not Sort.LIGHT]
    has_figures = all(answer.search(row_of(best).labelled) for answer in _wanted(found.question))
    is_alone = not found.rivals and all(each.share < _AS_MUCH * best.share for each in found.candidates[1:])
    # One word says what a question is about, but not what it asks.
    says_what = len(fits) > 1 or bool(_wanted(found.question)) or len(found.question.split()) == 1
    return 1 in fits and min(fits) >= _HELD and has_figures and is_alone and says_what


async def closest_paragraphs(question: str, library: Library, places: Collection[str] = ()) -> Closest:
    """Return what comes closest in the documents of the asker's own book."""
    ranking = await library.shelf.find_instructions(widened(question, places, library.book), library.book)
    asked = _pairs(question)

    def has_wanted(each: ScoredRow) -> bool:
        return any(answer.search(row_of(each).labelled) for answer in _wanted(question))

    def may_answer(each: ScoredRow) -> bool:
        row, term = row_of(each), _ASKS_MEANING.fullmatch(question)
        if term and not (row.headings or _DEFINES.search(row.text)):
            return False
        has_term = not term or term[1].lower() in f"{row.title} {row.text}".lower()
        return has_term and (has_wanted(each) or not lacks_what_is_needed(question, row.labelled))

    def rescored(each: ScoredRow) -> ScoredRow:
        pairs = len(asked & _pairs(row_of(each).labelled))
        return replace(each, score=each.score * _HAS_WANTED ** has_wanted(each) * _HAS_PAIR ** min(pairs, 2))

    answering = list(filter(may_answer, ranking.candidates))
    found = sorted(map(rescored, answering or ranking.candidates), key=lambda each: -each.score)
    # Where none can answer, the nearest are still worth a button.
    return Closest(question, ranking.words, found, [library.book], Classes.of(question, ()), is_unasked=not answering)


def _section(row: Instruction, book: Book) -> list[Instruction]:
    where = row.document, row.chapter, row.title
    return [each for each in book.rows(Instruction) if (each.document, each.chapter, each.title) == where]


def _with_headings(row: Instruction) -> str:
    return f"{row.headings}\n{row.text}".strip()


def _set_out(rows: Sequence[Instruction], room: int) -> list[str]:
    """Return the rows in their order, each section under its heading and page, and say where room runs out."""
    lines: list[str] = []
    for index, row in enumerate(rows):
        before = rows[index - 1] if index else None
        if size(lines) + len(row.text) > room:
            return [*lines, f"Fortsättning: {place_of(row)}."]
        is_new = before is None or (before.document, before.title) != (row.document, row.title)
        if is_new:
            pages = [each.page for each in rows if (each.document, each.title) == (row.document, row.title)]
            page = "–".join(dict.fromkeys(filter(None, (pages[0].partition("–")[0], pages[-1].rpartition("–")[2]))))
            lines.append("\n" * bool(index) + place_of(row.model_copy(update={"item": "", "page": page})))
        number = row.number if before and not is_new and before.number != row.number else ""
        item = f"{row.item}." if row.item and (is_new or (before and before.item != row.item)) else ""
        text = row.text if before and not is_new and before.headings == row.headings else _with_headings(row)
        lines.append(" ".join(filter(None, (number, item, text))))
    return lines


def _data(rows: Sequence[Instruction], book: Book) -> dict[str, object]:
    hits = [
        {"book": book.id, "document": row.document, "title": heading(row), "page": row.page or None} for row in rows[:3]
    ]
    return {"book": book.id, "hits": hits}


def _source(row: Instruction, book: Book) -> str:
    return ", ".join(filter(None, (source_line(book, [row]), row.file)))


def _told(row: Instruction, found: Closest, room: int, beside: Instruction | None = None) -> Form:
    """Return as much of a paragraph as fits, and its answering sentence even where that does not."""
    place = place_of(row).removeprefix(f"{beside.document}, " if beside else "")
    if row.headings:
        return Form([row.headings, row.text, place])
    told = excerpt(Passage(place, row.text), found.relevance)
    forms = map(told.within, range(max(room, 1), max(room, SCREEN) + _STEP, _STEP))
    return next((form for form in forms if form.shown[0] != place), Form([row.text, place]))


def _with_runners_up(found: Closest, others: Sequence[ScoredRow], room: int) -> tuple[list[str], list[str]]:
    """Return the lines that show of the best paragraph and of the close ones that fit, and those that fold."""
    best = row_of(found.best)
    beside: list[Form] = []
    same_table = []
    for each in others:
        left = room - sum(size(form.shown) for form in (_told(best, found, min(room, _LEAST_ROOM)), *beside)) - 1
        row = row_of(each)
        is_same_table = bool(row.headings) and (row.headings, place_of(row)) == (best.headings, place_of(best))
        rival = Form([row.text]) if is_same_table else _told(row, found, left, beside=best)
        if each.score < _BESIDE * found.best.score or size(rival.shown) > left:
            continue
        if is_same_table:
            same_table.append(row.text)
            room -= size(rival.shown)
        else:
            beside.append(Form(["", *rival.shown], rival.folded))
    form = _told(best, found, room - sum(size(each.shown) for each in beside))
    shown = [*form.shown[:-1], *same_table, form.shown[-1], *(line for each in beside for line in each.shown)]
    return shown, [line for each in beside for line in each.folded]


def _with_rest_of(section: Sequence[Instruction], shown: list[str], room: int) -> list[str]:
    """Return the lines with what a short section has besides, if all of that fits."""
    said = "\n".join(shown)
    rest = [_with_headings(row) for row in section if row.text not in said]
    whole = [*shown, "", f"Mer i {heading(section[0]) or section[0].document}:", *rest]
    return whole if rest and size(whole) <= room else shown


def nearest_sections(found: Closest) -> list[str]:
    """Return the buttons for the sections that come closest."""
    near = (each for each in found.candidates[:_LOOKED_AT] if each.score >= _IN_SIGHT * found.best.score)
    return list(dict.fromkeys(instructions.button(row_of(each)) for each in near))


def quoted(found: Closest, *, is_sure: bool, places: Sequence[str] = (), choices: Lines = ()) -> Reply:
    """Return the best paragraph word for word, and those next to it in merit as far as the screen goes."""
    book, best = found.best.book, row_of(found.best)
    kmh = instructions.lowest_in(best, book)
    lower = instructions.lower_than(kmh, book, places, told=best) if kmh and found.asks_speed else Lower()
    warnings = lower.warnings
    opening = [] if is_sure else ["Närmast i instruktionen:"]
    room = SCREEN - size([*opening, *warnings, book.manifest.short_title])
    shown, folded = _with_runners_up(found, () if is_sure else found.candidates[1:5], room)
    section = _section(best, book)
    if not is_sure and not best.headings:
        shown = _with_rest_of(section, shown, room)
    lines = [*opening, *shown]
    start = max(section.index(best) - 3, 0) if sum(len(row.text) for row in section) > _FOLDED_ROOM else 0
    whole = (
        ["", *_set_out(section[start:], _FOLDED_ROOM)] if section != [best] or best.text not in "\n".join(shown) else []
    )
    near = [row_of(each) for each in found.candidates[1:6] if each.score >= _IN_SIGHT * found.best.score]
    buttons = [each for each in nearest_sections(found) if each != instructions.button(best)]
    return Reply.of(
        lines[0],
        lines[1:],
        warnings=warnings,
        details=[
            *whole,
            *folded,
            *lower.details[:4],
        ],
        sources=[_source(best, book)],
        data={**_data([best, *near], book), "match": "sure" if is_sure else "nearest"},
        choices=[*buttons[:3], *choices],
    ).but(closeness=Closeness.SURE if is_sure else Closeness.NEAREST, book_id=book.id)


@dataclass(frozen=True)
class _Asked:
    # With none, the headings are listed.
    rows: Sequence[Instruction]
    # A number that no document has.
    lacking: str = ""


def _path(number: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[0-9]+|\b[a-h]\b|(?<=[0-9])[a-e]\b|^[a-h](?=[0-9])", number.lower()))


def _under(row: Instruction, path: tuple[str, ...], *, is_chapter: bool) -> bool:
    """Return whether a row has the number, or stands under it."""
    chapters = (
        _path(each.partition(" ")[0] if each[:1].isdigit() else " ".join(each.split()[:2]))
        for each in row.chapter.split(" / ")
    )
    if is_chapter and "§" in row.number:
        return path in chapters
    own = (*_path(row.number), *_path(row.item))
    return own[: len(path)] == path


def _by_number(match: re.Match[str], book: Book) -> _Asked | None:
    sign, path = (match["sign"] or match["closing"] or "").lower(), _path(f"{match['number']} {match['item'] or ''}")
    rows, name = book.rows(Instruction), match["before"] or match["after"]
    if not sign and "." not in match["number"]:
        return None
    if name and not _ANY_DOCUMENT.fullmatch(name):
        rows = [row for row in rows if keys(name) in (keys(row.document), keys(row.file.rpartition(".")[0]))]
    found = [row for row in rows if _under(row, path, is_chapter=sign.startswith("kap"))]
    # 2.2 as printed goes before § 2's second item.
    found = [row for row in found if _path(row.number)[: len(path)] == path] or found if sign[:1] != "§" else found
    # Chapter 4 of one document is not § 4 of another.
    found = [row for row in found if "§" in row.number] or found if sign[:1] == "§" else found
    if not found and rows and (name or len(path) > 2 or (sign and not sign.startswith(("§", "par", "regel")))):
        return _Asked((), match["number"])
    return _Asked(found) if found else None


def _read(text: str, library: Library) -> _Asked | None:
    rows = library.book.rows(Instruction)
    if not rows or len(text) > 200:
        return None
    if _CONTENTS.fullmatch(text) or (text.lower() == "regler" and not library.book.rows(Rule)):
        return _Asked(())
    if match := _BY_HEADING.fullmatch(text):
        name = keys(match["heading"])
        named = (row for row in rows if name in (keys((heading(row) or row.document).rstrip("?!.")), keys(row.title)))
        if found := list(named):
            return _Asked(found)
    match, mention = _BY_NUMBER.fullmatch(text), _MENTION.search(text)
    if match and (asked := _by_number(match, library.book)):
        return asked
    match = _BY_NUMBER.fullmatch(mention[0]) if mention and not _OF_THE_RULEBOOK.search(text) else None
    return _by_number(match, library.book) if match else None


def _contents(book: Book, lacking: str) -> Reply:
    lines: list[str] = []
    for document, rows in groupby(book.rows(Instruction), lambda row: row.document):
        firsts = (next(section) for title, section in groupby(rows, lambda row: row.title) if title)
        lines += [document, *(f"• {heading(row)}" for row in firsts)]
    kept = first_of(lines).within(_FOLDED_ROOM)
    headline = (
        f"Instruktionen har inget med nummer {lacking}." if lacking else "Skriv ”avsnitt” och nummer eller rubrik."
    )
    status = Status.UNKNOWN if lacking else Status.ANSWER
    more = [f"Och {len(kept.folded)} till."] if kept.folded else []
    return fitted([headline, first_of([*kept.shown, *more])], sources=[book.manifest.short_title], status=status)


def _answer(asked: _Asked, library: Library) -> Reply:
    book, rows = library.book, asked.rows
    if not rows:
        return _contents(book, asked.lacking)
    headline, *lines = _set_out(rows, _FOLDED_ROOM)
    pieces: list[str | Foldable] = [headline, first_of(lines)]
    sections = list(dict.fromkeys(map(instructions.button, rows)))
    return fitted(
        pieces,
        sources=list(dict.fromkeys(_source(row, book) for row in rows)),
        data=_data(rows, book),
        choices=sections[:8] if len({row.title for row in rows}) > 1 else (),
    )


ENTRIES = (
    Lookup(
        name="avsnitt",
        summary="ett avsnitt i banans egen instruktion, efter nummer eller rubrik; också ”§ 12” och ”4.2”",
        examples=("avsnitt 1",),
        tables=(Instruction,),
        read=_read,
        answer=_answer,
    ),
)
