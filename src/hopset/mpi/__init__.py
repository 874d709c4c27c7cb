"""Hopsets of graphs that outgrow one machine. Every call is made by all ranks of a communicator."""

from hopset.mpi.construction import build
from hopset.mpi.sharded import ShardedHopset, load

__all__ = ["ShardedHopset", "build", "load"]
