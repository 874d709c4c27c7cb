"""Blocks on MPI ranks.

Every operation starts with the same small reduction, which also says whether a rank has failed. A rank that
fails joins the next one, so all ranks raise its error, and none is left waiting.
"""

import os
import pickle
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from hopset.arrays import Array
from hopset.errors import HopsetError, MissingExtraError, ParameterError

CHUNK_BYTES = 1 << 30
"""The most that a rank sends or receives in one call. MPI's counts are 32-bit."""

_ANY = 2**62


class _FailedElsewhere(BaseException):
    pass


def world() -> Any:
    """`MPI.COMM_WORLD`."""
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError, OSError):
        raise MissingExtraError(
            'this needs mpi4py: pip install ".[mpi]", and pip install mpich if the machine has no MPI'
        ) from None
    return MPI.COMM_WORLD


class MpiTransport:
    def __init__(self, comm: Any) -> None:
        from mpi4py import MPI

        self._comm, self._min, self.rank, self.size = comm, MPI.MIN, comm.rank, comm.size
        self.bytes_sent = 0
        """To other ranks, in `exchange`."""

    def least(self, value: int) -> int:
        least, is_sound = self._reduce(value, 1)
        if not is_sound:
            raise _FailedElsewhere
        return least

    def share(self, value: Any) -> list[Any]:
        self.least(_ANY)
        return self._share(value)

    def exchange(self, parts: list[Array]) -> list[Array]:
        """The parts may have any type and width, the same on all ranks."""
        data = [np.ascontiguousarray(part).reshape(-1).view(np.uint8) for part in parts]
        self.least(_ANY)
        self.bytes_sent += sum(len(each) for rank, each in enumerate(data) if rank != self.rank)
        return [each.view(parts[0].dtype).reshape(-1, *parts[0].shape[1:]) for each in self._swap(data)]

    def failure(self, own: BaseException | None) -> BaseException:
        """The error of the lowest rank that had one."""
        if own is not None:
            self._reduce(_ANY, 0)
            is_known = isinstance(own, HopsetError | KeyboardInterrupt)
            told = own if is_known else HopsetError(f"rank {self.rank} failed: {own!r:.300}")
        first = next(filter(None, self._share(None if own is None else told)))
        return (
            own if own is not None and not is_known and not isinstance(own, OSError | MemoryError) else first
        )

    def _reduce(self, *values: int) -> list[int]:
        given, least = np.array(values, np.int64), np.empty(len(values), np.int64)
        _wait(self._comm.Iallreduce(given, least, self._min))
        return least.tolist()

    def _share(self, value: Any) -> list[Any]:
        return [
            pickle.loads(each.data)
            for each in self._swap([np.frombuffer(pickle.dumps(value), np.uint8)] * self.size)
        ]

    def _swap(self, data: list[Array]) -> list[Array]:
        sizes = np.array([len(each) for each in data])
        told, heard = (
            np.c_[sizes, np.full(self.size, np.delete(sizes, self.rank).max(initial=0))],
            np.empty((self.size, 2), np.int64),
        )
        _wait(self._comm.Ialltoall(told, heard))
        received = [
            data[rank] if rank == self.rank else np.empty(size, np.uint8)
            for rank, size in enumerate(heard[:, 0])
        ]
        step, others = (
            max(CHUNK_BYTES // self.size, 1),
            [rank for rank in range(self.size) if rank != self.rank],
        )
        for start in range(0, int(heard[:, 1].max()), step):
            piece = slice(start, start + step)
            requests = [
                self._comm.Irecv(received[rank][piece], rank)
                for rank in others
                if len(received[rank]) > start
            ]
            requests += [
                self._comm.Isend(data[rank][piece], rank) for rank in others if len(data[rank]) > start
            ]
            for request in requests:
                _wait(request)
        return received


def _wait(request: Any) -> None:
    """MPI's own wait spins, which starves the rank that it waits for when there are more ranks than cores."""
    while not request.Test():
        os.sched_yield() if hasattr(os, "sched_yield") else time.sleep(0)


@contextmanager
def on_all_ranks(comm: Any = None) -> Iterator[MpiTransport]:
    """A stretch of work that all ranks of a communicator do, and that fails on all if it fails on one."""
    comm = world() if comm is None else comm
    if not hasattr(comm, "Iallreduce"):
        raise ParameterError(f"comm must be an mpi4py communicator, not {comm!r:.60}")
    private = comm.Dup()  # So that no message of the caller's can be taken for one of these.
    transport = MpiTransport(private)
    try:
        yield transport
        transport.least(_ANY)
    except _FailedElsewhere:
        raise transport.failure(None) from None
    except BaseException as error:
        raise transport.failure(error) from None
    finally:
        private.Free()
