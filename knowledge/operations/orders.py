"""Issued orders, numbered in sequence on each railway and never changed; and those that wait for consent."""

import json
import sqlite3
from dataclasses import asdict, dataclass
from datetime import date, datetime
from typing import Any, Final

from knowledge.core import effects
from knowledge.operations.database import Database, stamp
from knowledge.operations.order_content import Content, E, Wording
from knowledge.operations.people import Person, person_from
from knowledge.operations.railways import Day

_SELECT: Final = """
    SELECT orders.*, user_id, name, roles,
           (SELECT number FROM orders AS later WHERE later.railway = orders.railway AND later.cancels = orders.number)
           AS cancelled_by,
           (SELECT json_group_array(json_array(id, old, new)) FROM renumberings WHERE order_id = orders.id)
           AS renumbered,
           EXISTS (SELECT 1 FROM kept_orders WHERE order_id = orders.id AND kept_orders.day_id IS NULL) AS lasts,
           EXISTS (SELECT 1 FROM booked_orders WHERE order_id = orders.id) AS is_booked,
           (SELECT json_array(json(places), json(answers), post) FROM carried_orders WHERE order_id = orders.id)
           AS carried
    FROM orders JOIN people ON people.id = issuer_id"""


@dataclass(frozen=True)
class Order:
    id: int
    railway: str
    day_id: int
    number: int
    content: Content
    issuer: Person
    post: str
    issued_at: datetime
    cancelled_by: int | None
    # The old and new numbers of its trains, in the order of the changes.
    renumbered: tuple[tuple[str, str], ...] = ()
    # It holds until it is withdrawn.
    lasts: bool = False
    # The book lacks its stretch, so it counts everywhere.
    unplaced: bool = False
    # It is to take its track on a later day, and has not yet done so.
    is_booked: bool = False

    def effect(self, kind: type[E]) -> E | None:
        return self.content.effect(kind)

    @property
    def label(self) -> str:
        return f"{self.content.form} nr {self.number}"

    @property
    def meet_time(self) -> str | None:
        """When it was issued, by the meet clock if one ran."""
        return self.content.answers.get("_meet_time")

    def now_called(self, train: str) -> str:
        for old, new in self.renumbered:
            train = new if train == old else train
        return train

    @property
    def trains(self) -> tuple[str, ...]:
        """Those that it is addressed to, by their present numbers."""
        return tuple(dict.fromkeys(map(self.now_called, self.content.trains)))

    @property
    def named_trains(self) -> tuple[str, ...]:
        """Those that it is addressed to, and the other train of a meet."""
        other = self.content.answers.get("other")
        return tuple(dict.fromkeys([*self.trains, *([self.now_called(other)] if other else [])]))


@dataclass(frozen=True)
class Request:
    id: int
    person: Person
    form: str
    answers: dict[str, Any]


def _order(row: sqlite3.Row) -> Order:
    trains, as_issued = tuple(json.loads(row["trains"])), json.loads(row["answers"])
    # The releases stored none of these, and their S4 and S5 are acknowledged on S6.
    does, parts = getattr(effects, as_issued.pop("_does", ""), None), as_issued.pop("_parts", None)
    receipt = as_issued.pop("_receipt", "S6" if row["form"] in ("S4", "S5") else "")
    wording = Wording(parts["title"], tuple(map(tuple, parts["rows"])), parts["former"]) if parts else Wording()
    carried = json.loads(row["carried"]) if row["carried"] else None
    places, answers, post = carried or (json.loads(row["places"]), as_issued, row["post"])
    for_date = date.fromisoformat(row["for_date"]) if row["for_date"] else None
    content = Content(
        row["form"], answers, row["text"], trains, tuple(places), row["cancels"], for_date, does, wording, receipt
    )
    issuer, issued_at = person_from(row, "issuer_id"), datetime.fromisoformat(row["issued_at"])
    return Order(
        row["id"],
        row["railway"],
        row["day_id"],
        row["number"],
        content,
        issuer,
        post,
        issued_at,
        row["cancelled_by"],
        tuple((old, new) for _, old, new in sorted(json.loads(row["renumbered"]))),
        bool(row["lasts"]),
        is_booked=bool(row["is_booked"]),
    )


async def _where(db: Database, condition: str, *parameters: object) -> list[Order]:
    return [_order(row) for row in await db.run(f"{_SELECT} WHERE {condition}", *parameters)]


async def last_number(db: Database, railway: str) -> int:
    return int((await db.run("SELECT coalesce(max(number), 0) FROM orders WHERE railway = ?", railway))[0][0])


async def floor(db: Database, railway: str) -> int:
    """No new order gets this number or a lower one, since a restore may have lost orders that had them."""
    sql = "SELECT coalesce(max(number), 0) FROM order_floors WHERE railway IN (?, '')"
    return int((await db.run(sql, railway))[0][0])


async def issue(
    db: Database, railway: str, day: Day, content: Content, issuer: Person, post: str, now: datetime
) -> Order:
    number = max(await last_number(db, railway), await floor(db, railway)) + 1
    does = content.does.__name__ if content.does else ""
    answers = content.answers | {"_does": does, "_parts": asdict(content.parts), "_receipt": content.receipt}
    [(order_id,)] = await db.run(
        """INSERT INTO orders
               (railway, number, day_id, form, answers, text, trains, places, cancels, for_date,
                issuer_id, post, issued_at)
           VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
           RETURNING id""",
        *(railway, number, day.id, content.form, json.dumps(answers), content.text),
        *(json.dumps(content.trains), json.dumps(content.places), content.cancels),
        *(content.for_date and content.for_date.isoformat(), issuer.id, post, stamp(now)),
    )
    return await by_id(db, order_id)


async def by_id(db: Database, order_id: int) -> Order:
    return (await _where(db, "orders.id = ?", order_id))[0]


async def numbered(db: Database, railway: str, number: int) -> Order | None:
    return next(iter(await _where(db, "railway = ? AND number = ?", railway, number)), None)


async def of_day(db: Database, railway: str, day: Day) -> list[Order]:
    """Those issued on the day, and earlier ones that are for it or later or are kept."""
    former_date = day.set_back.former_date if day.set_back else day.date
    own = "SELECT ?1 UNION ALL SELECT id FROM days WHERE merged_into = ?1"
    # A clock that is set back must not revive the orders of the days that it seems to come before.
    is_live = "for_date >= ?4 OR (SELECT date FROM days WHERE days.id = day_id) <= ?3"
    # A meet's new session ends the orders for its date.
    sessions = """SELECT 1 FROM days WHERE days.railway = ?2 AND days.id > day_id AND days.id <= ?1
                  AND session > 1 AND days.date >= for_date"""
    ids = f"""SELECT id FROM orders WHERE day_id IN ({own})
              UNION SELECT id FROM orders WHERE railway = ?2 AND for_date >= ?3 AND ({is_live})
                    AND NOT EXISTS ({sessions})
              UNION SELECT order_id FROM kept_orders WHERE railway = ?2 AND day_id IS NULL
              UNION SELECT order_id FROM kept_orders WHERE railway = ?2 AND day_id = ?1"""
    return await _where(
        db,
        f"orders.id IN ({ids}) AND (SELECT coalesce(merged_into, id) FROM days WHERE id = day_id) <= ?1 "
        "ORDER BY number",
        *(day.id, railway, day.date.isoformat(), former_date.isoformat()),
    )


async def keep(db: Database, order: Order, day: Day | None = None) -> None:
    """For one more day or, with none, until it is withdrawn."""
    await db.run("INSERT OR REPLACE INTO kept_orders VALUES (?, ?, ?)", order.id, order.railway, day and day.id)


async def book(db: Database, order: Order) -> None:
    await db.run("INSERT INTO booked_orders VALUES (?)", order.id)


async def begin(db: Database, order: Order) -> None:
    """Note that a booked order has taken its track."""
    await db.run("DELETE FROM booked_orders WHERE order_id = ?", order.id)


async def carry(db: Database, order: Order) -> None:
    """Keep its places as they are in a new version of the book."""
    values = json.dumps(order.content.places), json.dumps(order.content.answers), order.post
    await db.run("INSERT OR REPLACE INTO carried_orders VALUES (?, ?, ?, ?)", order.id, *values)


async def let_go(db: Database, order: Order) -> None:
    await db.run("DELETE FROM kept_orders WHERE order_id = ?", order.id)


async def renumber(db: Database, order: Order, old: str, new: str) -> None:
    await db.run("INSERT INTO renumberings (order_id, old, new) VALUES (?, ?, ?)", order.id, old, new)


async def of_person(db: Database, person: Person, limit: int) -> list[Order]:
    """Issued by or delivered to the person, newest first."""
    ids = "SELECT id FROM orders WHERE issuer_id = ?1 UNION SELECT order_id FROM deliveries WHERE person_id = ?1"
    return await _where(db, f"orders.id IN ({ids} ORDER BY 1 DESC LIMIT ?2) ORDER BY orders.id DESC", person.id, limit)


async def add_request(db: Database, railway: str, person: Person, form: str, answers: dict[str, Any]) -> int:
    sql = "INSERT INTO requests (railway, person_id, form, answers) VALUES (?, ?, ?, ?) RETURNING id"
    return int((await db.run(sql, railway, person.id, form, json.dumps(answers)))[0][0])


async def requests(db: Database, railway: str) -> list[Request]:
    sql = "SELECT requests.*, user_id, name, roles FROM requests JOIN people ON people.id = person_id WHERE railway = ?"
    rows = await db.run(sql, railway)
    return [Request(row["id"], person_from(row, "person_id"), row["form"], json.loads(row["answers"])) for row in rows]


async def revise_request(db: Database, request: Request) -> None:
    await db.run("UPDATE requests SET answers = ? WHERE id = ?", json.dumps(request.answers), request.id)


async def close_request(db: Database, request: Request) -> None:
    await db.run("DELETE FROM requests WHERE id = ?", request.id)
