"""What a search found for a question, weighed against what a table's reading explains."""

from dataclasses import dataclass
from typing import Final

from handlers.dialogue.loose import places_named
from handlers.language.items import Kind
from handlers.language.library import Library
from handlers.language.reading import Reading
from handlers.questions.closest import Closeness, Closest, closest
from knowledge.books.finding.scoring import ScoredRow
from knowledge.books.finding.words import stem

# A table that is given no place or number only shares a word with the question.
UNSPECIFIC: Final = 0.6
# Even with them, it is the rule that speaks of the rest.
SPECIFIC: Final = 0.85
# In words.
TERSE, SENTENCE = 4, 4
# Shares of the question: a passage that has this much has it all, and a table with less answers something else.
ALL_OF_IT, BESIDE_THE_POINT = 0.8, 0.3


@dataclass(frozen=True)
class Contest:
    """What the search found, against the words that the table's reading left unexplained."""

    found: Closest
    loose: frozenset[str]

    def _loose_weights(self) -> list[float]:
        words = self.found.words
        return [0 if self.loose.isdisjoint(map(stem, word.sought.words)) else word.weight for word in words]

    @property
    def table_share(self) -> float:
        return 1 - sum(self._loose_weights()) / (sum(word.weight for word in self.found.words) or 1)

    def explained_by(self, candidate: ScoredRow) -> float:
        """The share of the loose words."""
        weights = self._loose_weights()
        return sum(weight * fit for weight, fit in zip(weights, candidate.fits, strict=True)) / (sum(weights) or 1)

    def rules_win(self, table_standing: float = 1) -> bool:
        return (
            self.found.closeness >= Closeness.NEAREST
            and self.explained_by(self.found.best) >= 0.4
            and self.found.best.share > table_standing * self.table_share
        )

    def bearing(self) -> list[ScoredRow]:
        """The passages at home that speak of the loose words."""
        found = self.found
        return [each for each in found.candidates[:3] if found.is_at_home(each) and self.explained_by(each) >= 0.5]


async def search(reading: Reading, library: Library) -> Closest:
    """The books print names, so a signature is written out."""
    text, places = reading.text, places_named(reading)
    for item in reversed(places):
        text = f"{text[: item.start]}{item.names[0]}{text[item.end :]}"
    engines = [name for item in reading.of(Kind.ENGINE) for name in item.names]
    return await closest(text, library, [item.names[0] for item in places], reading.book if places else None, engines)
