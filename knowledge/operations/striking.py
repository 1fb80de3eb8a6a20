"""Striking an erased member's name from what people have typed in words, alarms, faults and the like."""

import json
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Final

from knowledge.operations.database import Database

Strike = Callable[[str], str]

# Striking these would change what a report says, as in "inga skadade" or "sten på spåret".
_ALSO_WORDS: Final = {"inga", "hans", "per", "dag", "max", "liv", "sten", "stig", "björn", "klara", "axel"}
_TEXTS: Final = {
    "words": ("text",),
    "stop_calls": ("reason",),
    "faults": ("text", "remedy"),
    "incidents": ("location", "what", "who", "action"),
    "misses": ("text",),
}
_QUOTED: Final = re.compile("”[^”]*”")
# The register's trigger lets only these change.
_QUOTING: Final = """kind IN
    ('word', 'note', 'fault', 'incident', 'delay', 'alarm', 'alarm_more', 'alarm_answer', 'stop_call', 'stop_answer')"""


def can_be_struck(name: str) -> bool:
    """Return whether the name, where it stands in a text, can be taken to be a name."""
    return sum(map(str.isalpha, name)) > 2 and name.casefold() not in _ALSO_WORDS


def striker(names: Sequence[str], placeholder: str) -> Strike:
    """Return a function that puts the placeholder for each name that stands as a whole word, or in the genitive."""
    named = re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, names))})(?=s?(?!\w))", re.IGNORECASE)
    return partial(named.sub, placeholder)


def in_json(strike: Strike, value: Any) -> Any:
    """Return a JSON value with every text in it struck."""
    if isinstance(value, dict):
        return {key: in_json(strike, each) for key, each in value.items()}
    if isinstance(value, list):
        return [in_json(strike, each) for each in value]
    return strike(value) if isinstance(value, str) else value


async def _rewrite(db: Database, table: str, column: str, change: Strike, condition: str = "TRUE") -> None:
    for (old,) in await db.run(f"SELECT DISTINCT {column} FROM {table} WHERE {condition}"):
        if (new := change(old)) != old:
            await db.run(f"UPDATE {table} SET {column} = ? WHERE {column} = ? AND {condition}", new, old)


async def strike_from_texts(db: Database, strike: Strike) -> None:
    """Orders and train reports are left as they are. A button or a question that waits with the name goes."""

    def packed(text: str) -> str:
        new = in_json(strike, old := json.loads(text))
        return text if new == old else json.dumps(new, ensure_ascii=False)

    for table, columns in _TEXTS.items():
        for column in columns:
            await _rewrite(db, table, column, strike)
    await _rewrite(db, "alarms", "words", packed)
    await _rewrite(db, "words", "address", packed, "json_extract(address, '$.name') IS NOT NULL")
    await _rewrite(db, "drafts", "answers", packed, "form = 'tillbud'")
    await _rewrite(db, "register", "text", lambda text: _QUOTED.sub(lambda quote: strike(quote[0]), text), _QUOTING)
    for table, column in (("buttons", "request"), ("threads", "state")):
        for (text,) in await db.run(f"SELECT DISTINCT {column} FROM {table} WHERE json_valid({column})"):
            if packed(text) != text:
                await db.run(f"DELETE FROM {table} WHERE {column} = ?", text)
