"""The formats' names, their modules, and the file names that suggest them."""

import importlib
import re
from types import ModuleType

from hopset.errors import ParameterError

_MODULES = {
    "edgelist": "edge_list",
    "csv": "edge_list",
    "parquet": "parquet",
    "dimacs": "dimacs",
    "metis": "metis",
    "matrixmarket": "matrix_market",
    "matrix": "dense_matrix",
    "npz": "npz",
    "tntp": "tntp",
    "gexf": "gexf",
    "graphml": "graphml",
    "gml": "gml",
    "pajek": "pajek",
    "json": "node_link",
}
_ALIASES = {
    "tsv": "csv",
    "pq": "parquet",
    "gr": "dimacs",
    "graph": "metis",
    "mgraph": "metis",
    "mtx": "matrixmarket",
    "mm": "matrixmarket",
    "net": "pajek",
    "nodelink": "json",
    "nodelinkjson": "json",
    "snap": "edgelist",
    "konect": "edgelist",
}
READ_FORMATS = tuple(_MODULES)
WRITE_FORMATS = ("csv", "parquet", "dimacs", "matrixmarket")


def format_named(name: object, allowed: tuple[str, ...]) -> str:
    """The format that a user asked for, in any case and with or without hyphens."""
    key = re.sub(r"[-_. ]", "", str(name).lower())
    key = _ALIASES.get(key, key)
    if key not in allowed:
        raise ParameterError(f"format must be one of {', '.join(allowed)}, not {name!r:.40}")
    return key


def split_suffixes(file_name: str) -> tuple[str, str]:
    """The format that a file's name suggests and its compression suffix. Either may be empty."""
    words = file_name.lower().split(".")[1:]
    packing = words.pop() if words and words[-1] in ("gz", "bz2", "xz", "zip") else ""
    key = words[-1] if words else ""
    return key if key in _MODULES else _ALIASES.get(key, ""), packing


def reader_of(format: str) -> ModuleType:
    """Imported on demand, since each brings its own libraries."""
    return importlib.import_module(f"hopset.formats.readers.{_MODULES[format]}")
