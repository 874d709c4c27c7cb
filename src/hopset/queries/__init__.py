"""The calls that need no hopset, and the checks that every request for distances passes."""
