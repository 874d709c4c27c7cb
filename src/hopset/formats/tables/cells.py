"""Cut a few sample lines into cells, to judge a table by. The scan cuts the whole of it."""

import csv
import re
from collections import Counter

from hopset.formats.source import is_count

_NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?")
_WORD = re.compile(r'"((?:[^"]|"")*+)"|([^ \t]+)')


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def split_cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [quoted or word for quoted, word in _WORD.findall(re.sub(r"[ \t]#([ \t].*|$)", "", line))]
    try:
        return [x.strip() for x in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return [line]


def cells_of(line: str, separator: str) -> list[str]:
    """Without the empty ones at the end."""
    row = split_cells(line, separator)
    while row and not row[-1]:
        row.pop()
    return row


def usual_width(rows: list[list[str]]) -> int:
    widths = [len(row) for row in rows if not (len(row) == 1 and is_count(row[0]))]
    return Counter(widths).most_common(1)[0][0] if widths else 0
