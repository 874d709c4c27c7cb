"""Hopsets and emulators (Elkin and Neiman, section 2)."""
