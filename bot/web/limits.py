"""How fast one user or one address may ask."""

import time
from dataclasses import dataclass, field


@dataclass
class Allowance:
    """A token bucket for each key."""

    burst: int
    per_second: float
    # When each bucket is full again.
    _full_at: dict[str, float] = field(default_factory=dict)

    def take(self, key: str) -> bool:
        now = time.monotonic()
        full_at = max(self._full_at.get(key, now), now) + 1 / self.per_second
        if full_at - now > self.burst / self.per_second:
            return False
        if len(self._full_at) > 10_000:
            self._full_at = {other: at for other, at in self._full_at.items() if at > now}
        self._full_at[key] = full_at
        return True
