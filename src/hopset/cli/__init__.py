"""The `hopset` command. Nothing here imports NumPy or Numba until a command runs."""

from hopset.cli.run import main

__all__ = ["main"]
