"""Formats that are not read. Most would pass for an edge list, so each is named, with a way to convert it."""

import re
from itertools import pairwise
from typing import NamedTuple

from hopset.errors import FormatError
from hopset.formats.source import Source

_SAMPLE_BYTES = 1 << 16
_SKIPPED = rb"(?:\xef\xbb\xbf)?(?:\s++|(?:#|//)[^\n]*+|/\*.*?\*/)*+"
_NUMBER = rb"[ \t]+[-+.\deE]+"
_OBJ_PREAMBLE = _SKIPPED + rb"(?:(?:mtllib|usemtl|o|g|s)\b[^\n]*+" + _SKIPPED + rb")*+"
_OBJ_POINT = rb"v(?:" + _NUMBER + rb"){3,}\s+"
_MESH_OPENINGS = {
    "PLY": rb"ply\r?\n",
    "OFF": rb"[CN]?OFF\s+\d+\s+\d+\s+\d",
    "STL": rb"solid\b[^\n]*\s+facet\b",
    "VTK": rb"# vtk DataFile",
    "Gmsh": rb"\$MeshFormat",
    # Three points, and then a face or more points than the sample holds.
    "OBJ": _OBJ_PREAMBLE + rb"(?:" + _OBJ_POINT + rb"){3}(?=.*?^(?:f|vn|vt)[ \t]|.{30000})",
}


class OtherFormat(NamedTuple):
    name: str
    remedy: str
    suffixes: tuple[str, ...] = ()
    """These decide, where the content cannot."""
    opening: bytes | None = None

    def error(self, source: Source) -> FormatError:
        return source.error(f"this is {self.name}, which hopset does not read; to convert it, {self.remedy}")


ADJACENCY_LIST = OtherFormat(
    "an adjacency list",
    "give hopset the result of networkx.read_adjlist(path), or of read_multiline_adjlist",
    (".adjlist",),
    # NetworkX's header, or a vertex and a colon.
    rb"#[^\n]*\n# GMT [^\n]*\n#[^\n]*\n|" + _SKIPPED + rb"(?:\w+:(?:[ \t,]+\w+)*[ \t\r]*(?:\n|\Z)){2}",
)
_LGL = OtherFormat(
    "an LGL file", "give hopset the result of igraph.Graph.Read_Lgl(path, directed=False)", (".lgl",)
)
_OTHER_FORMATS = (
    OtherFormat(
        "a Graphviz DOT file",
        "give hopset the result of networkx.nx_pydot.read_dot(path)",
        opening=_SKIPPED + rb'(?i:strict\s+)?(?i:di)?(?i:graph)\s*(?:"[^"]*"|\w+)?\s*\{(?!\s*[\'}])',
    ),
    OtherFormat(
        "a mesh",
        "load it with mesh = trimesh.load_mesh(path), then use "
        "hopset.Graph.from_edges(*mesh.edges_unique.T, mesh.edges_unique_length)",
        (".stl",),
        b"|".join(_MESH_OPENINGS.values()),
    ),
    OtherFormat(
        "a SteinLib file",
        """keep its edges with: awk '$1 == "E" || $1 == "A" {print $2, $3, $4}'""",
        opening=_SKIPPED + rb"(?i:33D32945\b|SECTION[ \t]+(?:Comments?|Graph)\s)",
    ),
    ADJACENCY_LIST,
    _LGL,
)


def refuse_other_formats(source: Source, file_name: str) -> None:
    """Raise if the file's opening or its name shows such a format. Its bytes need not be decoded."""
    head = source.data[:_SAMPLE_BYTES]
    name = re.sub(r"\.(gz|bz2|xz|zip)$", "", file_name.lower())
    for other in _OTHER_FORMATS:
        has_opening = other.opening is not None and re.match(other.opening, head, re.DOTALL | re.MULTILINE)
        if has_opening or name.endswith(other.suffixes):
            raise other.error(source)
    if _is_lgl(head):
        raise _LGL.error(source)


def is_ragged_adjacency_list(source: Source) -> bool:
    """Whether lines of unequal length each start with a vertex of their own, and go on to list vertices."""
    lines = source.data[:_SAMPLE_BYTES].split(b"\n")
    rows = [line.split() for line in lines if line.strip() and not line.lstrip().startswith((b"#", b"%"))]
    firsts, widths = {row[0] for row in rows}, set(map(len, rows[1:]))
    if (
        len(firsts) < len(rows)
        or len(widths) < 2
        or re.search(rb'[,;|"{]| #', b" ".join(map(b" ".join, rows)))
    ):
        return False
    listed = [cell for row in rows for cell in row[1:]]
    are_vertices = [cell in firsts for cell in listed]
    is_all_integers = all(cell.isdigit() for row in rows for cell in row)
    return (all(are_vertices) and len(rows) > 3) or (is_all_integers and len(widths) > 2)


def _is_lgl(head: bytes) -> bool:
    """Lines of `# vertex`, each above that vertex's neighbours; and some of those have such a line too."""
    rows = [line.split() for line in head.split(b"\n")[:200] if line.strip()]
    if not rows or rows[0][0] != b"#" or any(len(row) > 2 for row in rows):
        return False
    vertices = {row[-1] for row in rows if row[0] == b"#" and len(row) == 2}
    # An edge list may be grouped by such comments too, but its rows then start with the vertex above them.
    repeats_vertex = any(above[0] == b"#" and above[-1] == row[0] for above, row in pairwise(rows))
    return len(vertices) > 1 and any(row[0] in vertices for row in rows) and not repeats_vertex
