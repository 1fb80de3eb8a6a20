"""The way to the boards, and the links that show them to a screen."""

from datetime import timedelta
from typing import Final

from handlers.catalogue.desk import Desk, require_admin
from handlers.catalogue.entries import Verb
from handlers.documents.qr_code import qr_code
from handlers.language.actions.admin import CloseBoardLinks, ShowBoard
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply
from handlers.shift.shift import Shift
from knowledge.operations import links

_LASTS: Final = timedelta(days=365)


def with_link(reply: Reply, link: str, to: str) -> Reply:
    return reply.but(data={**reply.data, "link": link}, link=link, documents=(qr_code(link, to, f"QR-kod till {to}"),))


async def _board(_: ShowBoard, desk: Desk) -> Reply:
    book, address = (await Shift.open(desk)).book, f"{desk.options.web_url}/tavla"
    if not desk.options.web_url:
        raise Refused("Tavlan visas i webbläsare. Starta boten med ”tklbot web”, eller sätt TKLBOT_WEB_LISTEN.")
    headline = f"Tavlan för {book.manifest.short_title}"
    if not desk.speaker.is_admin:
        about = "Den öppnas i en webbläsare där du är medlem. En administratör kan ge en länk för andra skärmar."
        return Reply.of(headline, [address, about], data={"link": address}).but(link=address)
    link = f"{address}?nyckel={await links.new_board_link(desk.db, book.id, desk.now + _LASTS)}"
    about = (
        f"Den som har länken ser tavlorna, men kan inte ändra något. Den gäller till "
        f"{wording.day((desk.now + _LASTS).date())}, eller tills du skriver ”{CloseBoardLinks().spelled()}”."
    )
    return with_link(Reply.of(headline, [link, about]).but(private=True), link, "tavlan")


async def _close(_: CloseBoardLinks, desk: Desk) -> Reply:
    require_admin(desk)
    return Reply.of(f"Länkar till tavlan som slutar gälla: {await links.close_board_links(desk.db)}.")


ENTRIES = (
    Verb(
        name="tavla",
        summary="linjen på en skärm; admin får en länk som bara visar",
        does={ShowBoard: _board},
    ),
    Verb(
        name="stäng tavellänkar",
        summary="admin: gör alla länkar till tavlan ogiltiga",
        does={CloseBoardLinks: _close},
    ),
)
