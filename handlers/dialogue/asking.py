"""The signs that tell a question from an action, a form, or the text of an order that shares its words."""

from collections.abc import Sequence
from typing import Final

from handlers.catalogue import catalogue
from handlers.dialogue.understanding import Understood
from handlers.forms.form import Form
from handlers.forms.opening import opening_of
from handlers.language.actions.line import ReportHinder
from handlers.language.clauses import Clause
from handlers.language.items import Kind
from handlers.language.lexicon import lexicon
from handlers.language.marks import QUESTION_WORDS, mark_at
from handlers.language.phrases import listed
from handlers.language.proposals import is_terse_proposal
from handlers.language.reading import Reading, read
from handlers.language.slots import Slot
from handlers.language.tokens import bare, keys, pattern, tokenize
from handlers.language.vocabulary import Role
from handlers.replies.interrupts import Refused
from knowledge.books.book import Book
from knowledge.books.finding.query import Sort, sought
from knowledge.books.finding.words import word_lists

# A longer message is not read as a question.
MOST_WORDS: Final = 80
_LONG_QUESTION, _MANY_TELLING = 8, 3
_WITH_A_VERB: Final = pattern(r"\b(?:\w+(?<!n)a|gå|stå) (?:in|ut|hem)\b")
_HOW_FAST: Final = pattern(r"\b(?:hur (?:fort|snabbt)|vilken (?:fart|hastighet))\b")
_TRAIN_NUMBER: Final = pattern(r"\b[0-9]{3,5}\b(?! ?(?:t|ton|m|meter)\b)|\btåg(?:et)? [0-9]")
_FIRST_FIELDS: Final = keys("tåg alla samtliga möte kvarhållning")
_STRETCH_FIRST: Final = pattern(r" \w+ ?[-–—] ?\w")
# "Är 1652 inne" asks how things stand. These ask what the rules are.
_ASKS_A_RULE: Final = pattern(
    r"(?:får(?! jag klart)|måste|ska|skall|behöver|behövs|krävs|kan (?:jag|man|vi)|gäller"
    r"|hur|vad|vem|när|var|vart|varför|vilke[nt]|vilka)\b"
)
_QUESTION_WORD: Final = pattern(r"\b(?:vem|vad|hur|varför|vilke[nt]|vilka|regel|regler)\b|\b(?:när|var)$")
# Beside "hinder", these speak of the procedure. Any other word may say what lies on the line.
_PROCEDURE: Final = pattern(
    r"hinder\w*|anmäl\w*|meddel\w*|underrätt\w*|rapporter\w*|ansvar\w*|blankett\w*|formul\w*|skriv\w*|sänd\w*"
    r"|vem|vems|vad|hur|när|varför|vilke[nt]|vilka|regel|regler|reglerna|gäller|betyder|innehåll\w*"
    r"|till|för|om|vid|av|en|ett|man|ska|skall|får|måste|görs|gör|ges|ger|lämnas|lämnar|tar|emot"
)


# No search for keywords has these.
_IN_A_SENTENCE: Final = pattern(
    r"\b(?:jag|vi|du|ni|han|hon|dig|er|är|har|hade|blir|blev|ska|kommer|nu|snart|inte|det|tack|allihop|låter|verkar|börjar)\b"
)
_ASKING: Final = pattern(
    r"\?|\b(?:hur|vad|va|vem|vems|vilke[nt]|vilka|varför|vart|väl|undrar|reg(?:el|ler\w*)|gäller|tillåtet|förbjudet)\b"
    r"|(?:^|[,.] |\b(?:och|men|så) )(?:är|e|har|får|kan|ska|skall|måste|behöv\w+|finns|går|krävs|räcker|bör|törs"
    r"|när|var)\b"
    r"|\b(?:får|kan|ska|skall|måste|behöver|bör|törs|räcker|går|finns|är)"
    r" (?:jag|vi|man|det|den|de|dom|han|tåget|föraren)\b"
    r"|\b(?:när|var) \w+(?:r|an|ka|te|ns)\b|\beller\b|\b(?:vill|måste) veta\b|^\w+r (?:jag|vi|man)\b"
)
_TO_A_PERSON: Final = pattern(r"\b(?:du|dig|ni|er|min|mitt|idag|i dag|ikväll|i ?morgon|nu)\b")


def only_tells(text: str) -> bool:
    """Return whether it is a sentence that asks nothing, as small talk and traffic talk are."""
    return bool(_IN_A_SENTENCE.search(text)) and not _ASKING.search(text if "?" in text else bare(text))


def is_small_talk(text: str) -> bool:
    """Return whether it is about the here and now, with a single word that a book could have."""
    return bool(_TO_A_PERSON.search(text)) and _telling(text) <= 1


def _telling(text: str) -> int:
    """How many words could name a subject. "snart" and "kanske" only cast doubt on a report."""
    words = (word for word in sought(text) if word.sort is Sort.TELLING)
    return sum(not mark_at(tokenize(" ".join(word.words)), 0) for word in words)


def _asks_about_hinder(text: str, clauses: Sequence[Clause]) -> bool:
    is_hinder = all(isinstance(clause.actions[0], ReportHinder) for clause in clauses)
    is_procedure = all(_PROCEDURE.fullmatch(word) for word in bare(text).replace(",", " ").split())
    return is_hinder and is_procedure and bool(_QUESTION_WORD.search(bare(text)))


def _has_cue_in_passing(text: str, clauses: Sequence[Clause], book: Book) -> bool:
    """Return whether it is a long question that names no train: its figure is a speed, or its cue is a "sakta in"."""
    least = _LONG_QUESTION - 2 if _ASKS_A_RULE.match(text) else _LONG_QUESTION
    if len(text.split()) < least or len(keys(text)) > MOST_WORDS or not _ASKING.search(text):
        return False
    is_report = any(each.actions[0].protects or (each.is_exact and not each.fault) for each in clauses)
    if is_report or _TRAIN_NUMBER.search(text):
        return False
    return bool(_WITH_A_VERB.search(text) or _HOW_FAST.search(text)) or _proposes_speed(
        read(bare(text), catalogue().vocabulary, book)[0]
    )


def _proposes_speed(reading: Reading) -> bool:
    try:
        return any(figure.slots == (Slot.SPEED,) for figure in reading.figures)
    except Refused:
        return False


def is_for_the_books(text: str, book: Book) -> bool:
    """Return whether a question that looks like one about a train has a speed, or many words, and names no train."""
    if _TRAIN_NUMBER.search(text) or len(keys(text)) > MOST_WORDS:
        return False
    reading = read(bare(text), catalogue().vocabulary, book)[0]
    is_distance = "avstånd" in reading.mentions and len(reading.of(Kind.PLACE)) > 1
    is_long = len(text.split()) >= _LONG_QUESTION - 1 and _telling(text) >= _MANY_TELLING
    return is_distance or is_long or (_proposes_speed(reading) and not is_terse_proposal(reading.items))


def asks_about_action(text: str, clauses: Sequence[Clause], book: Book) -> bool:
    """Nothing would be done unasked either way, so the choice is between asking back and answering."""
    if clauses and _has_cue_in_passing(text, clauses, book):
        return True
    if not clauses or any(clause.goes_ahead and clause.is_pointed for clause in clauses):
        return False
    if _asks_about_hinder(text, clauses):
        return True
    asks = bool(_ASKS_A_RULE.match(bare(text)))
    left = _telling(" ".join(run for clause in clauses for run in clause.leftover))
    if any(clause.is_pointed and not clause.fault for clause in clauses):
        return asks and left > 0
    if any(clause.goes_ahead for clause in clauses):
        return asks and not any(clause.is_exact for clause in clauses)
    # One stray word after a whole command is worth asking back about.
    is_whole = all(clause.is_anchored and not clause.fault for clause in clauses)
    return asks or left > (1 if is_whole else 0) or bool(_QUESTION_WORD.search(bare(text)))


def asks_about_form(text: str, form: Form, book: Book) -> bool:
    """As in "S4 vem kvitterar" and "flytta möte i krig". With a number, a place or a text to fill in, it opens."""
    opening = opening_of(form).match(bare(text))
    rest = bare(text)[opening.end() :] if opening else ""
    tokens = tokenize(rest)
    places = book.derived(lexicon).places
    names_place = any(places.at(tokens, i) for i, token in enumerate(tokens) if token.text not in word_lists().empty)
    if names_place or any(character.isdigit() or character == ":" for character in rest):
        return False
    if _QUESTION_WORD.search(rest) or (tokens and text.endswith("?")):
        return True
    is_numbered = bool(opening and any(map(str.isdigit, opening[0])))
    return not is_numbered and _telling(rest) > 0


def opens_form(text: str, name: str) -> bool:
    """Where free text is wanted, "S10 gäller fortfarande" is that text; the name alone, or a command, is not."""
    after = "".join(keys(text)[len(keys(name)) :][:1])
    is_filled_in = after in _FIRST_FIELDS or after.isdigit() or _STRETCH_FIRST.match(text[len(name) :])
    return text.startswith("/") or keys(bare(text)) == keys(name) or bool(is_filled_in)


def opens_with_question_word(text: str) -> bool:
    return listed(f"{QUESTION_WORDS}, var, är").at(tokenize(bare(text)), 0) is not None


def opens_as_question(text: str, book: Book) -> bool:
    """Whether it begins with a subject's word or a question word."""
    items = read(bare(text), catalogue().vocabulary, book)[0].items if len(keys(text)) <= MOST_WORDS else ()
    return opens_with_question_word(text) or bool(items and (items[0].word.subject or items[0].word.label))


def is_no_prose(text: str, found: Understood) -> bool:
    """ "obevakad Sörsjön" is a question, and "växling vid Storfors" an order's text."""
    if opens_with_question_word(text):
        return True
    reading = read(bare(text), catalogue().vocabulary, found.book)[0]
    first = reading.items[0].word
    is_terse = bool(found.question.given) and not reading.has(Role.AT, Role.LINK, Role.FILLER)
    return bool(first.subject or first.label) and (bool(found.question.numbers) or is_terse)
