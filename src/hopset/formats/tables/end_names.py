"""The names that tables give to the two ends of an edge."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from hopset.graph.attributes import name_key

_NOUN = "(?:node|vertex|n|v)?(?:id|name|label)?"
_PAIRS = [
    (re.compile(f"{_NOUN}(?:{tail}){_NOUN}"), re.compile(f"{_NOUN}(?:{head}){_NOUN}"))
    for tail, head in [
        ("source|src", "target|tgt|dst|dest|destination|sink"),
        ("from", "to"),
        ("origin|orig", "dest|destination"),
        ("u", "v"),
        ("tail", "head"),
        ("start|init", "end|term"),
        ("i|row", "j|col|column"),
        ("parent", "child"),
        ("sender", "receiver|recipient"),
    ]
] + [(re.compile("(?:node|vertex|id)(?:id)?[1a]"), re.compile("(?:node|vertex|id)(?:id)?[2b]"))]
_CLEAR_MARKERS = [
    ("from", "to"),
    ("source", "target"),
    ("source", "destination"),
    ("src", "dst"),
    ("src", "dest"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("orig", "dest"),
]
_VAGUE_MARKERS = [("start", "end"), ("a", "b"), ("u", "v"), ("1", "2")]
"""These also tell two scores or two hours apart."""
_WORD = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][a-z]*|\d+")
_NO_VERTEX = re.compile(
    r"[xyz]|ts|lat|lon|lng|.*(time|date|day|hour|year|latitude|longitude|coord|weight|length|distance|cost|value)"
)
_ID = re.compile(r".*(id|node|vertex|code|station|stop)")


class ColumnPair(NamedTuple):
    tail: int
    head: int
    stem: str
    """What their names share."""
    is_clear: bool
    """Whether the names alone show that these are the ends."""


def end_columns(names: Sequence[str]) -> tuple[int, int] | None:
    """The two columns whose names are a usual pair, such as source and target."""
    keys = [name_key(name) for name in names]
    for patterns in _PAIRS:
        tails, heads = ([x for x, key in enumerate(keys) if pattern.fullmatch(key)] for pattern in patterns)
        if tails and heads and tails[0] != heads[0]:
            return tails[0], heads[0]
    return None


def paired_columns(names: Sequence[str]) -> list[ColumnPair]:
    """Columns whose names differ only by a marker, as from_stop_id and to_stop_id do, or gene1 and gene2.

    A pair that is not clear counts only if it is the first two columns with a name. If some pairs are named
    as ids, only they are listed.
    """
    first_two = [x for x, name in enumerate(names) if name_key(name) not in ("", "id")][:2]
    pairs = {}
    for markers in _VAGUE_MARKERS + _CLEAR_MARKERS:
        tails, heads = (
            {stem: x for x, name in enumerate(names) for stem in _stems(name, each)} for each in markers
        )
        for stem in tails.keys() & heads.keys():
            is_clear = markers in _CLEAR_MARKERS or _ID.fullmatch(stem) is not None
            ends = [tails[stem], heads[stem]]
            if ends[0] != ends[1] and not _NO_VERTEX.fullmatch(stem) and (is_clear or ends == first_two):
                pairs[tails[stem], heads[stem]] = ColumnPair(tails[stem], heads[stem], stem, is_clear)
    of_ids = [pair for pair in pairs.values() if _ID.fullmatch(pair.stem)]
    return sorted(of_ids or pairs.values())


def _stems(name: str, marker: str) -> list[str]:
    """What is left of a name without the marker, which is one of its words or else begins or ends it."""
    words = [word.casefold() for word in _WORD.findall(name[:100])]
    found = ["".join(words[:at] + words[at + 1 :]) for at, word in enumerate(words) if word == marker]
    key = name_key(name)
    if not found and key.startswith(marker) and (len(marker) > 1 or _ID.fullmatch(key[1:])):
        found.append(key.removeprefix(marker))
    return [stem for stem in found if stem]
