"""Tables of edges: CSV, TSV, and the lists of SNAP, KONECT, CAIDA, Rocketfuel and NetworkX."""

import re
from functools import partial
from typing import Any, BinaryIO

import numpy as np

from hopset.errors import FormatError, GraphError
from hopset.formats.label_text import label_column, unguarded
from hopset.formats.source import NotSplittable, Parsed, PartPlan, Rows, Source, is_count, require_integer_ids
from hopset.formats.tables.arcs import DirectionColumns, TableRows, direction_columns, table_records
from hopset.formats.tables.guess import check_names, guess_roles
from hopset.formats.tables.layout import MAX_COLUMNS, Layout, find_layout, is_number
from hopset.formats.tables.roles import Roles, chosen_roles, named_roles, weight_column
from hopset.formats.tables.scan import Dialect, ScannedColumns
from hopset.formats.tables.values import id_array, is_localised, named_ends, numbers
from hopset.graph.convert import EdgeRecords
from hopset.graph.gate import warn
from hopset.graph.graph import Graph
from hopset.graph.internal import arc_lists, csr_of, edges_of

_KONECT = re.compile(rb"\s*% *(a?sym|bip)[ \t]+(\w+)[ \t]*\n(?:% *(\d{1,18})[ \d]*\n)?")
_SNAP_COUNT = re.compile(rb"^# *Nodes: *\d+\s+Edges: *(\d{1,18})", re.MULTILINE)
_SNAP_KIND = re.compile(rb"^# *(un)?directed\b[ \w]*\bgraph", re.MULTILINE | re.IGNORECASE)
_WITH_DICT = re.compile(rb"[^\n{]+[\s,]\{(\}|'\w[^\n]*\})[ \t]*(\n|\Z)")
_ENTRY = re.compile(r"""['"]([^'"]*)['"]: *(?:np\.\w+\()?['"]?([^,'")}]*)""")


def _understood(
    source: Source,
) -> tuple[Layout, re.Match[bytes] | None, Roles, list[str] | None, ScannedColumns]:
    layout, konect = find_layout(source), _KONECT.match(source.data)
    names, width = layout.names, layout.width
    roles = None
    if source.columns is not None:
        roles, names = chosen_roles(source, names, width)
    elif konect:
        roles = _konect_roles(source, konect[2].decode(), width)
    elif names is not None:
        roles = named_roles(
            source, names, lambda x: any(x < len(y) and is_number(y[x]) for y in layout.sample)
        )
    elif source.weight is False and width < 4:
        roles = Roles(0, 1, None)
    table = _scan(source, layout, roles)
    roles = roles or guess_roles(source, layout, table.columns)

    return layout, konect, roles, names, table


def _check_count(source: Source, layout: Layout, konect: re.Match[bytes] | None, rows: int) -> None:
    snap = _SNAP_COUNT.search(source.data, 0, layout.start)
    # Where KONECT folds repeated edges into one row, its header may count them all.
    promised = (
        snap[1] if snap else konect[3] if konect and (konect[2] != b"positive" or layout.width == 2) else None
    )
    if promised and rows < int(promised):
        source.check_promise(int(promised), rows, "edges")


def _weights(table: ScannedColumns, layout: Layout, roles: Roles) -> Any:
    if roles.weight is None:
        return None
    return numbers(table.columns[roles.weight], table.place, decimal_comma=layout.separator == ";")


def _rows_are_arcs(source: Source, layout: Layout, konect: re.Match[bytes] | None) -> bool | None:
    """What the comments of KONECT or SNAP say, if anything."""
    if konect:
        return konect[1] == b"asym"
    snap = _SNAP_KIND.search(source.data, 0, layout.start)
    return None if snap is None else snap[1] is None


def _direction_columns(
    source: Source, layout: Layout, roles: Roles, names: list[str] | None
) -> DirectionColumns | None:
    return direction_columns(
        source, names, roles, lambda x: [row[x] for row in layout.sample if x < len(row)]
    )


def _table_rows(
    source: Source, layout: Layout, roles: Roles, table: ScannedColumns, ends: tuple[Any, Any]
) -> TableRows:
    return TableRows(
        *ends,
        table.place,
        read_weights=lambda: _weights(table, layout, roles),
        read_columns=lambda wanted: _scan_columns(source, layout, wanted).columns,
        decimal_comma=layout.separator == ";",
    )


def part_plan(source: Source) -> PartPlan:
    """The columns are judged by the head of the file."""
    if _WITH_DICT.match(source.data, source.skip_comments(b"#%")):
        raise NotSplittable
    layout, konect, roles, names, _ = _understood(source)
    if konect and konect[1] == b"bip":
        raise NotSplittable

    direction, rows_alone = _direction_columns(source, layout, roles, names), layout._replace(start=0)

    def piece(text: Source) -> Rows:
        table = _scan(text, rows_alone, roles)
        if roles.weight is not None and is_localised(table.columns[roles.weight]):
            raise NotSplittable
        tails, heads = table.columns[roles.tail], table.columns[roles.head]
        require_integer_ids(tails, heads)
        rows = _table_rows(text, rows_alone, roles, table, (tails, heads))
        return table_records(text, rows, direction, are_arcs)[0]

    are_arcs = True if direction else _rows_are_arcs(source, layout, konect)
    return PartPlan(layout.start, piece, None, are_arcs, partial(_check_count, source, layout, konect))


def read(source: Source) -> Parsed:
    if _WITH_DICT.match(source.data, source.skip_comments(b"#%")):
        return _read_with_dicts(source)
    layout, konect, roles, names, table = _understood(source)
    _check_count(source, layout, konect, table.rows)
    tails, heads = table.columns[roles.tail], table.columns[roles.head]
    if konect and konect[1] == b"bip":
        tails, heads = _one_side("L", tails), _one_side("R", heads)
        source.notes.append("each side of this bipartite graph has its own ids, so they become L1, R1, ...")
    labels, u, v = named_ends(tails, heads, table.place)
    if labels.array.dtype == object:
        check_names(source, layout, roles)
    rows = _table_rows(source, layout, roles, table, (u, v))
    direction = _direction_columns(source, layout, roles, names)
    records, are_arcs = table_records(source, rows, direction, _rows_are_arcs(source, layout, konect))
    u, v, weights, place = records
    has_header_row = names is not None and source.skip_comments(b"#%") < layout.start
    is_csv = layout.separator in ",;" or (layout.separator == "\t" and has_header_row)
    if is_csv and b"'" in source.data:
        labels = unguarded(labels)
    return Parsed(
        EdgeRecords(labels, u, v, weights, are_arcs),
        roles.describe(names),
        place,
        tuple(names or roles.names(layout.width)),
        format="csv" if is_csv else "edgelist",
    )


def _scan(source: Source, layout: Layout, roles: Roles | None) -> ScannedColumns:
    width = layout.width
    wanted = list(range(min(width, 4))) if roles is None else roles.wanted()
    if roles is None and is_count(str(source.weight)) and 0 < int(source.weight or 0) <= width:
        wanted.append(int(source.weight or 0) - 1)
    return _scan_columns(source, layout, wanted)


def _scan_columns(source: Source, layout: Layout, wanted: list[int]) -> ScannedColumns:
    width, blanks = layout.width, layout.separator == " "
    # A cell too few or too many shifts those after it, which is harmless only if none of them is used.
    is_loose = source.weight is False and wanted == [0, 1]
    dialect = Dialect(
        least=width if blanks and not is_loose else 0,
        most=MAX_COLUMNS if is_loose and blanks else width,
        separator=ord(layout.separator),
        marked_rows=layout.names is not None and layout.separator in ",;",
    )
    between = {" ": "spaces", "\t": "tabs"}.get(layout.separator, repr(layout.separator))
    return ScannedColumns(source, layout.start, dialect, wanted, f"{width} columns between {between}")


def _konect_roles(source: Source, kind: str, width: int) -> Roles:
    """KONECT's columns are the ends, then a weight or a count, then a time."""
    if source.weight not in (None, "weight"):
        return Roles(0, 1, weight_column(source, None, width, (0, 1)))
    if kind == "dynamic":
        raise source.error("it logs edges being added and removed; --unweighted takes all that ever existed")
    if width > 2 and kind in ("unweighted", "positive") and source.weight is None:
        source.notes.append(f"in a KONECT file marked {kind!r}, column 3 counts edges and is no weight")
        return Roles(0, 1, None)
    return Roles(0, 1, 2 if width > 2 else None)


def _one_side(prefix: str, ids: object) -> object:
    import pyarrow.compute as pc

    return pc.utf8_replace_slice(pc.cast(ids, "large_string"), 0, 0, prefix)


def _read_with_dicts(source: Source) -> Parsed:
    """What NetworkX writes by default: `u v {'weight': 3}`."""
    from hopset.formats.readers.attributed import Edge, Node, attributed_graph

    edges = []
    for number, line in enumerate(source.data.decode().split("\n"), 1):
        if line.strip() and not line.lstrip().startswith(("#", "%")):
            ends, brace, entries = line.partition("{")
            words = ends.split() if ends.endswith((" ", "\t")) else ends.split(",")[:-1]
            if len(words) != 2 or not brace or not entries.rstrip().endswith("}"):
                raise FormatError(f"{source.at_line(number)}: expected 'u v {{...}}', but found {line!r:.80}")
            edges.append(Edge(words[0], words[1], dict(_ENTRY.findall(entries)), number, is_arc=None))
    ids = id_array(list({str(end): None for edge in edges for end in edge[:2]}))
    nodes = [Node(str(label), {}, 0) for label in (ids if ids.dtype == object else np.sort(ids))]
    return attributed_graph(source, nodes, edges, source.at_line)


def write(graph: Graph, stream: BinaryIO) -> None:
    """CSV with the columns source, target and weight, and each edge or arc once."""
    from hopset.formats.export.rows import write_rows

    names = label_column(graph.labels, for_csv=True)
    if graph.labels.dtype == object:
        texts = set(names.to_pylist())
        if len(texts) < len(names) or "" in texts or any("\0" in text for text in texts):
            raise GraphError(
                "CSV needs labels that are distinct as text, not empty and without NUL; use DIMACS"
            )
    isolated = np.count_nonzero(np.diff(csr_of(graph).first) + np.diff(arc_lists(graph).backward.first) == 0)
    if isolated:
        warn(f"CSV holds only edges, so {isolated:,} isolated vertices are left out; other formats keep them")
    stream.write(b"source,target,weight\n")
    write_rows(stream, *edges_of(graph), names)
