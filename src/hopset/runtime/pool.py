"""Reuse the working arrays of short queries, which take longer to make than to use."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Generic, TypeVar

_Scratch = TypeVar("_Scratch")


class ScratchPool(Generic[_Scratch]):
    """Lends each scratch to one thread at a time. One that an error left half-used is never given back."""

    def __init__(self, make: Callable[[], _Scratch]) -> None:
        self._make = make
        self._idle: list[_Scratch] = []

    @contextmanager
    def lent(self) -> Iterator[_Scratch]:
        try:
            scratch = self._idle.pop()  # A list's pop and append are atomic.
        except IndexError:
            scratch = self._make()
        yield scratch
        self._idle.append(scratch)
