"""Loading code and tables without the garbage collector's help."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def loading() -> Iterator[None]:
    """What is made meanwhile lives as long as the process, so the collector need not go through it, now or later."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        # A message makes thousands of objects, and nearly all go without its help.
        gc.set_threshold(20_000)
        gc.enable()
