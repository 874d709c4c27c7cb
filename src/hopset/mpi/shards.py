"""A hopset as a folder: files for each rank, and a manifest that is written last and names them all.

A file's name holds the fingerprint of what it was made from, so a build never overwrites the files of
another. Only replacing the manifest changes what the folder means. A checkpoint is a second manifest.
"""

import os
import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hopset.arrays import Array
from hopset.errors import FileError, FormatError
from hopset.graph.csr import Edges, arcs_of, as_edges, join_edges
from hopset.graph.direction import Direction
from hopset.graph.gate import checked_weights
from hopset.graph.internal import graph_on
from hopset.graph.labels import Labels
from hopset.hierarchy.levels import Levels, checked_levels
from hopset.hopsets.guarantees import guarantee_of_scales
from hopset.hopsets.hopset import Hopset
from hopset.hopsets.parameters import Parameters, from_fields, to_fields
from hopset.hopsets.scales import assembled
from hopset.mpi.partition import Share
from hopset.network.mpi import MpiTransport
from hopset.storage.atomic import (
    check_folder_takes_files,
    check_replaceable,
    reporting_failed_write,
    sync_folder,
)
from hopset.storage.container import (
    Saved,
    is_container,
    read_container,
    reporting_invalid_file,
    write_container,
)
from hopset.storage.folders import refuse_stream_as_folder
from hopset.storage.saved_graph import edge_arrays, label_arrays, read_edges_checking_ends, read_labels

MANIFEST = "manifest"
CHECKPOINT = "checkpoint"
_SHARD = re.compile(r"\.?(graph|edges)-[0-9a-f]{16}-.*")


class Manifest(NamedTuple):
    token: str
    """The fingerprint of the graph and of the build's arguments."""
    bounds: list[int]
    """Shard r holds the vertices from `bounds[r]` up to `bounds[r + 1]`."""
    parameters: Parameters
    direction: Direction

    @property
    def num_shards(self) -> int:
        return len(self.bounds) - 1

    def files(self, rank: int) -> tuple[str, str]:
        """The names of a shard's two files: for the graph, and for the levels and the hopset."""
        part = f"{rank}-of-{self.num_shards}"
        return f"graph-{self.token}-{part}", f"edges-{self.token}-scale-{self.parameters.scales}-{part}"


class Slice(NamedTuple):
    """A run of vertices. Arcs go from a vertex by its place in the run, to one by its position."""

    labels: Array
    levels: Levels
    graph: Edges
    hopset: Edges


def make_folder(folder: Path) -> None:
    """Make it, and find out before the build whether its files can be written."""
    refuse_stream_as_folder(folder)
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise FileError(f"cannot make the folder {folder}: {error.strerror}") from error
    with reporting_failed_write(folder):
        sync_folder(folder.parent)
        check_folder_takes_files(folder)


def check_earlier_files(folder: Path) -> None:
    """Raise if a file that a build would replace or remove is protected, or is the user's own."""
    files = sorted(os.listdir(folder))
    has_shards = any(map(_SHARD.fullmatch, files))  # Beside shards, a strange manifest is a damaged one.
    for file in files:
        if file in (MANIFEST, CHECKPOINT) and not (has_shards or is_container(folder / file)):
            raise FileError(
                f"cannot write {folder / file}: it exists, and is not from an earlier build; "
                "choose another folder"
            )
        if file in (MANIFEST, CHECKPOINT) or _SHARD.fullmatch(file):
            with reporting_failed_write(folder / file):
                check_replaceable(folder / file)


def write(
    folder: Path,
    name: str,
    manifest: Manifest,
    share: Share,
    levels: Levels,
    arcs: Edges,
    transport: MpiTransport,
) -> None:
    """Write each rank's shard, and then the manifest under `name`, which is MANIFEST or CHECKPOINT."""
    graph_file, edges_file = (folder / each for each in manifest.files(transport.rank))
    graph_arrays = label_arrays(share.labels) | edge_arrays("arcs", arcs_of(share.lists))
    write_container(graph_file, Saved("shard", {}, graph_arrays))  # Even if it is there: it may be damaged.
    write_container(edges_file, Saved("shard", {}, {"levels": levels} | edge_arrays("arcs", arcs)))
    transport.share(None)  # All shards are complete before the manifest names them.
    if transport.rank == 0:
        fields = {
            "token": manifest.token,
            "bounds": manifest.bounds,
            "parameters": to_fields(manifest.parameters),
            "direction": manifest.direction,
        }
        write_container(folder / name, Saved("shards", fields, {}))
        if name == MANIFEST:
            (folder / CHECKPOINT).unlink(missing_ok=True)
        _remove_unlisted_shards(folder)
    transport.share(None)


def _remove_unlisted_shards(folder: Path) -> None:
    listed: set[str] = set()
    for name in MANIFEST, CHECKPOINT:
        try:
            manifest = read_manifest(folder, name)
        except FormatError:
            continue
        if manifest is not None:
            for rank in range(manifest.num_shards):
                listed.update(manifest.files(rank))
    for file in os.listdir(folder):
        if _SHARD.fullmatch(file) and file not in listed:
            (folder / file).unlink()


def read_manifest(folder: Path, name: str) -> Manifest | None:
    if not (folder / name).exists():
        return None
    fields = read_container(folder / name).fields
    with reporting_invalid_file(folder / name):
        bounds = [int(each) for each in fields["bounds"]]
        if bounds[0] != 0 or (np.diff(bounds) < 0).any() or not re.fullmatch("[0-9a-f]{16}", fields["token"]):
            raise ValueError("its bounds or its token are malformed")
        direction = Direction(fields.get("direction", Direction.UNSTATED))  # Version 2 did not record it.
        if direction is Direction.DIRECTED:
            raise ValueError("the graph of a build on MPI cannot be directed")
        return Manifest(fields["token"], bounds, from_fields(fields["parameters"]), direction)


def finished_manifest(folder: Path) -> Manifest:
    manifest = read_manifest(folder, MANIFEST) if folder.is_dir() else None
    if manifest is None and (folder / CHECKPOINT).exists():
        raise FormatError(f"{folder} holds an unfinished build; run it again with --resume")
    if manifest is None:
        raise FileError(f"cannot read {folder}: it is no folder with the manifest of a finished build on MPI")
    return manifest


def read_slice(folder: Path, manifest: Manifest, start: int, end: int) -> Slice:
    """These vertices, from whichever shards hold them."""
    parts = list(_slices(folder, manifest, start, end))
    labels = np.concatenate([np.empty(0, np.int64), *(part.labels for part in parts)])
    levels = np.concatenate([np.empty(0, np.int32), *(part.levels for part in parts)])
    return Slice(
        labels,
        levels,
        join_edges([part.graph for part in parts]),
        join_edges([part.hopset for part in parts]),
    )


def _slices(folder: Path, manifest: Manifest, start: int, end: int) -> Iterator[Slice]:
    wanted = range(start, end)
    n = manifest.bounds[-1]
    for rank, (low, high) in enumerate(pairwise(manifest.bounds)):
        if high <= start or end <= low:
            continue
        stored = range(low, high)
        graph, edges = (read_container(folder / file) for file in manifest.files(rank))
        with reporting_invalid_file(folder):
            labels = read_labels(graph).array
            levels = checked_levels(edges.arrays["levels"], high - low)
            if len(labels) != high - low:
                raise ValueError("a shard has the wrong number of vertices")
            graph_arcs = _read_arcs(graph, stored, wanted, n)
            hopset_arcs = _read_arcs(edges, stored, wanted, n)
        kept = slice(max(start - low, 0), end - low)
        yield Slice(labels[kept], levels[kept], graph_arcs, hopset_arcs)


def _read_arcs(saved: Saved, stored: range, wanted: range, n: int) -> Edges:
    """The arcs out of the `wanted` vertices, from a shard of the `stored` ones.

    A tail is counted from the start of its run, and a head from vertex 0, so the two may be equal.
    """
    u, v, weight = read_edges_checking_ends(
        saved, "arcs", num_tails=len(stored), num_heads=n, allow_loops=True, subject="an arc"
    )
    tail = u + (stored.start - wanted.start)
    kept = (tail >= 0) & (tail < len(wanted))
    return as_edges(tail[kept], v[kept], checked_weights(weight[kept], lambda j: f"arc {j}"))


def load_all_shards(folder: Path) -> Hopset:
    """The entire hopset, on one machine."""
    manifest = finished_manifest(folder)
    everything = read_slice(folder, manifest, 0, manifest.bounds[-1])
    graph = graph_on(Labels(everything.labels), everything.graph, manifest.direction)
    guarantee = guarantee_of_scales(manifest.parameters, half_bunches=False)
    return assembled(graph, everything.levels, [everything.hopset], manifest.parameters, guarantee)
