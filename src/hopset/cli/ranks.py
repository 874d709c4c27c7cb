"""What the commands do with `--engine mpi`."""

import os
import re
import shutil
import time
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import hopset
from hopset.cli.options import Reading
from hopset.cli.output import print_facts, print_json
from hopset.errors import FileError, ParameterError

_SOURCES_AT_ONCE = 16
_PART = re.compile(r"part-\d{5,}\.(csv|parquet)")


def build(graph: Path, reading: Reading, output: Path | None, as_json: bool, **options: Any) -> None:
    if output is None:
        raise ParameterError("--engine mpi writes shards; name their folder with -o")
    if str(graph) == "-":
        raise ParameterError("--engine mpi cannot read standard input; give a file that every rank can read")
    start, given = time.perf_counter(), {name: value for name, value in options.items() if value is not None}
    h = hopset.mpi.build(graph, output, **given, **reading.arguments())
    fields: dict[str, Any] = {
        "vertices": h.num_vertices,
        "graph_edges": h.num_graph_edges,
        "edges": h.num_edges,
        "scales": h.parameters.scales,
    }
    fields |= h.traffic._asdict() | {"seconds": round(time.perf_counter() - start, 2), "output": output}
    _report(fields, as_json, parameters=asdict(h.parameters))


def distances(folder: Path, texts: list[str], output: Path | None, as_json: bool, **query: Any) -> None:
    """Each rank writes the rows of its own vertices. The folder gets its name only when all have."""
    import numpy as np

    from hopset.formats.export import distance_tables as tables
    from hopset.graph.labels import label_array
    from hopset.network.mpi import on_all_ranks

    if output is None:
        raise ParameterError("--engine mpi writes a file for each rank; name their folder with -o")
    if output.suffix in (".npy", ".json", ".gz", ".bz2", ".xz"):
        raise ParameterError(f"--engine mpi writes a folder of Parquet or .csv files, not {output.suffix}")
    if not texts:
        raise ParameterError("--sources-file lists no vertex")
    start, h, traffic = time.perf_counter(), hopset.mpi.load(folder), np.zeros(3, np.int64)

    def blocks() -> Iterator[Any]:
        for at in range(0, len(sources), _SOURCES_AT_ONCE):
            transport.share(None)  # A rank that failed to write says so here, before the others search on.
            yield h.distances(sources[at : at + _SOURCES_AT_ONCE], **query)
            traffic[:] += h.traffic

    with on_all_ranks() as transport:
        sources = _labels(texts, h.labels, transport)
        part = f"part-{transport.rank:05}{'.csv' if output.suffix == '.csv' else '.parquet'}"
        final = output.resolve()
        draft = final.parent / f".{final.name}.part"
        if transport.rank == 0:
            if final.exists() and not (final.is_dir() and all(map(_PART.fullmatch, os.listdir(final)))):
                raise FileError(f"cannot write {output}: it exists, and is not a folder of earlier distances")
            shutil.rmtree(draft, ignore_errors=True)
            try:
                draft.mkdir()
            except OSError as error:
                raise FileError(f"cannot write {output}: {error.strerror}") from None
        transport.share(None)
        tables.save(
            tables.DistanceTable(label_array(sources), h.labels, blocks()),
            draft / part,
            tables.writer_for(part),
        )
        transport.share(None)
        if transport.rank == 0:
            shutil.rmtree(final, ignore_errors=True)
            draft.rename(final)
    fields = {"sources": len(sources), "targets": h.num_vertices} | dict(
        zip(h.traffic._fields, traffic.tolist(), strict=True)
    )
    _report(fields | {"seconds": round(time.perf_counter() - start, 2), "output": output}, as_json)


def _labels(texts: list[str], own: Any, transport: Any) -> list[Any]:
    """The labels that were typed; see `inputs.vertices`."""
    if any(transport.share(own.dtype == object)):
        wanted = set(texts)
        known = {
            str(x): x for each in transport.share([x for x in own.tolist() if str(x) in wanted]) for x in each
        }
        return [known.get(text, text) for text in texts]
    return [
        int(word) if word.removeprefix("-").isdecimal() else word
        for text in texts
        for word in text.split(",")
    ]


def _report(fields: dict[str, Any], as_json: bool, **more: Any) -> None:
    if as_json:
        print_json(fields | more)
    else:
        print_facts((name.replace("_", " "), value) for name, value in fields.items())
