"""The pieces that results are told in. The page, the workbook and the terminal each show the same pieces."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from ...models.messages.language import number, phrase, say
from ...models.messages.reading import has_topic
from ...models.messages.wording import amount, percent

BLUE, ORANGE, GREEN, RED, GREY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#555555"  # safe for colour-blind readers
_TIME_UNITS = (phrase("hour"), phrase("day"), phrase("week"), phrase("month"), phrase("year"), phrase("cycle"))


@dataclass(frozen=True)
class Text:
    text: str
    tone: Literal["plain", "lead", "note", "warning"] = "plain"


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Table:
    """A table whose column names are fit for people."""

    title: str
    frame: pd.DataFrame
    percent: Sequence[str] = ()
    marked: Sequence[int] = ()  # rows to stand out
    folded: bool = False  # on a page, shown only when the reader opens it
    numbers: Sequence[str] = ()  # columns of text that are to line up as numbers do

    def is_numeric(self, position: int) -> bool:
        return self.frame.dtypes.iloc[position].kind in "iuf" or self.frame.columns[position] in self.numbers

    def decimals(self, position: int) -> int | None:
        """How many decimals let a column line up; None where its numbers are too small to say."""
        values = [value for value in self.frame.iloc[:, position].tolist() if math.isfinite(value)]
        if all(float(value).is_integer() for value in values):
            return 0
        return 2 if max(map(abs, values)) >= 100 and all(abs(value) >= 1 or not value for value in values) else None

    def text_rows(self) -> list[tuple[str, ...]]:
        return list(zip(*map(self._texts, range(self.frame.shape[1])), strict=True))

    def _texts(self, position: int) -> list[str]:
        values = self.frame.iloc[:, position].tolist()
        if self.frame.columns[position] in self.percent:
            return list(map(percent, values))
        if self.frame.dtypes.iloc[position].kind == "f" and (decimals := self.decimals(position)) is not None:
            return [number(value, f",.{decimals}f") if abs(value) < 1e15 else amount(value) for value in values]
        return list(map(cell_text, values))


@dataclass(frozen=True)
class Figure:
    label: str
    value: str
    detail: str


@dataclass(frozen=True)
class Figures:
    """A few numbers to stand out, on a page."""

    items: Sequence[Figure]


@dataclass(frozen=True)
class NewPage:
    """On paper, what follows begins a page."""


@dataclass(frozen=True)
class Chart:
    """A Plotly figure as plain data. The page gives every chart the same look."""

    title: str
    traces: Sequence[Mapping[str, Any]]
    x: str
    y: str
    layout: Mapping[str, Any] = field(default_factory=dict)
    wide: bool = False


@dataclass(frozen=True)
class Custom:
    """A part of a page that has its own template, and data for its script."""

    template: str
    data: Mapping[str, Any]


Block = Text | Heading | Table | Figures | NewPage | Chart | Custom


def as_sentences(blocks: Sequence[Block]) -> Iterator[Block]:
    """With a sentence for each figure: for a workbook or a terminal, where they cannot stand out."""
    for block in blocks:
        if isinstance(block, Figures):
            yield from (Text(f"{each.label}: {each.value} ({each.detail}).") for each in block.items)
        else:
            yield block


def cell_text(value: object) -> str:
    if isinstance(value, bool):
        return say("yes") if value else say("no")
    if isinstance(value, float):
        return amount(value)
    return "-" if value is None or value is pd.NA else str(value)


def table_of(title: str, rows: Sequence[Mapping[str, Any]], **options: Any) -> Table:
    """A table from a mapping of heading to value for each row."""
    return Table(title, pd.DataFrame(list(rows)), **options)


def warnings_of(messages: Sequence[str]) -> list[Block]:
    """Those that begin with a topic, such as "Assumed", need no other label."""
    return [Text(text if has_topic(text) else say("Warning: {warning}", warning=text), "warning") for text in messages]


def in_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def per_time(currency: str, time_unit: str) -> str:
    """R$ per hour."""
    one = "mês" if time_unit == "meses" else time_unit.removesuffix("s")
    one = say(one) if one in _TIME_UNITS else one
    return say("{currency} per {unit}", currency=currency, unit=one or say("unit of time")).strip()


def line(name: str, x: Any, y: Any, colour: str | None = None, dash: str = "solid") -> dict[str, Any]:
    return {"name": name, "x": x, "y": y, "mode": "lines", "line": {"color": colour, "dash": dash}}


def marker(name: str, x: Any, y: Any, colour: str, symbol: str = "circle", size: int = 11) -> dict[str, Any]:
    look = {"color": colour, "size": size, "symbol": symbol, "line": {"width": 1, "color": "#222"}}
    return {"name": name, "x": x, "y": y, "mode": "markers", "marker": look}


def log_axis(values: Any) -> dict[str, Any]:
    """With labels at 1, 2 and 5 where there is room, since Plotly's own would touch."""
    shown = [value for value in values if 0 < value < math.inf] or [1.0]
    return {"type": "log", "minorloglabels": "complete"} | (
        {"dtick": "D2"} if 5 < max(shown) / min(shown) < 2000 else {}
    )
