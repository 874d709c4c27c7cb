"""Hopsets."""
