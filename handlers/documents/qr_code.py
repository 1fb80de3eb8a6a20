"""A link as a picture to scan."""

from itertools import groupby
from typing import Final

from handlers.replies.document import Document, Drawing, Path

_MODULE: Final = 6
_QUIET: Final = 4


def qr_code(link: str, name: str, title: str) -> Document:
    import segno

    rows = list(segno.make_qr(link).matrix_iter(border=_QUIET))
    paths = []
    for index, row in enumerate(rows):
        left, y = 0, (index + 0.5) * _MODULE
        for is_dark, run in groupby(row):
            right = left + len(list(run)) * _MODULE
            if is_dark:
                paths.append(Path(points=[(left, y), (right, y)], colour="#000000", width=_MODULE))
            left = right
    side = len(rows) * _MODULE
    return Document(name=name, format="png", title=title, blocks=[Drawing(width=side, height=side, paths=paths)])
