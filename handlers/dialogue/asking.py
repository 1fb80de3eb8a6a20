"""A question on the rules that only shares words with an action or a form."""

from collections.abc import Sequence
from typing import Final

from handlers.forms.form import Form
from handlers.forms.opening import opening_of
from handlers.language.actions.line import ReportHinder
from handlers.language.clauses import Clause
from handlers.language.lexicon import lexicon
from handlers.language.marks import mark_at
from handlers.language.tokens import bare, pattern, tokenize
from knowledge.books.book import Book
from knowledge.books.finding.query import Sort, sought
from knowledge.books.finding.words import word_lists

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


def _telling(text: str) -> int:
    """How many words could name a subject. "snart" and "kanske" only cast doubt on a report."""
    words = (word for word in sought(text) if word.sort is Sort.TELLING)
    return sum(not mark_at(tokenize(" ".join(word.words)), 0) for word in words)


def _asks_about_hinder(text: str, clauses: Sequence[Clause]) -> bool:
    is_hinder = all(isinstance(clause.actions[0], ReportHinder) for clause in clauses)
    is_procedure = all(_PROCEDURE.fullmatch(word) for word in bare(text).replace(",", " ").split())
    return is_hinder and is_procedure and bool(_QUESTION_WORD.search(bare(text)))


def asks_about_action(text: str, clauses: Sequence[Clause]) -> bool:
    """Nothing would be done unasked either way, so the choice is between asking back and answering."""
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
    opening = opening_of(form.name).match(bare(text))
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
