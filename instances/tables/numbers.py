"""Numbers as people type them: 0,525  52,5%  1.943,52  1,943.52  R$ 8.000,00  8 000."""

import math
import re
from decimal import Decimal

from ...models.messages.language import say

MARKS = {".": "point", ",": "comma"}
CURRENCY = r"(?:R\$|US\$|[$€£¥]|BRL|USD|EUR|GBP)"

_PLAIN_WHOLE = re.compile(r"[0-9]{1,15}")
_SPACES = re.compile(r"\s+")
_DRESSED = re.compile(
    rf"(?P<sign>[-+]?) ?(?:{CURRENCY} ?)?(?P<late_sign>[-+]?) ?"
    r"(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)(?P<exponent>e[-+]?[0-9]{1,3})?"
    rf" ?(?:(?P<percent>%)|{CURRENCY})?",
    re.IGNORECASE,
)
_ACCOUNTING_ZERO = re.compile(rf"{CURRENCY} ?-|- ?{CURRENCY}")  # Excel's accounting format shows 0 so
# A group of thousands never follows a leading zero, which is what settles 0.525.
_DIGITS = {
    mark: re.compile(
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?P<gap>[{other}' ])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*)"
        rf"(?:[{mark}](?P<fraction>[0-9]*))?"
    )
    for mark, other in ((".", ","), (",", "."))
}


def mark_name(mark: str) -> str:
    return say("decimal point") if mark == "." else say("decimal comma")


def readings(text: str) -> dict[str, float]:
    """The finite value of `text` under each decimal mark that can read it.

    One entry is evidence of the mark; two that differ, as for 8.000, need evidence from elsewhere.
    """
    if _PLAIN_WHOLE.fullmatch(text):
        return dict.fromkeys(MARKS, float(text))
    text = _SPACES.sub(" ", text).strip().replace("−", "-").replace("’", "'")
    if _ACCOUNTING_ZERO.fullmatch(text):
        return dict.fromkeys(MARKS, 0.0)
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1].strip()
    dressed = _DRESSED.fullmatch(text) if len(text) <= 400 else None
    if not dressed or (dressed["sign"] and dressed["late_sign"]):
        return {}
    values = {}
    for mark, pattern in _DIGITS.items():
        digits = pattern.fullmatch(dressed["digits"])
        if not digits or not (digits["whole"] or digits["fraction"]):
            continue
        whole = re.sub(r"\D", "", digits["whole"])
        sign = dressed["sign"] or dressed["late_sign"]
        exact = Decimal(f"{sign}{whole}.{digits['fraction'] or 0}{dressed['exponent'] or ''}")
        value = float(exact / 100 if dressed["percent"] else exact) + 0.0
        if math.isfinite(value):
            values[mark] = value
    return values
