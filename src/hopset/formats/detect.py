"""Tell a file's format from its content. Its name only breaks the tie between METIS and an edge list."""

import re

from hopset.errors import FormatError
from hopset.formats.other_formats import ADJACENCY_LIST, is_ragged_adjacency_list
from hopset.formats.readers.dense_matrix import is_dense_matrix
from hopset.formats.source import Source, is_count
from hopset.storage.container import MAGIC

_SAMPLE_BYTES = 1 << 16
_OPENINGS = {
    "gexf": rb"(?s)\s*+(?:<\?xml[^>]*>\s*+|<!--.*?-->\s*+|<!DOCTYPE[^>]*>\s*+)*+<(\w+:)?gexf[\s>]",
    "tntp": rb"(?i)\s*+(?:~[^\n]*+\s*+)*+<(NUMBER OF|FIRST THRU|END OF METADATA)",
    "graphml": rb"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?graphml[\s>]|html[\s>])",
    "json": rb"""\s*+(?://.*+\s*+|```\w*+\s*+)*+(\{\s*["}]|\[\s*[\[{\]])""",
    "pajek": rb"(?i)\s*\*(network|vertices)\b",
    "gml": rb'(?:\s*+[A-Za-z]\w*+\s++(?:"[^"]*+"|[-+.\d]++))*+\s*+graph\s*+\[',
}
_PROBLEM = re.compile(rb"\s*p[ \t]+([a-z]+[ \t]+\S+[ \t]+\S|sp\b)")
_ARC = re.compile(rb"\s*([av][ \t]+\d+[ \t]+-?\d+[ \t]+\S+)")


def binary_format(name: str, data: bytes) -> str | None:
    if data.startswith(MAGIC):
        raise FormatError(
            f"{name}: this is a saved hopset, not a graph file; give the path of the plain file, "
            "unpacked if it is compressed, to hopset.load or to a command"
        )
    if data.startswith(b"PAR1") and b"\0" in data:
        return "parquet"
    return "npz" if data.startswith(b"PK\3\4") else None


def text_format(source: Source, suggested: str) -> str:
    data = source.data
    if re.match(rb"(?i)\s*%+ *MatrixMarket", data):
        return "matrixmarket"
    start = source.skip_comments(b"%#")
    for format, opening in _OPENINGS.items():
        if re.compile(opening).match(data, start, start + _SAMPLE_BYTES):
            return format
    if _is_dimacs(source):
        return "dimacs"
    if is_dense_matrix(source):
        return "matrix"
    if _is_metis(source, suggested == "metis"):
        return "metis"
    if source.columns is None and is_ragged_adjacency_list(source):
        raise ADJACENCY_LIST.error(source)
    return "edgelist"


def _is_dimacs(source: Source) -> bool:
    start = source.skip_comments(b"c%#")
    if _PROBLEM.match(source.data, start):
        return True
    # Without a p line, a first vertex named "a" must not pass for an arc's tag.
    lines = source.data[start : start + _SAMPLE_BYTES].split(b"\n", 20)[:20]
    tags = {line.split()[0] for line in lines if line.strip()} - {b"c"}
    return len(tags) == 1 and _ARC.match(source.data, start) is not None


def _is_metis(source: Source, suggested: bool) -> bool:
    """A METIS header is also a valid edge, so the lines below it must decide."""
    header = source.skip_comments(b"%")
    words = source.line(header).split()
    if not all(map(is_count, words)):
        return False
    from hopset.formats.readers.metis import line_layout

    counts = [int(word) for word in words]
    layout = line_layout(counts)
    if layout is None or re.match(rb"\s*% *(a?sym|bip)\b", source.data):
        return False
    start = source.line_end(header)
    stop = source.line_end(start + _SAMPLE_BYTES)
    sample = source.data[start:stop]
    lines = [line for line in sample.splitlines() if not line.lstrip().startswith(b"%")]
    if re.search(rb"[^-+.eE\d\s]", b" ".join(lines)) and not suggested:
        return False
    widths = [len(line.split()) for line in lines]
    (n, m), (lead, step) = counts[:2], layout
    promised = n * lead + 2 * m * step
    if start + len(sample) == len(source.data):
        fits = sum(widths) == promised and len(lines) + 1 >= n > 0 and not any(widths[n:])
        if fits and _is_symmetric(lines, lead, step):
            return True
        ends_early = 0 < len(lines) < n and sum(widths) < promised
        if suggested and ends_early and _is_symmetric(lines, lead, step, cut_short=True):
            return True
    elif min(widths, default=0) == max(widths, default=0) and sum(widths) * n == promised * len(widths):
        return abs(source.data.count(b"\n", start) - n) < 10 or suggested
    # The file is larger than the sample, or damaged: go by whether its lines vary as degrees do.
    if n == 0:
        return False
    odd = [width for width in widths if width not in (0, len(words))]
    if suggested:
        return bool(odd)
    return max(odd, default=0) > 20 or (len(set(odd)) > 1 and len(odd) > max(len(widths) // 10, 2))


def _is_symmetric(lines: list[bytes], lead: int, step: int, cut_short: bool = False) -> bool:
    """In a file that is `cut_short`, an arc to a vertex whose line is missing counts as having its twin."""
    arcs = {(b"%d" % u, v) for u, line in enumerate(lines, 1) for v in line.split()[lead::step]}
    if cut_short:
        arcs = {(u, v) for u, v in arcs if not (v.isdigit() and len(v) < 20 and int(v) > len(lines))}
    return bool(arcs or len(lines)) and all((v, u) in arcs for u, v in arcs)
