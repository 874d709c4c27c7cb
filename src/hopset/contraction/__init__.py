"""Contraction hierarchies: the order of removal, witness searches, and exact rows, pairs and paths."""
