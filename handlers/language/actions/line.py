"""What blocks the line besides trains: a hinder, its clearing, and the end of a bandisposition."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Final, Self

from handlers.language import free_text
from handlers.language.action import Action, Report, joined
from handlers.language.lexicon import lexicon
from handlers.language.marks import QUESTION_WORDS, Mark, Marked, mark_at, marks_among
from handlers.language.mentions import Spot, Tie, further_spots, spots_among
from handlers.language.places import is_plainly_place, place_at, stretch
from handlers.language.slots import Slot
from handlers.language.spots import km_post, spelled_km
from handlers.language.tokens import Shape, keys, pattern, tokenize
from handlers.language.words import Words

_CLEARED: Final = "undanröjt, undanröjd, undanröjda"
# These may as well say what is wrong: "bron är borta".
_GONE: Final = "borta, borttaget, bortröjt, åtgärdat, avhjälpt"
_FREE: Final = "linjen fri, linjen är fri, spåret fritt, spåret är fritt, banan fri, banan är fri"
_BLOCKED: Final = "stopp, spärra, spärrat, spärrad, blockerat, blockerad"
# With a stretch, these report a hinder without calling it one.
_DANGERS: Final = """över spåret, på spåret, i spåret, ras, jordskred, rälsbrott, solkurva, urspårning, urspårat,
    urspårad, översvämning"""
# These ask for klart.
_ANY_HINDER: Final = "möter det något, möter det nåt, föreligger det något, ser du något, har du något"
_LINE_TRACK: Final = pattern(r"\b(upp|ne[dr])[- ]?spår(?:et)?\b")
_OTHER_TRACK: Final = pattern(
    r"\b(?:båda|bägge|också|även|andra|och|samt|mot|från|spåren|spåret|intill|bredvid|ok|kör|använd\w*|går"
    r"|fri\w*|farbar\w*|hel[ta]?|klar\w*|öppe[nt]|oskad\w*|profil\w*)\b"
)


def _says_cleared(words: Words) -> bool:
    """Whether a message that names a hinder is about its clearing. Where it could be either, it reports one."""
    said = next(filter(None, (words.peek(f"{_CLEARED}, {_GONE}", index) for index in words.left())), None)
    if said is None or words.cue.phrase == "hindret":
        return said is not None
    words.take(_FREE, said.first)
    others = [i for i in words.left(words.cue.last) if i != said.first and not words.peek("är, nu, på, till", i)]
    marked = {i for index in others if (found := mark_at(words.tokens, index)) for i in range(index, found[1].last + 1)}
    before = [index for index in others if index < said.first]
    if words.peek(_CLEARED, said.first):
        return not marked.intersection(before) or before[0] in marked
    return set(before) <= marked and (not others or others[0] in marked or said.first < max(words.taken))


def _ends_clause(words: Words, index: int) -> bool:
    return words.tokens[index + 1].shape in (Shape.PAUSE, Shape.DASH)


def _towards(words: Words) -> str:
    """The place stays in the reason."""
    names = words.scene.railway.derived(lexicon).places
    found = [match for i in words.left() if words.peek("mot", i) and (match := names.at(words.tokens, i + 1))]
    return found[0].names[0] if found and len(found[0].names) == 1 else ""


def _dashed(places: Sequence[str]) -> str:
    return f"i {places[0]}" if len(places) == 1 else "—".join(places)


def _one_place(words: Words) -> tuple[str, ...]:
    """Straight after the cue, or led in. Of two places, neither is the hinder's alone."""
    book = words.scene.railway
    names = book.derived(lexicon).places
    named = [i for i in words.left(words.cue.last) if is_plainly_place(words, i, book)]
    length = match.length if named and (match := names.at(words.tokens, named[0])) else 1
    if not named or any(index >= named[0] + length for index in named):
        return ()
    lead = words.peek("i, vid, på", named[0] - 1)
    is_first = all(words.peek(f"{_CLEARED}, {_GONE}, är", i) for i in words.left(words.cue.last) if i < named[0])
    if not (lead or is_first) or not (found := place_at(words, named[0], [book])):
        return ()
    words.take_before("i, vid, på", named[0])
    words.is_pointed = True
    return (found[1],)


def _location(words: Words) -> tuple[tuple[str, ...], str]:
    """A stretch, or else a place, a km post or both. Several km posts stay text."""
    if places := stretch(words):
        return places, ""
    km = _only_km(words)
    return _one_place(words), km


def _only_km(words: Words) -> str:
    posts = [spot for spot in spots_among(words) if spot.km]
    return km_post(words) if len(posts) == 1 and not posts[0].to_km else ""


def _locations(words: Words) -> tuple[tuple[str, ...], str, tuple[Spot, ...]]:
    """The first place of a hinder, and every other that the message names."""
    # "vid Sf och Nka" is two places, and not the line between them.
    is_list = words.peek("i, vid", words.cue.last + 1) and any(
        words.peek("och", each) for each in list(words.left())[2:4]
    )
    places, km = ((), "") if is_list else _location(words)
    others = further_spots(words)
    first = next((spot for spot in others if (spot.places or spot.km) and spot.tie is not Tie.TOWARDS), None)
    if places or km or first is None:
        return places, km, others
    words.is_pointed = True
    return first.places, first.km, others


def _only_track(reason: str) -> str:
    """The one track of two that is blocked. Any word that may speak of the other makes it both."""
    named, tokens = _LINE_TRACK.findall(reason), tokenize(reason)
    if len(named) != 1 or _OTHER_TRACK.search(reason) or any(marks_among(reason, tokens, range(len(tokens)))):
        return ""
    return "uppspåret" if named[0].lower() == "upp" else "nedspåret"


@dataclass(frozen=True)
class ReportHinder(Action):
    """Makes the line safer, so it is recorded whatever else the message says."""

    cues = f"hinder, hinderanmälan, {_BLOCKED}"
    protects = True
    may_be_text = True
    lasts = True

    places: tuple[str, ...]
    reason: str = ""
    # "mot Nka", in place of a stretch.
    towards: str = ""
    km: str = ""
    line_track: str = ""
    # Every other place that the message names.
    also: tuple[Spot, ...] = ()
    # The train that has lost a part of itself. The hinder is on its section.
    left_by: str = ""

    @classmethod
    def read(cls, words: Words) -> Self | None:
        places, km, also = _locations(words)
        is_located = len(places) > 1 or bool(km) or (bool(places) and words.cue.phrase.startswith("hinder"))
        if words.cue.phrase.startswith("hinder") and _says_cleared(words):
            return None
        if words.peek("intet, utan", words.cue.first - 1) or words.peek(_ANY_HINDER, words.cue.first - 3):
            return None
        words.take_before("det, är, vi, har, ett, nytt, anmäl, anmäler, jag", words.cue.first)
        before = [index for index in words.left() if index < words.cue.first]
        if not words.cue.phrase.startswith("hinder") and (
            not is_located or (before and not mark_at(words.tokens, before[0]))
        ):
            return None
        if not is_located and before:
            return None
        if before and (word := words.meaning(before[0])) and word.subject and not _ends_clause(words, before[-1]):
            # "hastighet vid hinder Sf—Nka" may well be a question to the book.
            words.marks.append(Marked(Mark.ASKED, words.tokens[before[0]].text))
        words.is_thin = not is_located
        towards = "" if is_located else _towards(words)
        after = list(words.left(words.cue.last))
        words.marks += marks_among(words.text, words.tokens, after[:1])
        reason = free_text.remaining(words, words.cue.last)
        if before and not words.peek("finns, är, inget, inga", before[0]):
            # They stay left over, since they may be a report of their own.
            reason = "; ".join(filter(None, (words.typed(before[0], before[-1]), reason)))
        return cls(places, reason, towards, km, _only_track(reason), also)

    @classmethod
    def described(cls, words: Words) -> Self:
        """Return the hinder that a message tells of without any cue."""
        places, km, also = _locations(words)
        towards, reason = "" if places or km else _towards(words), free_text.described(words)
        return cls(places, reason, towards, km, _only_track(reason), also)

    def spelled(self) -> str:
        return joined("hinder", _dashed(self.places), spelled_km(self.km))

    def intent(self) -> str:
        return f"anmäla {self.spelled()}"

    def goes_ahead(self, marks: Sequence[Marked], leftover: Sequence[str]) -> bool:
        """Unless it only asks whether there is one, or says that there is none."""
        asked = [each.text for each in marks if each.mark is Mark.ASKED]
        denied = any(keys(run)[-1:] in (("inget",), ("inga",)) for run in leftover)
        return not denied and (not asked or (asked == ["?"] and bool(self.reason)))

    def completed(self, words: Words) -> Self | None:
        places, km, also = _locations(words)
        return replace(self, places=places, km=km, also=(*self.also, *also)) if places or km else None


@dataclass(frozen=True)
class ReportDanger(ReportHinder):
    """ "träd över spåret Sf—Nka". All but the stretch is the reason."""

    cues = _DANGERS

    @classmethod
    def read(cls, words: Words) -> Self | None:
        places = stretch(words)
        has_subject = any(word.subject for index in words.left() if (word := words.meaning(index)) and not word.label)
        posts = [] if places or has_subject else [spot.km for spot in spots_among(words) if spot.km]
        km = _only_km(words) or posts[0] if posts else ""
        is_other = any(words.peek(f"hinder, hindret, {_CLEARED}, {_GONE}, {QUESTION_WORDS}", i) for i in words.left())
        if not (places or km) or is_other:
            return None
        others = list(words.left())
        is_doubted = any(each.mark is not Mark.HEARSAY for each in marks_among(words.text, words.tokens, others))
        labels = {word.label for index in others if (word := words.meaning(index))} - {None, Slot.KM, Slot.TRAIN}
        if is_doubted or labels or "?" in words.text or words.peek("sök, regler", 0):
            return None
        also = further_spots(words)
        words.taken -= set(range(words.cue.first, words.cue.last + 1))
        cue = words.cue.first
        clause = max((i for i in range(min([cue, *words.taken])) if words.tokens[i].shape is Shape.PAUSE), default=0)
        reason = free_text.remaining(words)
        # What stands before a comma stays left over, since it may be a report of its own.
        words.taken -= set(range(clause))
        # The wording is no command, so where a form wants free text it is that text.
        words.is_pointed = False
        return cls(places, reason, km=km, line_track=_only_track(reason), also=also)


@dataclass(frozen=True)
class ClearHinder(Report):
    cues = "hinder, hindret"
    may_be_text = True

    places: tuple[str, ...] = ()
    # The hinder's own text, to tell it from another on the stretch.
    which: str = ""
    km: str = ""
    # On a button: it is for this hinder and no other.
    serial: int | None = None

    @classmethod
    def read(cls, words: Words) -> Self | None:
        places, km = _location(words)
        if not _says_cleared(words):
            return None
        if said := words.take(f"{_CLEARED}, {_GONE}"):
            words.take_before("är, nu", said.first)
        words.take_at("är", words.cue.last + 1)
        at, left = words.time(), list(words.left())
        is_signed = any("/" in words.text[words.tokens[i - 1].end : words.tokens[i].start] for i in left if i)
        plain = not any(marks_among(words.text, words.tokens, left)) and not is_signed
        named = (
            (places or km) and left and plain and left[0] > words.cue.first and not words.tokens[left[0]].text.isupper()
        )
        return cls(places, free_text.remaining(words) if named else "", km, at=at)

    def spelled(self) -> str:
        return joined("hinder undanröjt", _dashed(self.places), spelled_km(self.km), self.which, self.when)

    def intent(self) -> str:
        return joined("anmäla att hindret", _dashed(self.places), spelled_km(self.km), "är undanröjt")


@dataclass(frozen=True)
class EndDisposition(Report):
    cues = "bandisposition, bandispositionen, bandisp, bdisp"
    may_be_text = True

    number: int | None = None

    @classmethod
    def read(cls, words: Words) -> Self | None:
        if not words.take("slut, avslutad, klar, avsluta"):
            return None
        at, number = words.time(), words.number()
        words.take(_FREE)
        words.take_verb("är")
        return cls(number, at=at)

    def spelled(self) -> str:
        return joined("bandisposition", self.number, "slut", self.when)

    def intent(self) -> str:
        return joined("avsluta", f"bandisposition {self.number}" if self.number else "bandispositionen")
