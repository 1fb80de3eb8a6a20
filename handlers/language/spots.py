"""A km post or a track among an action's words."""

from typing import Final

from handlers.language.tokens import pattern
from handlers.language.words import Words

_KM: Final = pattern(
    r"(?:(?:vid|på) )?(?:(?:kmp?|kilometer)\.? ?([-−]?[0-9]{1,4})(?:[.,]([0-9]{1,3})| ?\+ ?([0-9]{3}))?"
    r"|([0-9]{1,4}) ?\+ ?([0-9]{3}))(?! ?[-–—] ?[0-9])"
)
_TRACK: Final = pattern(r"(?:(?:på|till) )?(?:spår|sp\.?) ?([0-9]{1,2}[a-z]?|[ivx]{1,4})(?![\w:])")


def km_post(words: Words, at: int | None = None) -> str:
    """Take the first km post, or the one at a token, as a decimal number."""
    found = words.match(_KM) if at is None else words.match_at(_KM, at)
    if not found:
        return ""
    words.is_pointed = True
    return f"{(found[1] or found[4]).replace('−', '-')}.{found[2] or found[3] or found[5] or 0}"


def km_value(post: str) -> str:
    """From a post as it is shown, "−0+500", to the form that `km_post` reads it into."""
    return post.replace("+", ".").replace("−", "-")


def spelled_km(km: str) -> str:
    return km and f"km {km.rstrip('0').rstrip('.').replace('.', ',')}"


def station_track(words: Words) -> str:
    found = words.match(_TRACK)
    return found[1].upper() if found else ""
