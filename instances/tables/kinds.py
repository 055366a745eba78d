"""What a column holds, and how one cell becomes a value."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from decimal import Decimal
from fractions import Fraction
from typing import ClassVar, Protocol

from ...models.messages.errors import ExpectedError
from ...models.messages.language import number, phrase, say, say_as
from ...models.messages.wording import amount, listed
from . import dates, numbers
from .files.grid import FAULT, Percentage
from .names import fold, snake

LARGEST = 1e18
NEVER = 9000  # a year from here on, as in SAP's 31.12.9999, stands for no end
DASHES = ("-", "–", "—")
_INFINITY = {"inf", "+inf", "infinity", "infinito", "∞"}
_FISCAL_YEAR = re.compile(
    r"(?P<prefix>fy|fiscal year|year|ano|exerc[íi]cio)?[ _-]?(?P<first>[0-9]{1,4})(?: ?[/–-] ?(?P<second>[0-9]{2,4}))?"
    r"(?P<remark> ?(?:[abefp*]|\([^()]*\)))?",  # as in 2027F, for a forecast
    re.IGNORECASE,
)
_MONTH_OF_A_YEAR = re.compile(r"(?:[0-9]{1,2}|[^\W\d_]{3,9})[-/. ]([0-9]{4})|([0-9]{4})[-/.][0-9]{2}")
_CLOCK = re.compile(r"[ T][0-9]{1,2}:[0-9]{2}.*")


class Kind(Protocol):
    """Reads the cells of a column. A cell may have several readings, such as 8.000 or 01/02/2024."""

    convention: ClassVar[str]  # the option that settles such a cell: "decimal", "dates" or ""

    def readings(self, cell: object) -> Mapping[str, object]:
        """The cell's value under each convention that can read it; under "" if none matters."""
        ...

    def accepts(self, value: object) -> bool:
        """Whether a value is in range."""
        ...

    def expected(self) -> str:
        """What belongs in the column, to follow the word 'expected'."""
        ...


def as_text(cell: object) -> str:
    """A cell as the user sees it: the number 123 is '123', not '123.0'."""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < LARGEST:
        return str(int(cell))
    return str(cell)


def as_shown(cell: object) -> str:
    """As `as_text`, for a message: a number has the decimal mark of the user's language."""
    return number(cell) if isinstance(cell, float) and not cell.is_integer() else as_text(cell)


def either(options: Iterable[object]) -> str:
    """8 or 8000."""
    return say(" or ").join(map(as_shown, options))


def shows_percent(cell: object) -> bool:
    return isinstance(cell, Percentage) or "%" in as_text(cell)


@dataclass(frozen=True)
class Text:
    """Text that stays as typed: 000123 and NA are ids."""

    convention: ClassVar[str] = ""
    takes_errors: bool = False  # such as #N/A, in a column that decides nothing

    def readings(self, cell: object) -> Mapping[str, object]:
        return {"": as_text(cell)}

    def accepts(self, value: object) -> bool:
        return self.takes_errors or not FAULT.fullmatch(str(value))

    def expected(self) -> str:
        return say_as("what a cell should hold", "text")


@dataclass(frozen=True)
class Number:
    """A finite number in a range. A percent sign is read only where the range is 0 to 1, or with `takes_percent`."""

    convention: ClassVar[str] = "decimal"
    least: float = 0
    most: float = LARGEST
    whole: bool = False
    above_least: bool = False
    infinite: bool = False
    takes_percent: bool = False
    dash_is_zero: bool = False  # as in accounts; only where a dash cannot mean "none given"
    times: Fraction = Fraction(1)  # the range is that of the product
    in_percent: bool = False  # the header says %, so a cell that says so too is not multiplied
    least_percent: float = 0  # under such a header, less than this is taken for a fraction all the same

    def readings(self, cell: object) -> Mapping[str, object]:
        if isinstance(cell, str):
            if self.infinite and cell.lower() in _INFINITY:
                return {"": math.inf}
            if self.dash_is_zero and cell in DASHES:
                return {"": 0.0}
            found = numbers.readings(cell) if self.most == 1 or self.takes_percent or "%" not in cell else {}
        else:
            found = {"": float(cell)} if isinstance(cell, int | float) and not isinstance(cell, bool) else {}
        if self.times == 1 or (self.in_percent and shows_percent(cell)):
            return found
        return {mark: self._scaled(value) for mark, value in found.items()}

    def _scaled(self, value: float) -> float:
        """In decimals, so that 52.5% is the same number as 0.525."""
        if self.times == 1 or not math.isfinite(value) or (self.in_percent and value < self.least_percent):
            return value
        return float(Decimal(repr(value)) * self.times.numerator / self.times.denominator)

    def read_all(self, cells: list[object]) -> tuple[str, list[float | None]] | None:
        """A column of plain numbers in one go, with the decimal mark that it shows. None: go cell by cell."""
        filled = [cell for cell in cells if cell != ""]
        kinds, mark = set(map(type, filled)), ""
        if kinds == {str}:
            text = "\n".join(filled)  # type: ignore[arg-type]
            mark = "," if "," in text else "." if "." in text else ""
            plain = re.fullmatch(rf"[0-9eE+\-\n{mark}{'inf' * self.infinite}]*", text)
            if not plain or (
                mark
                and not re.search(rf"^(?!\+?[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}\D)[0-9]*[{mark}]", text + "\n", re.M)
            ):
                return None
            filled = text.replace(",", ".").split("\n")
        elif not kinds <= {int, float}:
            return None
        try:
            values = [float(cell) + 0.0 for cell in filled]  # type: ignore[arg-type]
            values = values if self.times == 1 else list(map(self._scaled, values))
        except (ValueError, OverflowError):
            return None
        if len(values) + cells.count("") != len(cells) or not all(map(self.accepts, set(values))):
            return None
        rest = iter(values)
        return mark, [None if cell == "" else next(rest) for cell in cells]

    def accepts(self, value: object) -> bool:
        if value == math.inf:
            return self.infinite
        if not isinstance(value, float) or not self.least <= value <= self.most:
            return False
        return (value.is_integer() or not self.whole) and (value > self.least or not self.above_least)

    def expected(self) -> str:
        if self.in_percent:
            return say("a percentage from 0 to 100")
        if self.times != 1:
            product = replace(self, times=Fraction(1)).expected()
            return say("{expected}, once it is multiplied by {times:g}", expected=product, times=float(self.times))
        noun = say("a whole number") if self.whole else say("a number")
        least = amount(self.least)
        if self.most == 1:
            return say("{a_number} from 0 to 1, or a percentage such as 5%", a_number=noun)
        if self.most < LARGEST and self.above_least:
            return say("{a_number} above {least}, up to {most}", a_number=noun, least=least, most=amount(self.most))
        if self.most < LARGEST:
            return say("{a_number} from {least}, up to {most}", a_number=noun, least=least, most=amount(self.most))
        if self.least == -LARGEST:
            return noun
        if self.above_least:
            return say("{a_number}, above {least} (at most 1e18)", a_number=noun, least=least)
        return say("{a_number}, {least} or more (at most 1e18)", a_number=noun, least=least)


@dataclass(frozen=True)
class Ratio(Number):
    """A number, which may be written as 1/12."""

    def readings(self, cell: object) -> Mapping[str, object]:
        parts = re.fullmatch("([0-9]{1,9})/([1-9][0-9]{0,8})", as_text(cell))
        return {"": int(parts[1]) / int(parts[2])} if parts else super().readings(cell)


@dataclass(frozen=True)
class Year(Number):
    """A budget's year. A fiscal one goes by the first year that it names: 2027/28 and FY27 are both 2027."""

    most: float = 9999
    whole: bool = True

    def readings(self, cell: object) -> Mapping[str, object]:
        if isinstance(cell, date):
            return {"": float(cell.year)}
        fiscal = _FISCAL_YEAR.fullmatch(cell) if isinstance(cell, str) else None
        if not fiscal or not (fiscal["prefix"] or fiscal["second"] or (fiscal["remark"] and len(fiscal["first"]) == 4)):
            return super().readings(cell)
        year, second = int(fiscal["first"]), fiscal["second"]
        if len(fiscal["first"]) == 2 and (second or (fiscal["prefix"] or "").lower().startswith("f")):
            year += 2000
        return {"": float(year)} if not second or str(year + 1).endswith(second) else {}

    def of(self, cell: object) -> float | None:
        """The year in a cell, if it surely holds one."""
        values = set(self.readings(cell).values())
        return value if len(values) == 1 and self.accepts(value := values.pop()) else None  # type: ignore[return-value]

    def expected(self) -> str:
        return say("a whole number up to 9,999, or a fiscal year such as 2027/28 or FY27")


@dataclass(frozen=True)
class YearOfDate:
    """The year of a date, in which the order of day and month cannot matter; or a year by itself."""

    convention: ClassVar[str] = ""

    def readings(self, cell: object) -> Mapping[str, object]:
        if isinstance(cell, date):
            return {"": float(cell.year)}
        text = _CLOCK.sub("", as_text(cell))
        if month := _MONTH_OF_A_YEAR.fullmatch(text):
            return {"": float(month[1] or month[2])}
        years = {value for value in numbers.readings(text).values() if value.is_integer() and self.accepts(value)}
        years = years or {float(moment.year) for moment in Date().readings(text).values()}  # type: ignore[attr-defined]
        return {"": years.pop()} if len(years) == 1 else {}

    def accepts(self, value: object) -> bool:
        return isinstance(value, float) and 1000 <= value < 3000

    def expected(self) -> str:
        return say("a year or a date, such as 1998 or 25/03/1998")


class Choice:
    """One of a few words. `spellings` maps each value to its words, the usual ones first."""

    convention: ClassVar[str] = ""

    def __init__(self, spellings: Mapping[object, str], shown: int = 1) -> None:
        self._usual = [words.split()[:shown] for words in spellings.values()]
        self._values = {fold(word): value for value, words in spellings.items() for word in words.split()}

    def readings(self, cell: object) -> Mapping[str, object]:
        text = as_text(cell)
        if any(letter.isdigit() for letter in text):  # 1.0 is 1, but -1 and 0.1 are not
            word = re.sub(r"[.,]0{1,2}$", "", text)
        else:
            word = fold(text)
        return {"": self._values[word]} if word in self._values else {}

    def accepts(self, value: object) -> bool:
        return True

    def expected(self) -> str:
        return say("one of {names}", names=listed(map(either, self._usual)))


@dataclass(frozen=True)
class Date:
    """A date, with or without a time of day."""

    convention: ClassVar[str] = "dates"

    def readings(self, cell: object) -> Mapping[str, object]:
        if isinstance(cell, datetime):
            return dates.readings(cell.isoformat()) if cell.tzinfo else {"": cell}
        if isinstance(cell, date):
            return {"": datetime.combine(cell, time())}
        text = as_text(cell)
        if re.fullmatch(r"[0-9]{5}(?:[.,][0-9]+)?", text):
            return {"": moment} if (moment := dates.from_excel(float(text.replace(",", ".")))) else {}
        return dates.readings(text)

    def accepts(self, value: object) -> bool:
        return True

    def expected(self) -> str:
        return say("a date, such as 2027-03-25 or 25/03/2027 14:30")


@dataclass(frozen=True)
class ToFit:
    """A life that is to be fitted to records: "fit", or with a distribution "fit weibull"."""

    distribution: str = ""

    def __str__(self) -> str:
        return f"fit {self.distribution}".strip()  # untranslated: as it is typed


def says_fit(value: object) -> bool:
    return isinstance(value, str) and snake(value).partition("_")[0] in _FIT_WORDS


def to_fit(text: str, distributions: Iterable[str]) -> ToFit:
    """From text that `says_fit`. Raises ValueError if it goes on to name none of the distributions."""
    name, known = fold(snake(text).partition("_")[2]), {fold(each): each for each in distributions}
    name = _SYNONYMS.get(name, name)
    if name and name not in known:
        names = listed(known.values(), most=20)
        raise ExpectedError(say('expected "fit", alone or before one of {names}', names=names))
    return ToFit(known.get(name, ""))


@dataclass(frozen=True)
class Life:
    """A distribution as text, or the word `fit`."""

    convention: ClassVar[str] = ""
    description: str = phrase("a distribution, or the word fit")

    def readings(self, cell: object) -> Mapping[str, object]:
        from ...reliability import parse_distribution  # scipy is slow to load, and most cases have no lives
        from ...reliability.fitting import DISTRIBUTIONS

        text = as_text(cell)
        try:
            return {"": to_fit(text, DISTRIBUTIONS) if says_fit(text) else parse_distribution(text)}
        except ValueError as error:
            return {"": error}

    def accepts(self, value: object) -> bool:
        return not isinstance(value, ValueError)

    def expected(self) -> str:
        return say(self.description)


FIT = ToFit()
_FIT_WORDS = ("fit", "ajustar", "ajuste")
_SYNONYMS = {"exponencial": "exponential", "mixture": "weibullmixture", "mistura": "weibullmixture"}
FRACTION = Number(most=1)
YES_OR_NO = Choice({True: "true yes y 1 sim s verdadeiro", False: "false no n 0 não falso"})  # untranslated: input
