"""Which columns of an unknown register are which of ours, judged by their headers and their values."""

import itertools
import math
import re
import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from ...models.fleet.case.draft import Proposal
from ...models.messages.errors import InputError
from ...models.messages.language import phrase, say
from ...models.messages.wording import amount
from ..tables.choices import ROW_NUMBER, Choices, ColumnRule
from ..tables.filters import as_filter_word
from ..tables.header import find_header, recognised
from ..tables.kinds import Text, as_text
from ..tables.layout import Source
from ..tables.matching import in_unit
from ..tables.names import fold, snake
from ..tables.numbers import readings
from ..tables.reader import Reader
from ..tables.schema import Column, Schema
from ..tables.sheets import Sheet
from ..tables.table import Cells, Table
from ..tables.units import LENGTH, unit_of
from .schemas import AGE, ASSETS, EXPOSURE, FAILURE_FACTOR, ID, INSTALLED, SIZE, TYPE
from .statuses import out_of_service

REGISTER = replace(ASSETS, columns=(*ASSETS.columns, SIZE, EXPOSURE, FAILURE_FACTOR))
MOST_TYPES = 100

_LIKE_AN_ID = re.compile(r"^(?:id|cod|num)|(?:id|no|nr|num|code|codigo|numero|ref|tag)$|number")
_LATER_EVENT = re.compile("inspe|last|ultim|updat|atualiz|modif|edit|survey|repair|reparo|manut|^datayear$|^year$")
_ROW_COUNTERS = ("objectid", "fid", "oid", "gid", "globalid", "index", "row", "linha", "seq", "item")  # new each export
_LIKE_A_LENGTH = re.compile("leng|comprimento|extensao")
_SAMPLE = 2000  # distinct values of a column that are tried
_LONGEST_IN_KM = 5  # a typical length above this is taken to be in metres
_LONGEST_VEHICLE_KM = 0.05
_FEW = 3  # ways in which a register says "unknown"


def register_as_text(sheet: Sheet, choices: Choices, reader: Reader) -> Table:
    """Every column under its own header, which is the row with the most different words. Raises InputError."""

    def named(cell: object) -> Column | None:
        return Column(cell, Text()) if isinstance(cell, str) and fold(cell) and not readings(cell) else None

    grid = sheet.grid(lambda row: recognised(row, named))
    titles = list(itertools.takewhile(lambda number: sum(cell != "" for cell in grid.rows[number]) == 1, grid.rows))
    rest = {number: grid.rows[number] for number in list(grid.rows)[len(titles) :]}
    layout = find_header(replace(grid, rows=rest or grid.rows), named)
    if layout is None:
        raise InputError(say("{place}: no row of headers", place=sheet.place))
    headers = Counter(cell for cell in layout.header if named(cell))
    once = (str(header) for header, count in headers.items() if count == 1)
    rules = tuple(ColumnRule(sheet.place, f"column_{number}", header) for number, header in enumerate(once))
    schema = Schema(ASSETS.name, (), others=ASSETS.others)
    tables = reader.read([Source(sheet, schema, replace(choices, rules=rules))])
    reader.stop_if_unsound()
    tables[0].columns = {name: cells for name, cells in tables[0].columns.items() if cells.is_chosen}
    return tables[0]


def propose_columns(register: Table, given: Sequence[ColumnRule]) -> list[Proposal]:
    """The user's own choices, and then the best header for each other column that the register seems to have.

    A choice of no header keeps that column from being proposed.
    """
    found = {
        (column.name if (column := REGISTER.column(rule.column)) else rule.column): (rule.header, say("as you said"))
        for rule in given
    }
    theirs = list(register.columns.values())
    for column in REGISTER.columns:
        is_needless = column in (AGE, INSTALLED) and any(found.get(each.name, ("",))[0] for each in (AGE, INSTALLED))
        if column.name not in found and not is_needless:
            taken = {fold(header) for header, _ in found.values()}
            spare = [cells for cells in theirs if fold(cells.header) not in taken]
            if best := next(_candidates(column, spare), None):
                found[column.name] = best
    declined = {name for name, (header, _) in found.items() if not header}
    # One that the reader would find by its header needs a row, with nothing under `from`, to be left out.
    by_header = {column.name for each in theirs if (column := ASSETS.column(each.header)) and not column.required}
    found = {name: choice for name, choice in found.items() if name not in declined - by_header}
    repeating = [cells.header for cells in theirs if _LIKE_AN_ID.search(fold(cells.header))][:1]
    doubt = (
        say("'{header}' repeats: is each row really one asset?", header=repeating[0])
        if repeating
        else say("no column of ids was found")
    )
    found.setdefault(ID.name, (ROW_NUMBER, say("the row's number, as {doubt}", doubt=doubt)))
    if len(found) == 1 and found[ID.name][0] == ROW_NUMBER and theirs:
        found[f"their_{snake(theirs[0].header)}"] = (theirs[0].header, say("only shows which row is the header"))
    proposals = [Proposal(name, *choice) for name, choice in found.items()]
    sizes = next((each for each in theirs if fold(each.header) == fold(found.get(SIZE.name, ("", ""))[0])), None)
    if sizes and EXPOSURE.name not in {*found, *declined}:
        proposals += _exposure_from(sizes, theirs)
    order = [column.name for column in REGISTER.columns]
    return sorted(proposals, key=lambda each: order.index(each.column) if each.column in order else len(order))


def _candidates(column: Column, theirs: Sequence[Cells]) -> Iterator[tuple[str, str]]:
    """Headers whose values suit the column, the likeliest first, each with the reason."""
    matches = [
        (match.doubt, at)
        for at, each in enumerate(theirs)
        if (match := REGISTER.match(each.header)) and match.column == column
    ]
    gaps = [each.written.count("") > len(each.written) / 20 for each in theirs]
    for _, at in sorted(matches, key=lambda match: (gaps[match[1]], match)):
        if _suits(column, theirs[at]):
            yield theirs[at].header, say("by its header")
    hints = Schema(
        "", (Column("hinted", column.kind, "type, tipo" * (column is TYPE), usual=column.usual, hints=column.hints),)
    )
    hinted = [cells for cells in theirs if hints.hinted(cells.header, {"hinted"})]
    if column is ID:
        unique = (cells for cells in theirs if _suits(ID, cells) and _is_like_ids(cells, is_first=cells is theirs[0]))
        for cells in sorted(
            unique, key=lambda c: (fold(c.header) in _ROW_COUNTERS, not _LIKE_AN_ID.search(fold(c.header)))
        ):
            yield cells.header, say("a guess: it differs in every row")
    elif column is INSTALLED:
        typical = {
            cells.header: year
            for cells in theirs
            if not _LATER_EVENT.search(fold(cells.header)) and (year := _typical_year(cells))
        }
        for header in sorted(typical, key=lambda each: (each not in [cells.header for cells in hinted], typical[each])):
            yield header, say("a guess: it holds dates or years, typically {year}", year=typical[header])
    elif column is TYPE:
        for cells in sorted((cells for cells in hinted if _suits(TYPE, cells)), key=_entropy, reverse=True):
            yield cells.header, say("a guess from its header and its few values")
    elif column is SIZE:
        for cells in sorted(hinted, key=lambda cells: not _LIKE_A_LENGTH.search(fold(cells.header))):
            if _suits(SIZE, cells):
                yield cells.header, say("a guess from its header; unit_cost is paid for each unit of it")


def _filled(cells: Cells) -> list[object]:
    return [cell for cell in cells.written if cell != ""]


def _is_readable(column: Column, cell: object, header: str) -> bool:
    kind = in_unit(column, unit_of(header)).kind
    return any(map(kind.accepts, kind.readings(cell).values()))


def _suits(column: Column, cells: Cells) -> bool:
    filled = _filled(cells)
    distinct = list(dict.fromkeys(filled))
    if column is ID:
        repeats = len(filled) // 20 + 1 if _LIKE_AN_ID.search(fold(cells.header)) and len(filled) > 9 else 0
        return len(distinct) + repeats >= len(filled) >= 0.9 * len(cells.written)
    if column is TYPE:
        return 0 < len(distinct) <= MOST_TYPES
    sample = filled[:: len(filled) // _SAMPLE + 1]
    readable = sum(_is_readable(column, cell, cells.header) for cell in sample)
    return readable > len(sample) / 2 and len(filled) > len(cells.written) / 10


def _is_like_ids(cells: Cells, is_first: bool) -> bool:
    """Not amounts, dates or sentences, which in a short register may all differ too."""
    texts = [as_text(cell) for cell in _filled(cells)[:_SAMPLE]]
    if _LIKE_AN_ID.search(fold(cells.header)):
        return True
    is_number = all(map(readings, texts)) and not (is_first and all(map(str.isdecimal, texts)))
    return not is_number and not _typical_year(cells) and max(text.count(" ") for text in texts) < 3


def _typical_year(cells: Cells) -> int | None:
    """The median, if most rows hold a past year or date. A number of five digits is more likely a code than a day."""
    sample = cells.written[:: len(cells.written) // _SAMPLE + 1]
    read = (INSTALLED.kind.readings(cell).get("") for cell in sample if not re.fullmatch("[0-9]{5}", as_text(cell)))
    years = [year for year in read if isinstance(year, float) and 1800 <= year <= date.today().year + 1]
    filled = len(sample) - sample.count("")
    return round(statistics.median(years)) if len(years) > max(0.8 * filled, len(sample) / 2) else None


def _entropy(cells: Cells) -> float:
    """High for a column that splits the rows evenly, and 0 for one that is the same throughout."""
    shares = [count / len(cells.written) for count in Counter(cells.written).values()]
    return -sum(share * math.log(share) for share in shares)


def _exposure_from(sizes: Cells, theirs: Sequence[Cells]) -> Iterator[Proposal]:
    """A longer pipe fails more often, so its length in km is its exposure. Not so a longer bus."""
    unit = unit_of(sizes.header)
    lengths = sorted(min(found.values()) for cell in _filled(sizes) if (found := readings(as_text(cell))))
    if not lengths or not (unit.dimension == LENGTH if unit else _LIKE_A_LENGTH.search(fold(sizes.header))):
        return
    if unit and unit.size:
        to_km, reason = float(unit.size / 1000), phrase("a guess that failures are per km: {total} km in the file")
    else:
        has_km_posts = any("km" in snake(cells.header).split("_") for cells in theirs)
        is_short = statistics.median(lengths) <= (100 if has_km_posts else _LONGEST_IN_KM)
        if is_short:
            to_km, reason = 1.0, phrase("a guess that failures are per km, and this in km: {total} km in the file")
        else:
            to_km, reason = (
                0.001,
                phrase("a guess that failures are per km, and this in metres: {total} km in the file"),
            )
    if lengths[-1] * to_km > _LONGEST_VEHICLE_KM:
        total = amount(float(f"{sum(lengths) * to_km:.3g}"))
        yield Proposal(
            EXPOSURE.name,
            sizes.header,
            say(reason, total=total),
            to_km,
        )


def propose_filter(register: Table, proposals: Sequence[Proposal]) -> list[str]:
    """Conditions that leave out the rows with no id or no age, and those that are marked as scrapped."""
    needed = {fold(each.header): REGISTER.column(each.column) for each in proposals}
    conditions = []
    for cells in register.columns.values():
        column, name = needed.get(fold(cells.header)), as_filter_word(cells.header)
        if column and column.required:
            unknown = [cell for cell in dict.fromkeys(_filled(cells)) if not _is_readable(column, cell, cells.header)]
            conditions += [f"{name} != {as_filter_word(as_text(cell))}" for cell in unknown if len(unknown) <= _FEW]
            conditions += [f"{name} is not blank"] if "" in cells.written else []  # untranslated: a filter
    spare = replace(register, unused={c.header: "" for c in register.columns.values() if fold(c.header) not in needed})
    return conditions + [status.condition for status in out_of_service(spare)]
