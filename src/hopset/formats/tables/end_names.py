"""The names that tables give to the two ends of an edge."""

import re
from collections.abc import Sequence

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
_MARKERS = [
    ("from", "to"),
    ("source", "target"),
    ("source", "destination"),
    ("src", "dst"),
    ("src", "dest"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("orig", "dest"),
    ("start", "end"),
    ("a", "b"),
    ("u", "v"),
    ("1", "2"),
]
_WORD = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][a-z]*|\d+")
_NO_VERTEX = re.compile(
    r"[xyz]|ts|.*(time|date|day|year|lat|latitude|lon|lng|longitude|coord|weight|length|dist|distance|cost|value).*"
)
_ID = re.compile(r".*(id|node|vertex|code)")


def end_columns(names: Sequence[str]) -> tuple[int, int] | None:
    """The two columns whose names are a usual pair, such as source and target."""
    keys = [name_key(name) for name in names]
    for patterns in _PAIRS:
        tails, heads = ([x for x, key in enumerate(keys) if pattern.fullmatch(key)] for pattern in patterns)
        if tails and heads and tails[0] != heads[0]:
            return tails[0], heads[0]
    return None


def paired_columns(names: Sequence[str]) -> list[tuple[int, int]]:
    """Columns whose names differ only by a marker, as from_stop_id and to_stop_id do, or a1 and a2.

    If some of those pairs are named as ids, only they are listed.
    """
    pairs = {}
    for tail_marker, head_marker in _MARKERS:
        heads = {stem: x for x, name in enumerate(names) for stem in stems(name, head_marker)}
        for x, name in enumerate(names):
            for stem in stems(name, tail_marker):
                if stem in heads and heads[stem] != x and not _NO_VERTEX.fullmatch(stem):
                    pairs[x, heads[stem]] = stem
    of_ids = [pair for pair, stem in pairs.items() if _ID.fullmatch(stem)]
    return sorted(of_ids or pairs)


def stems(name: str, marker: str) -> list[str]:
    """What is left of a name without the marker, which is one of its words or else begins or ends it."""
    words = [word.casefold() for word in _WORD.findall(name[:100])]
    found = ["".join(words[:at] + words[at + 1 :]) for at, word in enumerate(words) if word == marker]
    key = name_key(name)
    if not found and key.startswith(marker) and (len(marker) > 1 or _ID.fullmatch(key[1:])):
        found.append(key.removeprefix(marker))
    return [stem for stem in found if stem]
