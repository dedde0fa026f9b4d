"""Frames with any columns: joins those that differ in name or type, and loses no value."""

from collections import defaultdict
from collections.abc import Sequence

import polars as pl


def is_pattern(name: str) -> bool:
    """Whether Polars would take a column's name for a pattern of names."""
    return name == "*" or (name.startswith("^") and name.endswith("$"))


def without_patterns(frame: pl.DataFrame) -> pl.DataFrame:
    """The frame with a column's number behind each name that `is_pattern`."""
    if not any(map(is_pattern, frame.columns)):
        return frame
    numbered = enumerate(frame, start=1)
    return pl.DataFrame(
        [c.alias(f"{c.name} ({n})") if is_pattern(c.name) else c for n, c in numbered]
    )


def stack(frames: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """Puts frames one under the other. A column whose types clash becomes text."""
    types: dict[str, set[pl.DataType]] = defaultdict(set)
    for frame in frames:
        for name, dtype in frame.schema.items():
            types[name].add(dtype)
    schema = {name: _common(found) for name, found in types.items()}
    if not schema:
        return pl.DataFrame(height=sum(frame.height for frame in frames))
    return pl.concat([_conform(frame, schema) for frame in frames], rechunk=False)


def _common(types: set[pl.DataType]) -> pl.DataType:
    if len(types) == 1:
        return next(iter(types))
    return pl.Float64() if types == {pl.Int64(), pl.Float64()} else pl.String()


def _conform(frame: pl.DataFrame, schema: dict[str, pl.DataType]) -> pl.DataFrame:
    present = frame.to_dict()
    # Polars takes any other iterable than a list for rows, 1,000 at a time.
    columns = [
        present[name].cast(dtype)
        if name in present
        else pl.Series(name, dtype=dtype).extend_constant(None, frame.height)
        for name, dtype in schema.items()
    ]
    return pl.DataFrame(columns)


def first_given(column: pl.Series) -> int:
    """The first row that has a value; 0 if none has."""
    return (column.is_not_null().arg_max() or 0) if column.has_nulls() else 0
