"""The tables of a case as files that read back as they are."""

from collections.abc import Mapping

import pandas as pd

from ...models.messages.escaping import escape_cell
from .blocks import Table
from .formats import csv_bytes
from .workbook import Workbook


def case_files(tables: Mapping[str, pd.DataFrame]) -> dict[str, bytes]:
    """A CSV file for each; or a workbook, if it has text that Excel would take for a formula in a CSV file."""
    files = {}
    for name, table in tables.items():
        texts = {cell for cell in (*table.columns, *table.to_numpy().ravel().tolist()) if isinstance(cell, str)}
        if all(escape_cell(text) == text for text in texts):
            files[f"{name}.csv"] = csv_bytes(table)
            continue
        workbook = Workbook()
        workbook.add_table(name, Table("", table))
        files[f"{name}.xlsx"] = workbook.close()
    return files
