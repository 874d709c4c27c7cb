"""Tables of edges: their layout, the roles of their columns, and their values."""
