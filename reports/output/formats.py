"""CSV and JSON that other programs can trust."""

import csv
import hashlib
import io
import json
import math
from collections.abc import Mapping
from dataclasses import asdict, is_dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...models.messages.escaping import escape_cell
from .csv_style import current_style


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """A table in the `current_style`. No text becomes a formula in a spreadsheet; a missing value is blank."""
    style = current_style()
    columns = [[_csv_cell(cell, style.decimal) for cell in frame.iloc[:, at].tolist()] for at in range(frame.shape[1])]
    header = [_csv_cell(name, style.decimal) for name in frame.columns]
    return csv_lines([header, *zip(*columns, strict=True)]).encode(style.encoding)


def csv_lines(rows: Any) -> str:
    """Rows of finished cells, with the separator of the `current_style`."""
    text = io.StringIO()
    csv.writer(text, delimiter=current_style().separator, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _csv_cell(value: object, decimal: str) -> object:
    if isinstance(value, str):
        return escape_cell(value)
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(value).removesuffix(".0").replace(".", decimal)
    return "" if value is pd.NA else value


def plain(value: Any) -> Any:
    """The value in JSON's own types. A number that is not finite becomes null."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, pd.DataFrame):
        return plain(value.to_dict("records"))
    if isinstance(value, np.ndarray) and value.dtype.kind in "iub":
        return value.tolist()
    if isinstance(value, np.ndarray | np.generic | pd.Series):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return list(value) if set(map(type, value)) <= {str, int} else [plain(item) for item in value]
    if is_dataclass(value) and not isinstance(value, type):
        return plain(asdict(value))
    return None if value is pd.NA else str(value)


def json_text(value: Any, indent: int | None = 2) -> str:
    separators = None if indent else (",", ":")
    return json.dumps(plain(value), indent=indent, separators=separators, allow_nan=False)


def digest(value: Any) -> str:
    """A hash of the inputs, for run.json."""
    return hashlib.sha256(json_text(value, indent=None).encode()).hexdigest()
