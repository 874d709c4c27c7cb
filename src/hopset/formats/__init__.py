"""Graph files: telling their format, unpacking and decoding them, reading and writing."""
