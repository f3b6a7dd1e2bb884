"""A pandas or polars data frame, read as a table. Neither library is imported."""

from numbers import Real
from typing import Any

import numpy as np

from selective_assembly.errors import InputError
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import Readings
from selective_assembly.files.parts.tables import table_readings
from selective_assembly.files.parts.tables.table import Table, check_size, is_empty


def is_frame(source: object) -> bool:
    return all(hasattr(source, name) for name in ("columns", "dtypes", "shape"))


def read_frame(frame: Any, options: ReadOptions) -> Readings:
    """Read a pandas or polars frame. Its rows are numbered as in a file: the header is row 1."""
    if options.header_row not in (None, 1) or not options.header:
        raise InputError("a frame's header is the names of its columns. Leave `header` and `header_row` out.")
    check_size(*frame.shape)
    if hasattr(frame, "index"):
        # An index that only counts the rows says nothing of the parts.
        if any(frame.index.names) or frame.index.dtype.kind not in "iu":
            frame = frame.reset_index(names=[name or "id" for name in frame.index.names], allow_duplicates=True)
        columns = [column.astype(object).where(column.notna(), None).tolist() for _, column in frame.items()]
    else:
        columns = [column.to_list() for column in frame.get_columns()]
    header = [" ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name) for name in frame.columns]
    table = Table(header, [list(map(_cell, column)) for column in columns], np.arange(len(frame)) + 2, None)
    filled = np.array([not is_empty(row) for row in zip(*table.columns, strict=True)], dtype=bool)
    return table_readings("data frame", table.keep(filled), options, [])


def _cell(value: object) -> Any:
    """Convert a frame's value to a cell. Dates and booleans become text, so that they pass for no reading."""
    if value is None or value != value:
        return ""
    return value if isinstance(value, Real) and not isinstance(value, bool) else str(value)
