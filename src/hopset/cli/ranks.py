"""What `build` and `distances` do with `--engine mpi`."""

import time
from dataclasses import asdict
from pathlib import Path

import hopset
from hopset.cli.options import STANDARD_INPUT, Reading
from hopset.cli.output import JsonFields, print_facts, print_json
from hopset.errors import ParameterError


def build(
    graph: Path,
    reading: Reading,
    output: Path | None,
    as_json: bool,
    *,
    beta: int | None,
    k: int | None,
    rho: float | None,
    scales: int | None,
    seed: int,
    resume: bool,
) -> None:
    if output is None:
        raise ParameterError("--engine mpi writes shards; name their folder with -o")
    if graph == STANDARD_INPUT:
        raise ParameterError("--engine mpi cannot read standard input; give a file that every rank can read")
    start = time.perf_counter()
    h = hopset.mpi.build(
        graph, output, beta=beta, k=k, rho=rho, scales=scales, seed=seed, resume=resume, **reading.arguments()
    )
    fields = {
        "vertices": h.num_vertices,
        "graph_edges": h.num_graph_edges,
        "edges": h.num_edges,
        "scales": h.parameters.scales,
        **h.traffic._asdict(),
        "seconds": round(time.perf_counter() - start, 2),
        "output": output,
    }
    if as_json:
        print_json(fields | {"parameters": asdict(h.parameters)})
    else:
        _print_fields(fields)


def distances(
    folder: Path,
    source_lists: list[str],
    source_lines: list[str],
    output: Path | None,
    as_json: bool,
    *,
    hops: int | None,
    eps: float | None,
) -> None:
    from hopset.mpi.distance_files import check_distances_folder, write_distances

    if output is None:
        raise ParameterError("--engine mpi writes a file for each rank; name their folder with -o")
    if output.suffix in (".npy", ".json", ".gz", ".bz2", ".xz"):
        raise ParameterError(f"--engine mpi writes a folder of Parquet or .csv files, not {output.suffix}")
    if not (source_lists or source_lines):
        raise ParameterError("--sources-file lists no vertex")
    check_distances_folder(output)
    start = time.perf_counter()
    h = hopset.mpi.load(folder)
    written = write_distances(h, source_lists, source_lines, output, hops=hops, eps=eps)
    fields = {
        "sources": written.num_sources,
        "targets": h.num_vertices,
        **written.traffic._asdict(),
        "seconds": round(time.perf_counter() - start, 2),
        "output": output,
    }
    if as_json:
        print_json(fields)
    else:
        _print_fields(fields)


def _print_fields(fields: JsonFields) -> None:
    print_facts((name.replace("_", " "), value) for name, value in fields.items())
