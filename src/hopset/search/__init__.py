"""Compiled searches on plain arrays."""
