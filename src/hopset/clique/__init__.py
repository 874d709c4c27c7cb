"""Protocols of the Congested Clique (Elkin and Neiman, section 3.1)."""

from hopset.clique.construction import build_hopset, distances

__all__ = ["build_hopset", "distances"]
