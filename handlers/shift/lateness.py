"""What is said about a message that was long on its way."""

from datetime import datetime

from handlers.catalogue.desk import FRESH_FOR, Desk
from handlers.replies import wording


def when(desk: Desk, moment: datetime) -> str:
    """Return the time of day, with the date unless that is today's."""
    is_today = wording.local(moment).date() == wording.local(desk.now).date()
    return f"kl. {wording.time_of_day(moment)}" if is_today else wording.moment(moment)


def delayed(desk: Desk) -> str:
    return f"Försenat: skickat {when(desk, desk.sent_at)}, framme kl. {wording.time_of_day(desk.now)}."


def too_old() -> str:
    return f"Meddelandet är för gammalt, över {FRESH_FOR.seconds // 60} minuter, och läget kan ha ändrats."
