"""A register's columns as covariates: amounts by their logarithm, and kinds by a flag for each."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...models.messages.language import phrase, say
from ...models.messages.reading import ASSUMED
from ...models.messages.wording import counted
from ...reliability.families import Floats
from ..tables.filters import CellNumbers
from ..tables.kinds import Number, as_text
from ..tables.lookup import one_spelling
from ..tables.reader import Reader
from ..tables.table import Table

MOST_KINDS = 30
_FEW_ZEROS = 0.02  # of a column of amounts. So few stand for "unknown", as in a diameter of 0.


class Step(NamedTuple):
    """The words for one step in a covariate: in English as a key for programs, and in the user's language."""

    key: str
    label: str


def _step(words: str, **fields: object) -> Step:
    return Step(words.format(**fields), say(words, **fields))


def read_covariates(table: Table, names: Sequence[str], reader: Reader) -> dict[Step, Floats]:
    """For some of a table's columns, each covariate under the words for one step in it. NaN is unknown."""
    covariates: dict[Step, Floats] = {}
    for name in names:
        header, numbers = table.columns[name].header or name, _numbers(table, name)
        table.unused.pop(header, None)
        is_amount = numbers is not None and len(np.unique(numbers[~np.isnan(numbers)])) > 2
        found = _amount(header, numbers) if numbers is not None and is_amount else _kinds(table, name, header)
        if unknown := max((int(np.isnan(each).sum()) for each in found.values()), default=0):
            doubt = say(
                "'{header}' is typical of its group where it is blank or unknown ({rows})",
                header=header,
                rows=counted(unknown, "row", "rows"),
            )
            reader.notes.add(ASSUMED, table.place, doubt)
        covariates |= found
    if names:
        doubt = say(
            "no covariate was derived from the failures, as a condition score may be; the holdout cannot show that"
        )
        reader.notes.add(ASSUMED, table.place, doubt)
    return covariates


def _numbers(table: Table, name: str) -> Floats | None:
    """None if some cell is not one."""
    if isinstance(table.columns[name].column.kind, Number):
        return np.array(table[name], dtype=float)
    read = CellNumbers(table, "")
    try:
        numbers = {text: read(name, as_text(text or "")) for text in set(table[name])}
    except ValueError:
        return None
    return np.array([numbers[text] for text in table[name]])


def _amount(header: str, numbers: Floats) -> dict[Step, Floats]:
    if not (numbers < 0).any() and (numbers == 0).mean() <= _FEW_ZEROS:
        return {_step(phrase("twice the {header}"), header=header): np.log2(np.where(numbers > 0, numbers, np.nan))}
    step = float(f"{np.nanstd(numbers):.1g}")
    return {_step(phrase("{step:g} more {header}"), step=step, header=header): numbers / step}


def _kinds(table: Table, name: str, header: str) -> dict[Step, Floats]:
    """Each against the commonest."""
    texts = one_spelling([as_text(value) if value is not None else "" for value in table[name]])
    counts = Counter(filter(None, texts))
    if not 1 < len(counts) <= MOST_KINDS:
        table.problems.append(
            say(
                "{place}, column '{header}': found {found}, expected a covariate with 2 to {most} kinds, or with "
                "nothing but numbers and blanks",
                place=table.place,
                header=header,
                found=counted(len(counts), "different value", "different values"),
                most=MOST_KINDS,
            )
        )
        return {}
    usual, *others = sorted(counts, key=lambda kind: (-counts[kind], kind))
    kinds = np.array(texts)
    words = phrase("{header} {kind}, against {usual}")
    return {
        _step(words, header=header, kind=kind, usual=usual): np.where(kinds == "", np.nan, kinds == kind)
        for kind in others
    }
