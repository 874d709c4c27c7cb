"""Graph files, and the container for saved results."""
