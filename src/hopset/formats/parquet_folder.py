"""A folder of Parquet parts, as Spark, Dask, DuckDB and Arrow write a table."""

import os
from pathlib import Path

from hopset.errors import FormatError
from hopset.formats.unpack import check_growth
from hopset.storage.atomic import PathLike

_MAGIC = b"PAR1"


def parts_in(folder: PathLike) -> list[Path]:
    """The files at any depth, in order, but for the writers' own, whose names start with _ or a dot."""
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return sorted(
        path
        for path in files
        if not any(part.startswith(("_", ".")) for part in path.relative_to(folder).parts)
    )


def is_parquet_folder(path: PathLike) -> bool:
    return os.path.isdir(path) and any(map(_is_parquet, parts_in(path)))


def checked_parts(folder: PathLike) -> list[Path]:
    """A file that is passed over could be a damaged part, so every one must be Parquet."""
    parts = parts_in(folder)
    for part in parts:
        if not _is_parquet(part):
            raise FormatError(
                f"{part}: it is in a folder of Parquet parts, but is not one; mend it or move it"
            )
    return parts


def joined_parts(folder: PathLike) -> bytes:
    """The rows of all the parts as one Parquet file. A subfolder named key=value gives a column."""
    import pyarrow as pa
    import pyarrow.dataset
    import pyarrow.parquet

    parts = checked_parts(folder)
    try:
        size = 0
        for part in parts:
            metadata = pyarrow.parquet.read_metadata(part)
            size += sum(metadata.row_group(i).total_byte_size for i in range(metadata.num_row_groups))
        check_growth(os.fspath(folder), size, sum(part.stat().st_size for part in parts))
        options = {"format": "parquet", "partitioning": "hive", "partition_base_dir": os.fspath(folder)}
        files = list(map(str, parts))
        schemas = [pyarrow.dataset.dataset(files, **options).schema, *map(pyarrow.parquet.read_schema, parts)]
        schema = pa.unify_schemas(schemas, promote_options="permissive").remove_metadata()
        joined = pa.BufferOutputStream()
        with pyarrow.parquet.ParquetWriter(joined, schema, compression="none") as writer:
            for batch in pyarrow.dataset.dataset(files, schema, **options).to_batches():
                writer.write_batch(batch)
    except (pa.ArrowException, OSError) as error:
        reason = " ".join(str(error).split())[:200]
        raise FormatError(
            f"{os.fspath(folder)}: its parts are damaged, or do not make one table ({reason})"
        ) from None
    return joined.getvalue().to_pybytes()


def _is_parquet(file: Path) -> bool:
    with open(file, "rb") as stream:
        return stream.read(len(_MAGIC)) == _MAGIC
