"""A refusal for an unknown place, engine or number gives way to a rule that explains the word."""

import re
from typing import Final

from handlers.dialogue.contest import ALL_OF_IT, SENTENCE, SPECIFIC, UNSPECIFIC, Contest, search
from handlers.dialogue.loose import loose_words, places_named, reading_of
from handlers.language.items import Kind
from handlers.language.lexicon import Doubt, lexicon
from handlers.language.library import Library
from handlers.language.reading import Reading
from handlers.language.trains import WhichTrain
from handlers.questions import found as replies
from handlers.questions.closest import Closeness, Closest
from handlers.replies.interrupts import Choose, Interrupt
from handlers.replies.reply import Reply
from knowledge.books.finding.indexing import printed
from knowledge.books.finding.query import Sort, sought
from knowledge.books.finding.words import stem

# Few places have so long a name, or the ending of a participle, an adjective or a verb's noun.
_NO_NAME: Final = re.compile(r".{13,}|.{3,}(?:(?<!st)ad|at|ade|[ae]nde|ig|igt|ning|ningen|nen|else)")


def _is_no_slip(reading: Reading, found: Closest) -> bool:
    """Whether the words that the reader lacked are ordinary ones, and not a place or number that was mistyped."""
    strange = {word.sought.stem for word in found.words if not word.is_known}
    unknown = [item for item in reading.of(Kind.UNKNOWN) if item is not reading.items[0] or not item.text.istitle()]
    odd = [item for item in unknown if stem(item.text.lower()) in strange]
    telling = sum(word.sought.sort is Sort.TELLING for word in found.words)
    is_named = any(item.text.istitle() and len(item.text) > 1 for item in unknown)
    return not is_named and (not odd or telling > 1 + len(odd))


def _is_prose(reading: Reading, found: Closest) -> bool:
    """Whether the words that the reader lacked can be no names: there are many others, or their form tells."""
    lacked = [item for item in reading.items if item.doubt is Doubt.UNKNOWN]
    if not lacked or any(not item.text.islower() and item is not reading.items[0] for item in lacked):
        return False
    places = reading.book.derived(lexicon).places
    if any(_NO_NAME.fullmatch(item.text) for item in lacked) and not reading.figures:
        return not any(places.suggestions(item.text) for item in lacked if reading.stands_as_place(item))
    return not places_named(reading) and sum(word.sought.sort is Sort.TELLING for word in found.words) >= SENTENCE


async def against_fault(fault: Interrupt, text: str, library: Library) -> Reply | None:
    """None leaves the fault standing: a mistyped number or place is better named than searched for."""
    if isinstance(fault, WhichTrain):
        return None
    reading = reading_of(text, library)
    # Weight that is left behind changes a train, and asks for no rule.
    if any(figure.change < 0 for figure in reading.figures):
        return None
    loose = loose_words(reading, None, is_specific=False)
    is_table_like = len(reading.figures) > 1 or len(places_named(reading)) > 1 or isinstance(fault, Choose)
    telling = sum(word.sort is Sort.TELLING for word in sought(text))
    if not loose and (is_table_like or telling < 2):
        return None
    contest = Contest(await search(reading, library), loose)
    found = contest.found
    if is_table_like:
        return replies.answered(found, library) if contest.rules_win(SPECIFIC) else None
    if _is_prose(reading, found):
        is_near = found.closeness >= Closeness.NEAREST
        return replies.answered(found, library) if is_near else replies.nothing_found(found, library)
    if not _is_no_slip(reading, found):
        if not contest.rules_win(UNSPECIFIC):
            return None
        is_printed = any(item.text in printed(found.best.row) for item in reading.of(Kind.UNKNOWN))
        return replies.answered(found, library) if is_printed or telling > 2 else None
    if found.closeness <= Closeness.FAR:
        return replies.nothing_found(found, library) if loose and not reading.figures else None
    # A number that fits no table may be the very one that a rule speaks of.
    is_answered = not reading.figures or contest.rules_win(UNSPECIFIC) or found.best.share >= ALL_OF_IT
    return replies.answered(found, library) if is_answered else None
