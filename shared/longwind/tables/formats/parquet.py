"""Parquet. An index that pandas stored comes back as a column."""

from longwind.errors import InputError
from longwind.tables import limits
from longwind.tables.files import SourceFile
from longwind.tables.table import Column, FileTable


def read(source: SourceFile) -> FileTable:
    import pyarrow as pa
    import pyarrow.parquet as pq

    file = pq.ParquetFile(pa.BufferReader(source.data))
    metadata = file.metadata
    limits.check_shape(source.name, metadata.num_rows, metadata.num_columns)
    groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
    limits.check_bytes(source.name, sum(group.total_byte_size for group in groups))
    if any(group.column(index).file_path for group in groups for index in range(group.num_columns)):
        raise InputError(f"{source.name} keeps its columns in other files. Give those files.")
    stored = file.read()
    columns = tuple(
        Column(field.name, values.to_pandas(), (field.metadata or {}).get(b"units", b"").decode())
        for field, values in zip(stored.schema, stored.columns, strict=True)
    )
    return FileTable(source.name, "Parquet", columns)
