"""A quick look at a large workbook's XML, so that one past the limits is refused without being read.

It runs in the reader's process. What it cannot make out it leaves uncounted, since the limits are checked again later.
"""

import re
from collections.abc import Iterator
from html import unescape
from typing import Final

_TOP_BYTES: Final = 60_000
_TOP_ROWS: Final = 25
_XLSX_VALUE: Final = rb"([^>]*)>(?:<f[^>]*>[^<]*</f>|<f[^>]*/>)?(?:<v>|<is><t[^>]*>)([^<]*)"
_ODS_CELL: Final = rb"<table:(?:covered-)?table-cell([^>]*?)(?:/>|>(.*?)</table:(?:covered-)?table-cell>)"
_ODS_SINGLE: Final = rb"<table:table-cell(?! table:number-columns-repeated)[^>]*+(?:(?<=/)>|>.*?</table:table-cell>)"


def _plain(xml: bytes) -> str:
    return unescape(re.sub(rb"<[^>]*>", b"", xml).decode(errors="replace")).strip()


def shared_strings(xml: bytes) -> list[bytes]:
    return re.split(rb"<si ?/?>", xml)[1:]


class XlsxSheet:
    def __init__(self, xml: bytes, strings: list[bytes]) -> None:
        self._xml, self._strings = xml, strings
        self.cells = xml.count(b"</c>")

    def _text(self, attributes: bytes, value: bytes) -> str:
        is_shared = b't="s"' in attributes and value.isdigit() and int(value) < len(self._strings)
        return _plain(self._strings[int(value)] if is_shared else value)

    def top(self) -> list[tuple[int, list[str]]]:
        rows: dict[int, list[str]] = {}
        for letter, row, attributes, value in re.findall(
            rb'<c r="([A-Z])([0-9]+)"' + _XLSX_VALUE, self._xml[:_TOP_BYTES]
        ):
            rows.setdefault(int(row), [""] * 26)[letter[0] - ord("A")] = self._text(attributes, value)
        return list(rows.items())[:_TOP_ROWS]

    def values(self, column: int) -> set[str]:
        found = re.findall(rb'<c r="%c[0-9]+"' % (ord("A") + column) + _XLSX_VALUE, self._xml)
        return {self._text(*cell) for cell in set(found)}


class OdsSheet:
    def __init__(self, xml: bytes, start: int, end: int) -> None:
        self._xml, self._span = xml, (start, end)
        self.cells = xml.count(b" office:value-type=", start, end)

    def top(self) -> list[tuple[int, list[str]]]:
        start, end = self._span
        rows = []
        for row in self._xml[start : min(end, start + _TOP_BYTES)].split(b"<table:table-row")[1 : _TOP_ROWS + 1]:
            cells: list[str] = []
            for attributes, content in re.findall(_ODS_CELL, row, re.DOTALL):
                repeated = re.search(rb'columns-repeated="([0-9]+)"', attributes)
                cells += [_plain(content)] * min(int(repeated[1]) if repeated else 1, 26)
            rows.append(cells[:26])
        return list(enumerate(rows, 1))

    def values(self, column: int) -> set[str]:
        cell = rb"<table:table-row[^>]*+>(?>%s){%d}<table:table-cell[^>]*+><text:p>([^<]*)" % (_ODS_SINGLE, column)
        return set(map(_plain, set(re.compile(cell, re.DOTALL).findall(self._xml, *self._span))))


def ods_sheets(xml: bytes) -> Iterator[tuple[str, OdsSheet]]:
    starts = [*re.finditer(rb'<table:table table:name="([^"]*)"', xml)]
    for found, end in zip(starts, [*(each.start() for each in starts[1:]), len(xml)], strict=False):
        yield _plain(found[1]), OdsSheet(xml, found.end(), end)
