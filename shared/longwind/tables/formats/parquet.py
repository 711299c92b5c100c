"""Parquet. An index that pandas stored comes back as a column."""

from longwind.errors import InputError
from longwind.tables import limits
from longwind.tables.files import Source
from longwind.tables.table import Column, Table


def read(source: Source) -> Table:
    import pyarrow as pa
    import pyarrow.parquet as pq

    file = pq.ParquetFile(pa.BufferReader(source.data))
    about = file.metadata
    limits.check_shape(source.name, about.num_rows, about.num_columns)
    groups = [about.row_group(index) for index in range(about.num_row_groups)]
    limits.check_bytes(source.name, sum(group.total_byte_size for group in groups))
    if any(group.column(index).file_path for group in groups for index in range(group.num_columns)):
        raise InputError(f"{source.name} keeps its columns in other files. Give those files.")
    limits.check_bytes(source.name, sum(group.total_byte_size for group in groups))
    stored = file.read()
    columns = tuple(
        Column(field.name, values.to_pandas(), (field.metadata or {}).get(b"units", b"").decode())
        for field, values in zip(stored.schema, stored.columns, strict=True)
    )
    return Table(source.name, "Parquet", columns)
