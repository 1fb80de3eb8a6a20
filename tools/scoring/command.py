"""The command line that the scorers share."""

import argparse
import asyncio
import tempfile
from collections.abc import Callable, Coroutine, Mapping
from pathlib import Path
from typing import Any


def main(report: Callable[..., Coroutine[None, None, None]], about: str | None, **options: Mapping[str, Any]) -> None:
    """Run a scorer's report on the files that the command line names. It gets each of its own `options` by name."""
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--figures", action="store_true", help="print no misses")
    parser.add_argument("--data", type=Path, help="a data folder to use, so that its search index is built only once")
    for name, settings in options.items():
        parser.add_argument(f"--{name}", **settings)
    asked = parser.parse_args()
    own = {name: getattr(asked, name) for name in options}
    with tempfile.TemporaryDirectory() as folder:
        asyncio.run(report(asked.files, asked.data or Path(folder), shows_misses=not asked.figures, **own))
