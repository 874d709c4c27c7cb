"""One vertex under several spellings: 2, 2.0 and "2", or two Unicode forms of a name.

A whole number is one id however it is written. Other labels that differ only in form stay apart, since they
may be meant to, and get a warning.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from numbers import Integral, Real
from typing import NamedTuple

import numpy as np

from hopset.arrays import Array

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,18}")
_NUMBER = re.compile(
    r"[+-]?(0|[1-9][0-9]{0,40})(?P<fraction>\.[0-9]{0,40}|,0{1,2}|,[0-9]{1,40}(?=[eE]))?"
    r"(?P<exponent>[eE][+-]?[0-9]{1,3})?"
)
_NUMBER_STARTS = tuple("+-0123456789")
_LIKE_A_NUMBER = re.compile(r"\0[-+.0-9][-+.,0-9eE]*+\0")
_COULD_BE_A_NAME = re.compile(r"[0-9]+[eE][0-9]+|[+-]?[0-9]+,0+")
"""Among names, 1e5 may be hexadecimal and 2,0 a point of a grid."""
_EXACT_FLOATS = 2**53
_SPREADSHEET_ROUNDS_FROM = 10**11
_INVISIBLE = re.compile(
    "[\N{SOFT HYPHEN}\N{ZERO WIDTH SPACE}\N{LEFT-TO-RIGHT MARK}\N{RIGHT-TO-LEFT MARK}\ufeff]"
)
_LEAST_WORD = 3
_COMPARABLE = (str, int, float)


class Ids(NamedTuple):
    ids: Array
    """One for each label given, so they may repeat. They are int64 if all are integers that fit."""
    were_respelt: bool
    warnings: list[str]


def whole_number(label: object) -> int | None:
    """The integer that a number or a text stands for, if any. With a leading zero, 007 is a name."""
    if isinstance(label, str):
        if not _NUMBER.fullmatch(label):
            return None
        value = Decimal(label.replace(",", "."))
        return int(value) if value == value.to_integral_value() else None
    if isinstance(label, Integral):
        return None if isinstance(label, bool) else int(label)
    if isinstance(label, Real | Decimal) and np.isfinite(float(label)) and label == int(float(label)):
        return int(float(label))
    return None


def ids_of_text(names: Sequence[str] | Array) -> Ids:
    """The ids of a file's distinct names: integers if all are whole numbers, and otherwise text."""
    if all(map(_INTEGER.fullmatch, names)):
        values = list(map(int, names))
        if _fit_int64(values):
            return Ids(np.array(values, np.int64), were_respelt=False, warnings=[])
    texts = names.tolist() if isinstance(names, np.ndarray) else list(names)
    if not _where_like_numbers("\0".join(texts), texts):
        return Ids(np.fromiter(texts, object, len(texts)), were_respelt=False, warnings=[])
    return _ids(texts, keep_lone_text=False)


def ids_of_values(labels: Array) -> Ids:
    """The same for distinct Python values. Strings stay so, unless numbers come in another form too."""
    return _ids(labels.tolist(), keep_lone_text=True)


def _ids(labels: list[object], keep_lone_text: bool) -> Ids:
    numbers = _whole_numbers(labels)
    warnings = _rounding_warnings({labels[at]: number for at, number in numbers.items()})
    values = list(numbers.values())
    is_lone_text = len(set(values)) == len(values) and all(isinstance(labels[at], str) for at in numbers)
    if len(values) == len(labels) and _fit_int64(values) and not (keep_lone_text and is_lone_text):
        return Ids(np.array(values, np.int64), were_respelt=True, warnings=warnings)
    ids, were_respelt = _merged_among_names(labels, numbers)
    return Ids(ids, were_respelt, warnings)


def _whole_numbers(labels: list[object]) -> dict[int, int]:
    """By position, the value of each label that is a whole number."""
    candidates = (
        at for at, label in enumerate(labels) if not isinstance(label, str) or _NUMBER.fullmatch(label)
    )
    return {at: number for at in candidates if (number := whole_number(labels[at])) is not None}


def _merged_among_names(labels: list[object], numbers: dict[int, int]) -> tuple[Array, bool]:
    """The labels, with one spelling for each number that had several; and whether any had."""
    spellings = defaultdict(list)
    for at, number in numbers.items():
        if not _COULD_BE_A_NAME.fullmatch(str(labels[at])):
            spellings[number].append(at)
    ids = np.fromiter(labels, object, len(labels))
    repeated = {number: places for number, places in spellings.items() if len(places) > 1}
    for number, places in repeated.items():
        is_text = all(isinstance(labels[at], str) for at in places)
        ids[places] = str(number) if is_text else number
    return ids, bool(repeated)


def _fit_int64(values: list[int]) -> bool:
    return min(values, default=0) >= -(2**63) and max(values, default=0) < 2**63


def _rounding_warnings(values: dict[object, int]) -> list[str]:
    for label, value in values.items():
        if _looks_rounded(label, abs(value)):
            return [rounded_ids_warning(label)]
    return []


def rounded_ids_warning(example: object) -> str:
    return (
        f"ids such as {example!s:.40} look rounded, as by a spreadsheet or by floats, so several vertices "
        "may have become one; export the ids again as text or as integers"
    )


def _looks_rounded(label: object, size: int) -> bool:
    if not isinstance(label, str):
        return isinstance(label, float) and size > _EXACT_FLOATS
    parts = _NUMBER.fullmatch(label)
    if parts is None or not (parts["fraction"] or parts["exponent"]) or _COULD_BE_A_NAME.fullmatch(label):
        return False
    written = len(Decimal(label.replace(",", ".")).as_tuple().digits)
    # R writes 100000 as 1e+05, which loses nothing. A writer that gives several digits has run out of them.
    lacks_digits = written < len(str(size)) and (written >= 4 or size >= _SPREADSHEET_ROUNDS_FROM)
    return lacks_digits or size > _EXACT_FLOATS


def look_alike_warnings(labels: Array) -> list[str]:
    """A warning, if some of these distinct labels differ only in form."""
    if labels.dtype != object:
        return []
    first_of_form: dict[object, object] = {}
    pairs = []
    for label in _possible_look_alikes(labels):
        first = first_of_form.setdefault(_form(label), label)
        if first is not label:
            pairs.append((first, label))
    # One 007 beside a 7 may be two names. Several such pairs suggest that a column has lost its zeros.
    if not pairs or (len(pairs) == 1 and any(map(_has_leading_zero, pairs[0]))):
        return []
    first, second = pairs[0]
    more = f", as do {len(pairs) - 1:,} more pairs" if len(pairs) > 1 else ""
    return [
        f"the vertices {first!a:.60} and {second!a:.60} differ only in form{more}, but are kept apart; "
        "if they are the same, spell them alike"
    ]


def _possible_look_alikes(labels: Array) -> list[str | float]:
    """A quick sieve, on all labels as one text. It keeps numbers, and what is equal but for its form."""
    given = labels.tolist()
    try:
        written = "\0".join(given)
    except TypeError:  # Not all are strings.
        given = [label for label in given if isinstance(label, _COMPARABLE)]
        written = "\0".join(map(str, given))
    text = "".join(_in_one_unicode_form(written).casefold().split())
    keys = text.split("\0")
    if len(keys) != len(given):
        return given
    candidates = {*_where_like_numbers(text, keys), *_where_hashes_repeat(keys)}
    return [given[at] for at in sorted(candidates)]


def _where_hashes_repeat(texts: list[str]) -> list[int]:
    """The positions of all texts that repeat, and rarely of others. Sorting hashes is faster than a set."""
    hashes = np.fromiter(map(hash, texts), np.int64, len(texts))
    ordered = np.sort(hashes)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    return np.flatnonzero(np.isin(hashes, repeated)).tolist()


def _where_like_numbers(joined: str, texts: list[str]) -> list[int]:
    """The positions of those texts that look like numbers. `joined` has them all, between NULs."""
    if not _LIKE_A_NUMBER.search(f"\0{joined}\0"):
        return []
    return [at for at, text in enumerate(texts) if _LIKE_A_NUMBER.fullmatch(f"\0{text}\0")]


def _in_one_unicode_form(text: str) -> str:
    return text if text.isascii() else _INVISIBLE.sub("", unicodedata.normalize("NFKC", text))


def _form(label: str | float) -> object:
    """A label without its Unicode form, a number's notation, or a word's case and spacing."""
    text = _in_one_unicode_form(str(label))
    words = " ".join(text.split())
    if words.startswith(_NUMBER_STARTS):
        unpadded = words.lstrip("0") if words.isdigit() else words
        if _NUMBER.fullmatch(unpadded or "0") and "," not in words:
            return Decimal(unpadded or "0")
    if len(words) < _LEAST_WORD:  # In short codes, case and spacing are often all the difference there is.
        return text
    is_prose = " " in words or (words.isalpha() and (words.islower() or words.isupper() or words.istitle()))
    return words.casefold() if is_prose else words


def _has_leading_zero(label: object) -> bool:
    return isinstance(label, str) and len(label) > 1 and label.startswith("0") and label.isdigit()
