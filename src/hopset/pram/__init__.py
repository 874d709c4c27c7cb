"""Hop scales in the PRAM model, on real threads (Elkin and Neiman, section 4)."""

from hopset.pram.construction import build_hopset

__all__ = ["build_hopset"]
