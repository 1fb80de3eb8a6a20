import asyncio
import os
import platform
import sys
import tempfile
from pathlib import Path

from tools.benchmark import answers, imports, pages, serving, stalls

_PARTS = {
    "answers": answers.answer_times,
    "scale": answers.at_scale,
    "imports": imports.large_files,
    "serving": serving.against_echo,
    "pages": pages.open_pages,
    "stalls": stalls.longest_stalls,
    "danger": stalls.danger_first,
}


async def _main() -> None:
    print(f"Python {platform.python_version()}, {platform.system()} {platform.machine()}, {os.cpu_count()} CPUs")
    for name in sys.argv[1:] or _PARTS:
        with tempfile.TemporaryDirectory() as folder:
            print(f"\n| {name} | measured | target |\n|---|--:|--:|")
            async for row in _PARTS[name](Path(folder)):
                print(f"| {' | '.join(row)} |", flush=True)


asyncio.run(_main())
