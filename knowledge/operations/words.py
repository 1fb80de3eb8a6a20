"""Words between colleagues: who sent each, to whom, and whether it still waits for someone to take that post."""

import json
import sqlite3
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Final

from pydantic import TypeAdapter

from knowledge.core.addresses import Address
from knowledge.operations.database import Database, stamp
from knowledge.operations.people import Person, person_from

_ADDRESS: Final = TypeAdapter(Address)


@dataclass(frozen=True)
class Word:
    sender: Person
    # The sender's, by name and as an address.
    post: str
    sender_address: Address | None
    address: Address
    text: str
    at: datetime
    # Given when it is stored.
    id: int = 0


def _json(address: Address | None) -> str | None:
    return _ADDRESS.dump_json(address, exclude_defaults=True).decode() if address else None


def _word(row: sqlite3.Row) -> Word:
    back = _ADDRESS.validate_json(row["sender_address"]) if row["sender_address"] else None
    to, at = _ADDRESS.validate_json(row["address"]), datetime.fromisoformat(row["at"])
    return Word(person_from(row, "person_id"), row["post"], back, to, row["text"], at, row["id"])


async def _where(db: Database, railway: str, condition: str, *parameters: object) -> list[Word]:
    select = "SELECT words.*, user_id, name, roles FROM words JOIN people ON people.id = person_id"
    rows = await db.run(f"{select} WHERE railway = ? AND {condition} ORDER BY words.id", railway, *parameters)
    return list(map(_word, rows))


async def add(db: Database, railway: str, word: Word, *, is_waiting: bool) -> Word:
    [(word_id,)] = await db.run(
        "INSERT INTO words VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?) RETURNING id",
        *(railway, word.sender.id, word.post, _json(word.sender_address), _json(word.address)),
        *(word.text, stamp(word.at), is_waiting),
    )
    return replace(word, id=word_id)


async def note_received(db: Database, word: Word, person: Person) -> None:
    await db.run("UPDATE words SET is_waiting = 0 WHERE id = ?", word.id)
    await db.run("INSERT OR REPLACE INTO last_words VALUES (?, ?)", person.id, word.id)


async def by_id(db: Database, railway: str, word_id: int) -> Word | None:
    return next(iter(await _where(db, railway, "words.id = ?", word_id)), None)


async def last_received(db: Database, railway: str, person: Person) -> Word | None:
    latest = "words.id = (SELECT word_id FROM last_words WHERE last_words.person_id = ?)"
    return next(iter(await _where(db, railway, latest, person.id)), None)


async def sent_since(db: Database, railway: str, sender: Person, since: datetime) -> list[Word]:
    return await _where(db, railway, "person_id = ? AND at >= ?", sender.id, stamp(since))


async def waiting(db: Database, railway: str) -> list[Word]:
    return await _where(db, railway, "is_waiting")


async def rename_places(db: Database, railway: str, renamed: Mapping[str, str]) -> None:
    """Have the words that wait, and the way back for an answer, follow their stations into a new version."""
    for column in ("address", "sender_address"):
        await db.run(
            f"""UPDATE words SET {column} = json_set({column}, '$.place', names.value) FROM json_each(?) AS names
                WHERE railway = ? AND names.key = json_extract({column}, '$.place')""",
            *(json.dumps(dict(renamed)), railway),
        )
