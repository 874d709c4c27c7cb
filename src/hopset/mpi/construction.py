"""`hopset.mpi.build`: the Congested Clique's hop scales, with a superstep for each step of Bellman-Ford."""

import hashlib
import inspect
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from hopset.arrays import Floats
from hopset.clique.explorer import CliqueExplorer
from hopset.formats.coerce import GraphLike
from hopset.graph.csr import arcs_of
from hopset.hopsets.scales import Outcome, Plan, ScaleOptions, build_scales, make_plan, parameters_from
from hopset.mpi import shards
from hopset.mpi.checkpoints import read_checkpoint
from hopset.mpi.launchers import refuse_foreign_launcher
from hopset.mpi.partition import Share, share_of
from hopset.mpi.reading_options import check_reading_options
from hopset.mpi.sharded import ShardedHopset, bulk_network, opened, rows_from
from hopset.network.engine import Network
from hopset.network.mpi import MpiTransport, on_all_ranks
from hopset.runtime.coins import coins
from hopset.runtime.hashing import hashed_sum
from hopset.runtime.parameters import checked_bool
from hopset.storage.atomic import PathLike

_PROBES = 4


def build(
    g: GraphLike,
    output: PathLike,
    comm: Any = None,
    *,
    beta: int | None = None,
    k: int | None = None,
    rho: float | None = None,
    scales: int | None = None,
    seed: int = 0,
    resume: bool = False,
    **reading: Any,
) -> ShardedHopset:
    """Build a hopset on all ranks of `comm`, by default the world. Any number of ranks gives the same one.

    Args:
        g: A file that every rank can read. Of Parquet, edge lists and DIMACS with integer ids, each keeps
            only its part. Any other file or graph is held whole by each rank, until it has cut out its part.
        output: A folder that every rank can write. An earlier result there stays until this one is whole.
        comm: An mpi4py communicator.
        beta: Searches take 4 beta hops, or 8 beta for pivots. It and the next two are as in `hopset.pram`.
        scales: Exactly so many, unless the searches come to rest sooner. By default, until one gains nothing.
        resume: Go on from the last scale that an interrupted build with the same arguments finished.
        reading: The options of `hopset.read_graph`, except `coordinates`. A graph that is not a file takes
            only `weight` and `directed`. The graph must be undirected, or be made so.
    """
    folder = Path(output)
    with on_all_ranks(comm) as transport:
        refuse_foreign_launcher(comm)
        check_reading_options(g, reading, own_keywords=inspect.signature(build).parameters)
        resume = checked_bool("resume", resume)
        shards.make_folder(folder)
        if transport.rank == 0:
            shards.check_earlier_files(folder)
        transport.share(None)  # A rank that cannot write says so here, before the others read the graph.
        share = share_of(g, reading, transport)
        n, start = int(share.bounds[-1]), int(share.bounds[transport.rank])
        options = ScaleOptions(beta=beta, k=k, rho=rho, scales=scales, seed=seed)
        plan = replace(make_plan(n, options), reach=1.0)
        token = _fingerprint(share, start, (plan, scales is None), transport)
        with bulk_network(n, transport) as (net, traffic):
            explorer, probe = CliqueExplorer(net, share.lists), None
            vertices = range(start, start + net.size)
            saved = read_checkpoint(folder, token, vertices, transport) if resume else None
            if saved is not None:
                explorer.arcs = saved.arcs
                plan = replace(plan, first_scale=saved.scales)
                probe = _probe(net, explorer, plan) if scales is None else None

            def described(outcome: Outcome) -> shards.Manifest:
                parameters = parameters_from(plan, "mpi", outcome.scales, outcome.converged)
                return shards.Manifest(token, share.bounds.tolist(), parameters, share.direction)

            def goes_on(outcome: Outcome) -> bool:
                nonlocal probe
                if outcome.converged or outcome.scales == plan.scales:
                    return False
                if scales is None:
                    before, probe = probe, _probe(net, explorer, plan)
                    if before is not None and not _has_gained(net, before, probe):
                        return False
                shards.write(
                    folder,
                    shards.CHECKPOINT,
                    described(outcome),
                    share,
                    outcome.levels,
                    explorer.arcs,
                    transport,
                )
                return True

            outcome = build_scales(explorer, plan, goes_on=goes_on)
            shards.write(
                folder, shards.MANIFEST, described(outcome), share, outcome.levels, explorer.arcs, transport
            )
            own = shards.Slice(share.labels, outcome.levels, arcs_of(share.lists), explorer.arcs)
            result = opened(comm, described(outcome), own, transport)
            result.traffic = traffic()
    return result


def _probe(net: Network, explorer: CliqueExplorer, plan: Plan) -> Floats:
    """Distances of 4 beta hops from a few fixed vertices."""
    sources = (coins(plan.seed, np.arange(_PROBES), "probes") * net.n).astype(np.int64)
    return rows_from(net, explorer.lists(with_previous=False), sources, plan.limit(1))


def _has_gained(net: Network, before: Floats, after: Floats) -> bool:
    """Whether, on balance, a twentieth of the distances fell by over 1%. Counts do not round."""
    own = [(after < before / 1.01).sum() - (before < after / 1.01).sum(), (after < np.inf).sum()]
    gained, reached = net.reduce(lambda each: np.sum(each, axis=0), own)
    return bool(20 * gained > reached)


def _fingerprint(share: Share, start: int, arguments: object, transport: MpiTransport) -> str:
    """A sum over arcs and labels, so that it does not depend on how they are split."""
    u, v, weight = arcs_of(share.lists)
    labels = share.labels
    if labels.dtype == object:
        labels = np.array([zlib.crc32(ascii(label).encode()) for label in labels], np.int64)
    sums = [
        hashed_sum((u + start).astype(np.int64) << 32 | v, weight.view(np.int64)),
        hashed_sum(np.arange(len(labels)) + start, labels),
    ]
    totals = [sum(each) % 2**64 for each in zip(*transport.share(sums), strict=True)]
    return hashlib.sha256(repr((totals, arguments)).encode()).hexdigest()[:16]
