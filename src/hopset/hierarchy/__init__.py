"""Sampling schedules, levels, pivots and clusters."""
