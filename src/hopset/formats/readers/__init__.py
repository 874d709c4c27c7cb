"""A module for each graph format, whose `read` turns a `Source` into records for the gate."""
