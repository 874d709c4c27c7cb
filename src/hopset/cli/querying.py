"""The commands that answer queries: distances and path."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import hopset
from hopset.cli import inputs
from hopset.cli.options import AnyFile, AsJson, Eps, Hops, Reading, Threads, reads_graphs
from hopset.cli.output import print_facts, print_json, printable, working
from hopset.errors import ParameterError


@reads_graphs
def distances(
    file: AnyFile,
    reading: Reading,
    source: Annotated[list[str] | None, Option("--source", "-s", help="A vertex; may be repeated.")] = None,
    sources_file: Annotated[Path | None, Option(help="A file of sources, one a line.")] = None,
    all_sources: Annotated[bool, Option("--all-sources", help="Every vertex is a source.")] = False,
    target: Annotated[list[str] | None, Option("--target", "-t", help="By default, every vertex.")] = None,
    targets_file: Annotated[Path | None, Option(help="A file of targets, one a line.")] = None,
    hops: Hops = None,
    eps: Eps = None,
    output: Annotated[Path | None, Option("--output", "-o", help="A .csv, .parquet or .npy file.")] = None,
    threads: Threads = None,
    as_json: AsJson = False,
) -> None:
    """Distances from some vertices: exact, unless --hops or --eps is given. Prints CSV without -o."""
    from hopset.formats import distance_tables as tables

    if all_sources == bool(source or sources_file):
        raise ParameterError("give --source or --sources-file, or else --all-sources")
    inputs.check_output(output, file, sources_file, targets_file)
    write = tables.writer_for(output) if output else tables.write_json if as_json else tables.write_csv
    with working():
        h = _hopset_of(file, reading, threads)
        rows = columns = h.graph.labels
        if not all_sources:
            rows = inputs.label_list(h.graph, source, sources_file)
        if target or targets_file:
            columns = inputs.label_list(h.graph, target, targets_file)
        table = tables.Table(
            rows, columns, h.iter_distances(rows, columns, hops=hops, eps=eps, threads=threads)
        )
        if output:
            tables.save(table, output, write)
    if not output:
        with working(unless=sys.stdout.isatty()):
            write(table, sys.stdout.buffer)
    elif as_json:
        print_json(
            {"output": output, "sources": len(rows), "targets": len(columns), "hops": hops, "eps": eps}
        )
    else:
        print(
            f"Wrote {len(rows):,} by {len(columns):,} distances ({_kind(hops, eps)}) to {printable(output)}."
        )


@reads_graphs
def path(
    file: AnyFile,
    source: Annotated[str, Argument(help="The first vertex.")],
    target: Annotated[str, Argument(help="The last vertex.")],
    reading: Reading,
    hops: Hops = None,
    eps: Eps = None,
    as_json: AsJson = False,
) -> None:
    """A shortest path between two vertices, in edges of the graph."""
    from hopset.search.pairs import path_length

    with working():
        h = _hopset_of(file, reading, None)
        found = h.path(*inputs.vertices(h.graph, [source, target]), hops=hops, eps=eps)
        length = path_length(h.graph._csr, h.graph._labels.positions(found))
    if as_json:
        print_json({"length": length, "edges": len(found) - 1, "path": found, "hops": hops, "eps": eps})
    else:
        route = " -> ".join(map(str, found))
        print_facts(
            [("length", f"{length:.15g} ({_kind(hops, eps)})"), ("edges", len(found) - 1), ("path", route)]
        )


def _hopset_of(file: Path, reading: Reading, threads: int | None) -> "hopset.Hopset":
    if inputs.is_saved(file, reading):
        return inputs.load(file, hopset.Hopset)
    return hopset.build(inputs.read(file, reading)[0], threads=threads)


def _kind(hops: int | None, eps: float | None) -> str:
    if hops is not None:
        return f"at most {hops:,} hops of G + H"
    return "exact" if eps is None else f"certified within stretch {1 + eps}"
