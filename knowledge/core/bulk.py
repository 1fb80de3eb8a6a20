"""Making very many objects at once."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def in_bulk() -> Iterator[None]:
    """Without the garbage collector, which would go through the growing table again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            if gc.get_count()[0] > 500_000:
                # Straight to the oldest generation, instead of being gone through on the way there.
                gc.freeze()
                gc.unfreeze()
            gc.enable()
