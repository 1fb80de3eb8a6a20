"""What a case wants of a reply."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from handlers.replies.reply import Reply


def faults(reply: Reply, want: Mapping[str, Any], said: str | None = None) -> list[str]:
    """Return the keys of `want` that the reply fails. `said` stands in for its text and buttons."""
    text = "\n".join([reply.text, *reply.choices]) if said is None else said
    told = {each.name for each in reply.notices}
    checks: dict[str, Callable[[Any], bool]] = {
        "status": lambda allowed: reply.status in allowed.split("|"),
        "has": lambda parts: all(re.search(part, text, re.IGNORECASE | re.DOTALL) for part in parts),
        "lacks": lambda parts: not any(re.search(part, text, re.IGNORECASE | re.DOTALL) for part in parts),
        "sent_to": lambda names: told >= set(names),
        "sent_nothing": lambda _: not told,
    }
    wanted = {"status": "answer", **want}
    return [
        key
        for key, value in wanted.items()
        if not (checks[key](value) if key in checks else reply.data.get(key) == value)
    ]
