"""Time the text readers against PyArrow's CSV reader on the same bytes, and print a Markdown table.

Usage: python benchmarks/reading.py [ROWS ...]
"""

import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from hopset.formats.read import parse_file, read_graph
from hopset.formats.source import Source

SEPARATORS = {
    "edge list, integer weights": " ",
    "edge list, random ends": "\t",
    "CSV, float64 weights": ",",
    "CSV, named vertices": ",",
    "DIMACS": " ",
}


def write_sample(path: Path, kind: str, rows: int) -> None:
    """Edges between near ids, as in a road network, unless the kind says otherwise."""
    rng, n = np.random.default_rng(0), rows // 3
    u = np.sort(rng.integers(1, n - 1000, rows))
    v, weight = u + rng.integers(1, 1000, rows), rng.integers(1, 10_000, rows)
    columns, header = [u, v, weight], b""
    if "random" in kind:
        shuffled = rng.permutation(n)
        columns = [shuffled[u], shuffled[v]]
    elif "float64" in kind:
        columns[2] = rng.random(rows)
    elif "named" in kind:
        names = pa.array([f"v{x}" for x in range(n)])
        columns[:2] = names.take(u), names.take(v)
    elif kind == "DIMACS":
        u, v, weight = (x[: rows // 2] for x in columns)
        arcs = (np.column_stack(pair).ravel() for pair in ((u, v), (v, u), (weight, weight)))
        columns, header = [pa.repeat("a", 2 * len(u)), *arcs], b"p sp %d %d\n" % (n, 2 * len(u))
    options = pyarrow.csv.WriteOptions(include_header=False, delimiter=SEPARATORS[kind], quoting_style="none")
    with open(path, "wb") as stream:
        stream.write(header)
        pyarrow.csv.write_csv(pa.table(columns, names=[""] * len(columns)), stream, options)


def best_times(calls: list[Callable[[], object]]) -> list[float]:
    """The calls take turns, so that other load on the machine falls on all alike."""
    best = [float("inf")] * len(calls)
    for _ in range(3):
        for i, call in enumerate(calls):
            start = time.perf_counter()
            call()
            best[i] = min(best[i], time.perf_counter() - start)
    return best


def main() -> None:
    print("| file | rows | MB | PyArrow, s | to records, s | ratio | to Graph, s | ratio |")
    print("| --- |" + " ---: |" * 7)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "graph"
        for rows in [int(float(word)) for word in sys.argv[1:]] or [10**6, 10**7]:
            for kind, separator in SEPARATORS.items():
                write_sample(path, kind, rows)
                reading = pyarrow.csv.ReadOptions(skip_rows=1, autogenerate_column_names=True)
                arrow, records, graph = best_times(
                    [
                        partial(
                            pyarrow.csv.read_csv, path, reading, pyarrow.csv.ParseOptions(delimiter=separator)
                        ),
                        lambda: parse_file(path, Source()),
                        partial(read_graph, path),
                    ]
                )
                print(
                    f"| {kind} | {rows:,} | {path.stat().st_size / 1e6:.0f} | {arrow:.3f} "
                    f"| {records:.3f} | {records / arrow:.1f} | {graph:.3f} | {graph / arrow:.1f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
