"""The books: their format, their checks, what can be looked up in them, and `books.db`."""

from knowledge.old_paths import re_export

re_export(
    __name__,
    {
        "braking": "lookups.braking",
        "columns": "files.columns",
        "problems": "checks.problems",
        "reader": "files.reader",
        "spans": "lookups.spans",
        "xpln_calls": "importing.xpln_calls",
    },
)
