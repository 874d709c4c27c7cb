"""Rounds, links and meters for message-passing protocols. Knows no algorithm."""
