"""What an export keeps in a Parquet file's metadata, since its rows cannot tell it."""

VERTEX_COUNT_KEY = b"hopset.vertices"
LABELS_KEY = b"hopset.labels"
"""JSON: the list of all labels, or the first of them if they count up by one."""
DIRECTED_KEY = b"hopset.directed"
"""JSON: true or false."""
