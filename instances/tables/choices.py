"""What the user says of a table: which of their columns is which of ours, and which rows to keep."""

import csv
import io
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from ...models.messages.errors import InputError
from ...models.messages.language import Option, say, say_as
from ...models.messages.parts import coded

ROW_NUMBER = "#row"  # in place of a header, for a register that has no ids
HOW_TO_MAP = "how_to_map"  # the code of advice to use --column


@dataclass(frozen=True)
class ColumnRule:
    """Our `column` is their `header` multiplied by `times`, or `default` where that is blank."""

    place: str  # where the user said so
    column: str
    header: str  # "" if none of theirs feeds it
    times: float | None = None
    default: object = ""  # as written
    decimal: str = ""  # the mark that `default` is written with, if that is known


@dataclass(frozen=True)
class Choices:
    """`route` is how the user makes them: in a case's tables, by options, by TOML keys, or not at all."""

    route: Literal["tables", "options", "keys", ""] = ""
    rules: tuple[ColumnRule, ...] = ()
    where: str = ""
    where_place: str = ""
    where_decimal: str = ""
    decimal: str = ""  # the table's own mark
    dates: str = ""  # the table's own order of day and month

    def how_to_map(self, table: str, column: str, header: str, times: str = "") -> str:
        """What the user can do to have their header read as our column."""
        if self.route == "tables":
            line = _csv_line([table, column, header, *([times] if times else [])])
            return say("add the row `{line}` to the columns table", line=line)
        if self.route == "keys":
            return say("add `{text}`", text=f'columns.{column} = "{header}"')
        if self.route:
            return coded(HOW_TO_MAP, say("add `{text}`", text=f'--column "{column}={header}"'))  # untranslated: a flag
        return say("rename it '{column}'", column=column)

    def how_to_filter(self, table: str, condition: str) -> str:
        """What the user can do to keep only the rows that meet a condition."""
        whole = (
            say_as("a filter", "{first} and {second}", first=self.where, second=condition) if self.where else condition
        )
        if self.route == "tables":
            return say("put `{whole}` under where, for {table}, in the sources table", whole=whole, table=table)
        if self.route:
            option = Option("--where") if self.route == "options" else "where"
            return say("give the filter `{whole}` to {option}", whole=whole, option=option)
        return say_as("rows", "delete them")


def given_choices(columns: Mapping[str, str] | None, where: str | None, in_toml: bool = False) -> Choices:
    """From the arguments of a function that reads one table.

    Args:
        columns: Their header for each of our columns.
        in_toml: Whether they are keys of a TOML file, and not options.
    """
    if not isinstance(columns or {}, Mapping) or not all(isinstance(v, str) for v in (columns or {}).values()):
        raise InputError(
            say(
                "{option}: found {columns!r}, expected their header for each of our columns",
                option=Option("columns"),
                columns=columns,
            )
        )
    if not isinstance(where or "", str):
        raise InputError(
            say("{option}: found {where!r}, expected a filter as text", option=Option("where"), where=where)
        )
    names = ("columns.", "where") if in_toml else (Option("--column") + " ", Option("--where"))
    rules = tuple(ColumnRule(names[0] + str(ours), ours, theirs.strip()) for ours, theirs in (columns or {}).items())
    return Choices("keys" if in_toml else "options", rules, (where or "").strip(), names[1])


def _csv_line(cells: list[str]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(cells)
    return line.getvalue()
