"""Vertex labels as text in a file, and the way back."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from hopset.arrays import Array
from hopset.errors import GraphError
from hopset.formats.source import Source
from hopset.graph.labels import Labels

# Text that already has apostrophes before a formula gets one more, so that taking one off is always right.
_FORMULA = r"'*[=+\-@\t\r]"
_GUARDED = re.compile("'" + _FORMULA)
_COMMENT = re.compile(rb"^[c%] hopset (labels from|label) ([^\n]*)", re.MULTILINE)


def label_column(labels: Array, for_csv: bool) -> Any:
    """Labels as a PyArrow array: int64 if the array is of integers, else strings.

    For CSV, text that a spreadsheet would run as a formula gets an apostrophe in front.
    """
    import pyarrow as pa
    import pyarrow.compute as pc

    if labels.dtype.kind == "i":
        return pa.array(labels, pa.int64())
    texts = [str(label).encode(errors="backslashreplace") for label in labels.tolist()]
    column = pa.array(texts, pa.large_string())
    return pc.replace_substring_regex(column, f"(?s)^({_FORMULA}.*)", r"'\1") if for_csv else column


def unguarded(labels: Labels) -> Labels:
    """Take off the apostrophes that `label_column` puts before formulas."""
    if labels.array.dtype != object:
        return labels
    given = labels.array.tolist()
    if "'" not in "".join(given):
        return labels
    names = [name[1:] if _GUARDED.match(name) else name for name in given]
    return (
        Labels(names, were_respelt=labels.were_respelt)
        if names != given and len(set(names)) == len(names)
        else labels
    )


def storable(labels: Array) -> list[int | str]:
    """Integers and strings as they are, and any other label as text."""
    items = [label if type(label) is int else str(label) for label in labels.tolist()]
    if labels.dtype == object and len(set(items)) < len(items):
        raise GraphError("two vertices have labels that are the same as text; relabel one to export them")
    return items


def first_of_run(labels: Array) -> int | None:
    """The first label, if the labels count up by one from it."""
    counts_up = labels.dtype != object and len(labels) and (np.diff(labels) == 1).all()
    return int(labels[0]) if counts_up and labels[0] <= labels[-1] else None


def label_comments(labels: Array, mark: str) -> Iterator[bytes]:
    """Comment lines that carry the labels, for a format that numbers its vertices from 1."""
    first = first_of_run(labels)
    if first is None:
        yield from (f"{mark} hopset label {json.dumps(label)}\n".encode() for label in storable(labels))
    elif first != 1:
        yield f"{mark} hopset labels from {first}\n".encode()


def numbered_labels(source: Source, n: int, header_end: int) -> Labels:
    """The labels that `label_comments` left before `header_end`, or else 1..n."""
    source.check_vertices(n)
    found = _COMMENT.findall(source.data, 0, header_end)
    if not found:
        return Labels(range(1, n + 1))
    listed = b",".join(text for _, text in found)
    return stored_labels(source, listed if found[0][0] == b"labels from" else b"[%b]" % listed, n)


def stored_labels(source: Source, text: bytes, n: int) -> Labels:
    """The n labels that JSON gives, as a list or as the first of a run."""
    source.check_vertices(n)
    try:
        stored = json.loads(text)
    except (ValueError, RecursionError):
        stored = None
    if type(stored) is int and -(2**63) <= stored <= 2**63 - n:
        return Labels(np.arange(n) + stored)
    if isinstance(stored, list) and len(stored) == n and all(type(x) in (int, str) for x in stored):
        return Labels(stored)
    raise source.error(f"the vertex labels stored in it are damaged, or are not {n:,} in number")
