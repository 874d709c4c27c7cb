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

    def take(self) -> _Scratch:
        """With `give_back`, for calls so short that the microsecond of `lent` would show."""
        try:
            return self._idle.pop()  # A list's pop and append are atomic.
        except IndexError:
            return self._make()

    def give_back(self, scratch: _Scratch) -> None:
        self._idle.append(scratch)

    @contextmanager
    def lent(self) -> Iterator[_Scratch]:
        scratch = self.take()
        yield scratch
        self.give_back(scratch)
