"""The errors and warnings that a user's input can cause. Each message is one line."""


class HopsetError(Exception):
    """Base of every error that is the input's fault, not the library's."""


class GraphError(HopsetError, ValueError):
    """The graph is not one that the library can take: a bad weight, say."""


class FileError(HopsetError, OSError):
    """A file cannot be opened or written."""


class FormatError(HopsetError, ValueError):
    """A file is malformed, ambiguous, damaged or from a newer release."""


class ParameterError(HopsetError, ValueError):
    """An argument is outside its range."""


class UnknownVertexError(HopsetError, LookupError):
    """No vertex has that label."""


class UnreachableError(HopsetError):
    """A path was asked for where there is none."""


class RoutingError(HopsetError, ValueError):
    """A table, label or header is damaged, or belongs to another routing scheme."""


class LimitError(HopsetError):
    """A simulation needed more rounds or words than the user allowed."""


class ModelError(HopsetError, RuntimeError):
    """A protocol did what its model forbids."""


class MissingExtraError(HopsetError, ImportError):
    """An optional dependency is not installed."""


class TooLargeError(HopsetError, MemoryError):
    """The result cannot fit in the memory that this process may use."""


class HopsetWarning(UserWarning):
    """The input was accepted, but not quite as given."""
