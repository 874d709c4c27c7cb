"""Read the checkpoint that a build resumes from."""

from pathlib import Path
from typing import NamedTuple

from hopset.errors import FileError, FormatError, ParameterError
from hopset.graph.csr import Edges
from hopset.graph.gate import warn
from hopset.mpi import shards
from hopset.network.mpi import MpiTransport


class Checkpoint(NamedTuple):
    scales: int
    """How many are finished."""
    arcs: Edges
    """Of the last scale, out of this rank's vertices."""


def read_checkpoint(folder: Path, token: str, vertices: range, transport: MpiTransport) -> Checkpoint | None:
    """None on all ranks if there is none, or if any rank finds its part damaged or missing."""
    checkpoint = None
    damage = None
    try:
        checkpoint = _read_own_part(folder, token, vertices)
    except (FileError, FormatError) as error:
        damage = str(error).rsplit("; ", 1)[0]  # Without its advice to build again.
    damages = [each for each in transport.share(damage) if each is not None]
    if damages:
        warn(f"the checkpoint cannot be used, so the build starts anew: {damages[0]}")
        return None
    return checkpoint


def _read_own_part(folder: Path, token: str, vertices: range) -> Checkpoint | None:
    manifest = shards.read_manifest(folder, shards.CHECKPOINT)
    if manifest is None:
        return None
    if manifest.token != token:
        raise ParameterError(
            f"the checkpoint in {folder} is of another graph or other arguments; drop resume to start anew"
        )
    own = shards.read_slice(folder, manifest, vertices.start, vertices.stop)
    return Checkpoint(manifest.parameters.scales or 0, own.hopset)
