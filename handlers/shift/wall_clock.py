"""From a time on a Swedish wall clock to a moment, also on the nights when summer time begins and ends."""

from datetime import UTC, datetime, time, timedelta

from handlers.replies import wording


def showings(hh_mm: str, around: datetime) -> list[datetime]:
    """Return the moments within a day of `around` when the clock shows the time, earliest first.

    In the hour that autumn repeats there are two, and in the hour that spring skips there is none.
    """
    local, shown = wording.local(around), time.fromisoformat(hh_mm)
    days = (local.date() + timedelta(days=offset) for offset in (-1, 0, 1))
    moments = {
        datetime.combine(day, shown.replace(fold=fold), local.tzinfo).astimezone(UTC) for day in days for fold in (0, 1)
    }
    return sorted(moment for moment in moments if wording.time_of_day(moment) == hh_mm)


def nearest(hh_mm: str, around: datetime, latest: datetime | None = None) -> datetime:
    """Return the showing that is closest to `around`, and if possible no later than `latest`."""
    found = showings(hh_mm, around)
    past = [moment for moment in found if latest is None or moment <= latest]
    return min(past or found, key=lambda moment: abs(moment - around))


def is_skipped(hh_mm: str, around: datetime) -> bool:
    """Return whether the clock jumps over the time in the night nearest to `around`."""
    return abs(nearest(hh_mm, around) - around) > timedelta(hours=13)


def whole_minutes(later: datetime, earlier: datetime) -> int:
    """Count minutes as a clock without seconds does."""
    return int(later.timestamp() // 60 - earlier.timestamp() // 60)
