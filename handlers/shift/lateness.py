"""What is said about a message that was long on its way."""

from handlers.catalogue.desk import FRESH_FOR, Desk
from handlers.replies import wording


def _sent(desk: Desk) -> str:
    is_today = wording.local(desk.sent_at).date() == wording.local(desk.now).date()
    return f"kl. {wording.time_of_day(desk.sent_at)}" if is_today else wording.moment(desk.sent_at)


def delayed(desk: Desk) -> str:
    return f"Försenat: skickat {_sent(desk)}, framme kl. {wording.time_of_day(desk.now)}."


def too_old() -> str:
    return f"Meddelandet är för gammalt, över {FRESH_FOR.seconds // 60} minuter, och läget kan ha ändrats."
