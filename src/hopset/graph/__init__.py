"""The immutable graph, its validation gate, conversions and generators."""
