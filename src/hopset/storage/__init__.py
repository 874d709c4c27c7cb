"""Atomic writes, and the container in which results are saved."""
