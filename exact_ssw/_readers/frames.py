"""A DataFrame or Series of pandas as cells of text. pandas itself is never imported."""

import json
from typing import Any

from exact_ssw._base.errors import FileError, LimitError
from exact_ssw._readers import limits


def frame_cells(frame: Any) -> list[tuple[str, ...]]:
    """The cells that ``to_csv`` would write: the header, then each row after its index."""
    if frame.ndim == 1:
        frame = frame.to_frame(frame.name or "value")
    columns = [frame.index.get_level_values(i) for i in range(frame.index.nlevels)]
    columns += [frame.iloc[:, i] for i in range(frame.shape[1])]

    def text(value: object, missing: bool = False) -> str:
        if hasattr(value, "full") or getattr(value, "shape", None):  # Their text is rounded.
            return _array_text(value)
        plain = "" if missing or value is None else str(value)
        return plain if isinstance(value, str) else plain.removesuffix(".0")

    # By to_numpy a float32 stays one, and so keeps its own shortest decimal.
    cells = (map(text, column.to_numpy(), column.isna()) for column in columns)
    return [tuple(map(text, [*frame.index.names, *frame.columns])), *zip(*cells, strict=True)]


def _array_text(array: Any) -> str:
    """An array or a Qobj in a cell, as JSON."""
    if hasattr(array, "full"):
        if array.dims[0] != array.dims[1] or len({*array.dims[0]}) > 1:
            raise FileError(f"a state has the dims {array.dims!s:.60}, not [[d, d], [d, d]]")
        array = array.full()
    if array.size > limits.MAX_LINE_LENGTH:
        raise LimitError(f"an array in a cell is past the limit of {limits.MAX_LINE_LENGTH:,}")
    import numpy as np

    return json.dumps(np.asarray(array).astype(str).tolist())
