"""After a restore: the entry that explains it, and the word to every post."""

from datetime import datetime

from handlers.replies import wording
from handlers.replies.reply import Notice
from handlers.shift.traffic_day import traffic_date
from knowledge.operations import orders, people, railways, register
from knowledge.operations.database import Database
from knowledge.operations.register import Entry
from knowledge.operations.restoring import Replaced


def skipped(last: int, floor: int) -> str:
    return f"Ordernummer {floor if floor == last + 1 else f'{last + 1}–{floor}'} hoppas över"


async def _explain(db: Database, railway: str, now: datetime, *, is_blank: bool) -> str:
    days = await railways.days(db, railway, limit=1)
    day = days[0] if days else await railways.begin_day(db, railway, traffic_date(now), now)
    lost = f"efter {wording.moment(day.active_at)}" if days else "tidigare"
    what = "har börjat om, eftersom databasen var skadad" if is_blank else "är återställd från en säkerhetskopia"
    text = f"Boten {what}. Order och anmälningar som gjorts {lost} saknas."
    last, floor = await orders.last_number(db, railway), await orders.floor(db, railway)
    if floor > last:
        text += f" {skipped(last, floor)}, eftersom de kan vara utdelade."
    entry = Entry(now, None, "administratör", "restore", text)
    await register.append(db, day.id, await people.the_bot(db), entry, is_activity=False)
    return text


async def announce(
    db: Database, replaced: Replaced, realm: str, now: datetime, *, is_blank: bool = False
) -> list[Notice]:
    """Those in `realm` are told who hold a post in either database: a post taken since the backup is lost."""
    notices = []
    for railway in sorted({*await railways.in_use(db), *replaced.numbers, *dict(replaced.holders)} - {""}):
        text = await _explain(db, railway, now, is_blank=is_blank)
        advice = (
            "Linjen kan se fri ut fast den inte är det. Stäm av läget, din post och dina order innan något tåg går."
        )
        holders = [post.holder.user_id for post in await railways.posts(db, railway=railway)]
        holders += [user_id for where, user_id in replaced.holders if where == railway] + replaced.untold
        if railways.parts(railway)[0] == realm:
            notices += [Notice.of(each, "", [text, advice], ["läget"]) for each in dict.fromkeys(holders) if each]
    return notices
