"""Units in headers, such as (%), (anos) and (R$ mil), and what they make of a column's numbers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from .names import snake
from .numbers import CURRENCY

TIME, LENGTH, AREA, PERCENT, EACH = "time", "length", "area", "percent", "each"


def _by_word(table: dict[str, tuple[str, Fraction | int | None]]) -> dict[str, tuple[str, Fraction | None]]:
    return {
        word: (kind, Fraction(size) if size else None)
        for words, (kind, size) in table.items()
        for word in words.split()
    }


# Each with its dimension, and its size in years, metres or square metres. None: it has no one size.
_BASES = _by_word(  # untranslated: input
    {
        "year years yr yrs ano anos": (TIME, 1),
        "month months mo mes meses": (TIME, Fraction(1, 12)),
        "week weeks semana semanas": (TIME, Fraction(28, 1461)),
        "day days dia dias": (TIME, Fraction(4, 1461)),
        "hour hours h hora horas cycles ciclos": (TIME, None),  # of use, or of the calendar?
        "m metre metres meter meters metro metros": (LENGTH, 1),
        "km quilometro quilometros kilometres kilometers": (LENGTH, 1000),
        "ft feet foot": (LENGTH, Fraction("0.3048")),
        "mile miles": (LENGTH, Fraction("1609.344")),
        "m2 sqm": (AREA, 1),
        "ft2 sqft": (AREA, Fraction("0.09290304")),
        "percent pct porcento percentual": (PERCENT, Fraction(1, 100)),
        "un und unid unit unidade each asset ativo failure falha": (EACH, 1),
    }
)
_SCALES = {  # untranslated: input
    word: size
    for words, size in {
        "mil milhar milhares thousand thousands k 000 000s 1000 1000s": 1000,
        "milhao milhoes mi million millions mn": 10**6,
        "bilhao bilhoes bi billion billions bn": 10**9,
    }.items()
    for word in words.split()
}
_FILLERS = {"em", "in", "de", "of", "x"}
_CURRENCIES = {"R$": "BRL", "US$": "USD", "€": "EUR", "£": "GBP", "¥": "JPY", "REAIS": "BRL"}
_CURRENCY = re.compile(rf"{CURRENCY}|\b(?:reais|CAD|AUD|NZD|CHF|JPY|MXN|ZAR|INR)\b", re.IGNORECASE)
_YEARLY = re.compile(r"\b(?:a\.? ?a|p\.? ?a)\b\.?|\bao ano\b|\ba year\b", re.IGNORECASE)
_MONTHLY = re.compile(r"\ba\.? ?m\b\.?|\bao m[êe]s\b|\ba month\b", re.IGNORECASE)
_PER = re.compile(r"/|\bper\b|\bpor\b", re.IGNORECASE)
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]+)[)\]]\s*", re.DOTALL)
_IN_TITLE = rf"(?:{CURRENCY}|\bem |\bin |\(|\bx) ?"  # untranslated: a pattern
_SCALES_IN_TITLE = {
    "1000": rf"{_IN_TITLE}(?:mil|milhares|thousands?|1[.,]?000)\b(?![.,][0-9])|['’]000\b|10³"
    rf"|{CURRENCY} ?(?:000s?|k)\b|\bk{CURRENCY}",
    "1000000": rf"{_IN_TITLE}(?:milh[õo]es|milh[ãa]o|millions?)\b|{CURRENCY} ?(?:m|mm|mi|mn)\b|\bm{CURRENCY}|10⁶",
    "1000000000": rf"{_IN_TITLE}(?:bilh[õo]es|billions?)\b|{CURRENCY} ?(?:bi|bn)\b",
}


@dataclass(frozen=True)
class Unit:
    """`dimension` is "" for money and for plain multiples. `per` is what follows a slash."""

    text: str
    dimension: str
    size: Fraction | None
    currency: str = ""
    per: "Unit | None" = None


@dataclass(frozen=True)
class Measure:
    """The unit in which a column is wanted, and what a header's unit may be 'per' without changing the meaning."""

    dimension: str
    size: Fraction = Fraction(1)
    per: tuple[str, ...] = ()

    def factor(self, unit: Unit) -> Fraction | None:
        """What turns numbers in a header's unit into this one. None if the unit has no such meaning, or several."""
        fits_per = unit.per is None or (unit.per.dimension in self.per and (unit.per.size == 1 or LENGTH in self.per))
        if unit.dimension != self.dimension or unit.size is None or not fits_per:
            return None
        return unit.size / self.size


IN_YEARS = Measure(TIME)
IN_MONTHS = Measure(TIME, Fraction(1, 12))
IN_MONEY = Measure("", per=(EACH,))
IN_MONEY_A_YEAR = Measure("", per=(TIME,))
IN_MONEY_BY_SIZE = Measure("", per=(LENGTH, AREA, EACH))
AS_FRACTION = Measure(PERCENT)
AS_FRACTION_A_YEAR = Measure(PERCENT, per=(TIME,))


def parse_unit(text: str) -> Unit | None:
    """None if the text is anything more than a unit."""
    top, *below = _PER.split(_MONTHLY.sub("/month", _YEARLY.sub("/year", text)), maxsplit=1)
    per = parse_unit(below[0]) if below else None
    currency = next(iter(currencies_in(top)), "")
    spelt = _CURRENCY.sub(" ", top).replace("%", " percent ")  # untranslated: a word of _BASES
    words = snake(spelt.replace("1.000", "1000").replace("1,000", "1000"))
    terms = [word for word in words.split("_") if word and word not in _FILLERS]
    bases = [_BASES[term] for term in terms if term in _BASES]
    scales = [_SCALES[term] for term in terms if term in _SCALES]
    if currency and terms in (["m"], ["mm"]):  # a thousand to some, and a million to others
        return Unit(text, "", None, currency, per)
    if (below and per is None) or len(bases) + len(scales) < len(terms) or len(bases) + bool(currency) > 1:
        return None
    if len(scales) > 1 or not (terms or currency):
        return None
    dimension, size = bases[0] if bases else ("", Fraction(1))
    return Unit(text.strip(), dimension, size and size * (scales[0] if scales else 1), currency, per)


def with_units(header: str) -> Iterator[tuple[str, Unit]]:
    """Each way to read a header as a name and then a unit: 'Vida útil (meses)', 'Custo em R$ mil', 'age_months'."""
    if bracketed := _BRACKETED.fullmatch(header):
        splits = [(bracketed[1], bracketed[2])]
    else:
        gaps = list(re.finditer(r"[\s_,]+|(?=%)", header))[-5:]
        splits = [(header[: gap.start()], header[gap.end() :]) for gap in gaps]
    for name, text in splits:
        if name and (unit := parse_unit(text)):
            yield name, unit


def unit_of(header: str) -> Unit | None:
    return next((unit for _, unit in with_units(header)), None)


def currencies_in(text: str) -> list[str]:
    """By their codes. A bare $ stays as it is."""
    return [_CURRENCIES.get(name, name) for name in (found[0].upper() for found in _CURRENCY.finditer(text))]


def scale_in(title: str) -> str:
    """The multiple, such as "1000", that a title or a header seems to give its figures; "" if none."""
    return next((times for times, words in _SCALES_IN_TITLE.items() if re.search(words, title, re.IGNORECASE)), "")
