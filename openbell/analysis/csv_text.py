"""A table's rows as CSV. No text in it can become a spreadsheet's formula."""

import re
from typing import Final

from openbell.analysis.table_rows import BOOLEAN, INTEGER, MONEY, PRICE, Columns, Row
from openbell.model.prices import format_price
from openbell.model.times import to_datetime
from openbell.venue.fees import format_fee

_SECOND: Final = 1_000_000_000
_MOST_KEPT: Final = 20_000  # cells whose text is remembered, of each kind
_is_plain: Final = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.:/ ()-]*").fullmatch
# A leading apostrophe is doubled too, so that taking one off always gives the client's own text.
_is_formula: Final = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|['\t\r\n]").match


def cell(text: str) -> str:
    if not text or _is_plain(text):
        return text
    quoted = text.replace('"', '""')
    return f'"\'{quoted}"' if _is_formula(text) else f'"{quoted}"'


class CsvText:
    def __init__(self, columns: Columns) -> None:
        self.heading: str = ",".join([name for name, _ in columns]) + "\n"
        self._kinds = [kind for _, kind in columns]
        self._texts: dict[str, str] = {}
        self._prices: dict[int, str] = {}
        self._second = -1
        self._clock = ""  # of that second
        self._offset = ""

    def lines(self, rows: list[Row]) -> str:
        """Column by column, since a value mostly repeats the one above it."""
        width = len(self._kinds)
        cells = [""] * (width * len(rows))
        for column in range(width):
            kind, at = self._kinds[column], column
            above: object = None
            text = ""
            for row in rows:
                value: object = row[column]
                if value is not above:
                    above, text = value, self._text(kind, value)
                cells[at] = text
                at += width
        lines = [",".join(cells[at : at + width]) for at in range(0, len(cells), width)]
        lines.append("")
        return "\n".join(lines)

    def _text(self, kind: str, value: object) -> str:
        if isinstance(value, str):
            text = self._texts.get(value)
            if text is None:
                if len(self._texts) >= _MOST_KEPT:
                    self._texts = {}
                text = self._texts[value] = cell(value)
            return text
        if kind == BOOLEAN:
            return "true" if value else "false"
        if not isinstance(value, int):
            return ""
        if kind == INTEGER:
            return str(value)
        if kind == MONEY:
            return format_fee(value)
        if not value:
            return ""
        return self._price(value) if kind == PRICE else self._time(value)

    def _price(self, price: int) -> str:
        text = self._prices.get(price)
        if text is None:
            if len(self._prices) >= _MOST_KEPT:
                self._prices = {}
            text = self._prices[price] = format_price(price)
        return text

    def _time(self, time_ns: int) -> str:
        second = time_ns // _SECOND
        if second != self._second:
            text = to_datetime(second * _SECOND).isoformat()
            self._second, self._clock, self._offset = second, text[:19], text[19:]
        return f"{self._clock}.{str(_SECOND + time_ns % _SECOND)[1:]}{self._offset}"
