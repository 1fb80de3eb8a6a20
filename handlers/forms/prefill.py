"""A form written on one line, cut into its fields."""

import re
from dataclasses import replace

from handlers.forms.form import Field, Form, Setting

_SEPARATORS = " ,;:.\n"
_WORD = re.compile(r"(?<=\s)\S")
# In characters. The line is read anew from each word within this reach of its end.
_LONGEST_PART = 120


def _labelled_later(field: Field, line: str, setting: Setting) -> tuple[str, str] | None:
    """A part that names itself may stand after the free text: "spårarbete sth 30"."""
    for word in _WORD.finditer(line, max(len(line) - _LONGEST_PART, 0)):
        found = field.find(line[word.start() :], setting)
        if found and not found.rest.strip(_SEPARATORS) and re.match(r"sth|t[åa]g", found.text, re.IGNORECASE):
            return found.text, line[: word.start()].rstrip(" ,;")
    return None


def unasked_parts(form: Form, line: str, setting: Setting) -> tuple[dict[str, str], str]:
    """Return the answers to fields without a step that begin or end the line, and the rest of it."""
    parts = {}
    for field in (field for field in form.fields if field.is_unasked):
        for start in (0, *(word.start() for word in _WORD.finditer(line, max(len(line) - _LONGEST_PART, 0)))):
            if (found := field.find(line[start:], setting)) and not (start and found.rest.strip(_SEPARATORS)):
                parts[field.name], line = found.text, f"{line[:start]}{found.rest}".strip(_SEPARATORS)
                break
    return parts, line


def split_line(form: Form, line: str, setting: Setting) -> tuple[dict[str, str], str]:
    """The fields may come in any order. The rest is the free text or, in a form with none, left over."""
    parts: dict[str, str] = {}
    while line := line.lstrip(_SEPARATORS):
        known = replace(setting, answers=parts)
        open_fields = [field for field in form.fields if field.when(parts) and field.name not in parts]
        hit = next(((field, found) for field in open_fields if (found := field.find(line, known))), None)
        if hit is None:
            break
        parts[hit[0].name], line = hit[1].text, hit[1].rest
    for field in reversed(form.fields):
        if (
            line
            and field.name not in parts
            and not field.free_text
            and (later := _labelled_later(field, line, setting))
        ):
            parts[field.name], line = later
    line = line.removeprefix("- ").removeprefix("– ")
    # "tåg 1651 och 1652 …" names a second train, which must not pass for a remark.
    free = None if re.match(r"(?:och|&) ?(?:tåg )?[0-9]", line) else form.free_field
    return (parts | {free.name: line}, "") if line and free else (parts, line)
