"""Parquet files."""

import pyarrow as pa
import pyarrow.parquet as pq

from dss.formats.reading.columns import Column
from dss.formats.reading.grid import Grid, check_size, check_unpacked_size, refusal


def read_parquet(data: bytes, source: str) -> Grid:
    try:
        metadata = pq.read_metadata(pa.BufferReader(data))
        check_size(source, rows=metadata.num_rows, columns=metadata.num_columns)
        stated = sum(metadata.row_group(group).total_byte_size for group in range(metadata.num_row_groups))
        # A constant column takes almost no room in the file, but its full length in memory.
        check_unpacked_size(source, max(stated, 4 * metadata.num_rows * metadata.num_columns))
        schema = metadata.schema.to_arrow_schema()
        text = [field.name for field in schema if field.type in (pa.string(), pa.large_string())]
        table = pq.ParquetFile(pa.BufferReader(data), read_dictionary=text, page_checksum_verification=True).read()
        table.validate(full=True)
        columns = [
            (name.strip(), Column.of_array(cells))
            for name, cells in zip(table.column_names, table.columns, strict=True)
        ]
        index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise refusal(f"the Parquet file is damaged or cut short ({error})", source) from None
    # pandas saves its index last, although it labels the rows.
    columns.sort(key=lambda named: named[0] not in index)
    return Grid.of_records(source, "Parquet", columns)
